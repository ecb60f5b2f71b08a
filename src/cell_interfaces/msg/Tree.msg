# The supervisor's tree. Latched, and renewed once a wall second if it has changed.

Behaviour[] behaviours  # Each parent before its children.
