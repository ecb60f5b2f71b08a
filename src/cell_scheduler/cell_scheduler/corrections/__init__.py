"""What the shift lead and the workers do when a shift does not go by plan."""
