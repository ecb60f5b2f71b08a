"""The node that serves one simulated cobot."""
