"""Offline plans for one cobot followed by workers who are alike."""
