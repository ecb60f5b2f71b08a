"""One run of the twin: what it is given, who acts in it, and what it gives."""
