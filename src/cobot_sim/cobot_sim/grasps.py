"""Which attempts at a unit fail, for the simulated arm and the twin alike."""

import math
import random

from cell_model.plant.simulation import Simulation

EMPTY_GRIPPER = "The gripper came up empty"

MISS_SHARE = 0.5
"""The share of a unit's time that a failed attempt takes."""


class Grasps:
    """Fails the next `forced_failures` attempts, and others at the cobot's simulated rate.

    The draws depend on the seed and the order alone, so the same units are missed under any
    policy and after a restart.
    """

    def __init__(self, simulation: Simulation, cobot: str) -> None:
        self.forced_failures = 0
        self._seed = simulation.seed
        self._rate = simulation.failure_rate(cobot)
        self._order: str | None = None
        self._miss_after = math.inf

    def hits_ahead(self, order: str, picked: int) -> float:
        """Return how many attempts succeed before the next miss, once so many units are picked."""
        if self.forced_failures > 0 or self._rate == 1:
            return 0
        if order != self._order:
            self._order = order
            self._draws = random.Random(f"{self._seed}/picks/{order}")
            self._miss_after = self._draw_hits()
        while self._miss_after < picked:
            self._miss_after += self._draw_hits()
        return self._miss_after - picked

    def note_miss(self) -> None:
        """Move past the miss that was due."""
        if self.forced_failures > 0:
            self.forced_failures -= 1
        elif self._order is not None:
            self._miss_after += self._draw_hits()

    def _draw_hits(self) -> float:
        """The successes before a failure are geometrically distributed."""
        if not self._rate:
            return math.inf
        hits = math.log1p(-self._draws.random()) / math.log1p(-self._rate)
        return math.floor(min(hits, 1e18))
