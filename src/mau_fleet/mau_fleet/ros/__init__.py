"""The fleet node and the MAU driver node."""
