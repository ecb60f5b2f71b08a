"""A simulated machine behind the RunMachine action."""
