# The supervisor's view of the cell. Latched: the last message is the whole truth.

string STARTING=starting
string RUNNING=running
string PAUSED=paused
string FAULT=fault

string mode           # One of the constants above.
string[] unavailable  # Nodes that are silent or cannot work.
Alert[] alerts        # All that stand now.
string[] nodes        # All that the supervisor watches.
