"""Faults thrown at a cell under load, and the one checker of what must hold through them."""
