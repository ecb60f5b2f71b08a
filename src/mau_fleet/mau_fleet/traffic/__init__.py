"""Routing the MAUs past each other, and reserving their lanes."""
