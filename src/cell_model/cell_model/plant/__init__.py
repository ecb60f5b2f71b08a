"""What a plant is, and its checks."""
