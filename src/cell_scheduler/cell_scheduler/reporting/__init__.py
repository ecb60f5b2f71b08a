"""Reading the order book and its journal for people: figures, and the record of an order."""
