"""Offline plans for one cobot followed by identical workers."""
