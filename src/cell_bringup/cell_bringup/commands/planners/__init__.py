"""`cell plan`: the offline planners."""
