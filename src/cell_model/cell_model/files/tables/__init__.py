"""Users' tables as grids of text, whatever their format and spelling."""
