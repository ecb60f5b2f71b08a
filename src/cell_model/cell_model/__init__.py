"""The plant, its floor and its orders as typed values, and the readers of users' files."""
