"""Which attempts at a unit fail."""

import random

from cell_model.plant.simulation import Simulation


class Grasps:
    """Fails the next `forced_failures` attempts, and others at the cobot's simulated rate."""

    def __init__(self, simulation: Simulation, cobot: str) -> None:
        self.forced_failures = 0
        self._rate = simulation.failure_rate(cobot)
        self._random = random.Random(f"{simulation.seed}/{cobot}")

    def next_fails(self) -> bool:
        """Decide one attempt."""
        if self.forced_failures > 0:
            self.forced_failures -= 1
            return True
        return self._random.random() < self._rate
