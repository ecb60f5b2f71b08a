"""Planning trips: which MAU replaces which boxes, and in what order."""
