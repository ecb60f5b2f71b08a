"""How long a search may go on: for some steps, so that it repeats, or until a time."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

STEPS_PER_SECOND = 30_000_000
"""Roughly how many steps one core makes in a second. A step is the timing of one task."""

SLICE = 100_000
"""The most steps between two looks at the clock."""


@dataclass(frozen=True)
class Budget:
    """Some steps. With a deadline on `time.perf_counter`, they are only an estimate."""

    steps: int
    deadline: float | None = None

    def share(self, fraction: float) -> "Budget":
        """Return a part of the budget. A deadline's part is of the time that is left."""
        steps = int(self.steps * fraction)
        if self.deadline is None:
            return Budget(steps)
        now = time.perf_counter()
        return Budget(steps, now + (self.deadline - now) * fraction)

    def without(self, fraction: float) -> "Budget":
        """Return what is left once a share is spent."""
        return Budget(int(self.steps * (1 - fraction)), self.deadline)

    def slices(self) -> Iterator[tuple[int, float, float]]:
        """Yield steps until all are spent, each time with the share spent before and after them."""
        count = math.ceil(self.steps / SLICE)
        if self.deadline is None:
            for index in range(count):
                yield self.steps // count, index / count, (index + 1) / count
            return
        began = time.perf_counter()
        while count and (now := time.perf_counter()) < self.deadline:
            spent = (now - began) / (self.deadline - began)
            yield self.steps // count, spent, spent + 1 / count
