"""The twin: a discrete-event simulation of the cell around its own decision code."""
