"""Studies: many runs of the twin over a grid of set-ups, and what they show."""
