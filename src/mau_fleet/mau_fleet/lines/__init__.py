"""Paced lines: their production plan, and their simulation."""
