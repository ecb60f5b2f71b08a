"""The clock node, and the command line's link to a running cell."""
