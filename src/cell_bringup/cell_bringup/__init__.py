"""The `cell` command, and what starts and stops the nodes of a cell."""
