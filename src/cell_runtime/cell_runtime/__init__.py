"""What every node stands on: its journal, and its connection to the other nodes."""
