"""The order book, pace learning, scheduling policies and offline planners."""
