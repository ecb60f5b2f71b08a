"""The factory around the robots, and its map."""
