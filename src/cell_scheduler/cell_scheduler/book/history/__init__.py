"""What the order book remembers of the recent past, for the figures."""
