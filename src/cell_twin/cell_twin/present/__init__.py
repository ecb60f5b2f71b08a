"""Running the twin from the present of a real cell."""
