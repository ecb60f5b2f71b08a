"""What is wrong in a plant that is well typed, and what is worth a note."""
