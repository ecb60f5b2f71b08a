"""What the nodes tell each other."""
