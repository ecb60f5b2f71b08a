# The supervisor's view of the cell. Latched: each message has the complete state.

string STARTING=starting
string RUNNING=running
string PAUSED=paused
string FAULT=fault

string mode           # One of the constants above.
string[] unavailable  # Nodes that are silent or cannot work.
Alert[] alerts        # The active ones.
string[] nodes        # Every node that the supervisor watches.
