"""One MAU: its trip, its lanes, its motion and its battery."""
