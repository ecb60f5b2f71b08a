"""What a person should be told, and the one command that fixes it."""
