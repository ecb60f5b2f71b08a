"""The problem in whole ticks, so that sums and comparisons are exact.

A plan is just a sequence. Sorting any schedule's jobs by their start at a worker, picking them
in that order and giving each to the first free worker delays none of them.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

from cell_scheduler.johnson_rule import johnson_key


@dataclass(frozen=True)
class Slot:
    """A job's worker, and the ticks at which its pick ends and its assembly starts."""

    job: int
    worker: int
    picked: int
    start: int


@dataclass(frozen=True)
class FlowShop:
    """Each job's ticks at the cobot and at a worker. There are no more workers than jobs."""

    picks: tuple[int, ...]
    assemblies: tuple[int, ...]
    workers: int

    @property
    def jobs(self) -> range:
        """The jobs, in order of arrival."""
        return range(len(self.picks))

    def johnson_sequence(self, speed: int = 1) -> list[int]:
        """Return Johnson's order for one worker who is `speed` times as fast."""
        return sorted(
            self.jobs, key=lambda job: johnson_key(self.picks[job] * speed, self.assemblies[job])
        )

    def advance(self, sequence: Iterable[int], picked: int, free: list[int]) -> int:
        """Schedule jobs after the cobot is free at `picked`, and return when it is free again.

        `free` is a heap of the times at which the workers come free, and is updated.
        """
        picks, assemblies = self.picks, self.assemblies
        for job in sequence:
            picked += picks[job]
            heapq.heapreplace(free, max(free[0], picked) + assemblies[job])
        return picked

    def makespan(self, sequence: Iterable[int]) -> int:
        """Return when the last job ends."""
        free = [0] * self.workers
        self.advance(sequence, 0, free)
        return max(free, default=0)

    def slots(self, sequence: Iterable[int]) -> list[Slot]:
        """Return when and by whom each job of a sequence is done."""
        free = [(0, -1, worker) for worker in range(self.workers)]
        picked = 0
        slots = []
        for turn, job in enumerate(sequence):
            picked += self.picks[job]
            ready, _, worker = free[0]
            start = max(ready, picked)
            heapq.heapreplace(free, (start + self.assemblies[job], turn, worker))
            slots.append(Slot(job, worker, picked, start))
        return slots
