"""Checking an edited plant file for a cell that is running."""
