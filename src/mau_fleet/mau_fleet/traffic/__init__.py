"""Reserving lanes for the MAUs."""
