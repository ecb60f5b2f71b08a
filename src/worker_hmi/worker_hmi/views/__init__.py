"""The cell's state as people and programs are shown it."""
