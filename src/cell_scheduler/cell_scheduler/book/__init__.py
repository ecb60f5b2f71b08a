"""The order book: its events, what they add up to, and its journal."""
