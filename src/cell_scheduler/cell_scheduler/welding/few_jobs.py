"""The best order of a few jobs, by Held and Karp's recurrence over the sets of jobs."""

import numpy as np

from cell_scheduler.welding.welding_cell import Times, WeldingCell

MOST_JOBS = 16


def best_order(cell: WeldingCell) -> list[int]:
    """Return the best tour of one machine, followed by that of the other."""
    first, second = _Tours(cell, 0), _Tours(cell, 1)
    chosen = int(np.argmin(first.cycles + second.cycles[::-1]))
    return first.tour(chosen) + second.tour(2 ** len(cell) - 1 - chosen)


class _Tours:
    """One machine's shortest cycle over each set of jobs. A set is a number with a bit per job."""

    def __init__(self, cell: WeldingCell, machine: int) -> None:
        size, sets = len(cell), np.arange(2 ** len(cell))
        kind, never = (np.int64, 2**56) if cell.is_whole else (np.float64, np.inf)
        self._arcs = cell.setup[machine].astype(kind) + cell.processing[machine].astype(kind)
        self._arcs[:, cell.barred[machine]] = never
        holds = (sets[:, None] >> np.arange(size) & 1).astype(bool)
        self._lowest, counts = holds.argmax(axis=1), holds.sum(axis=1)
        self._paths: Times = np.full(holds.shape, never, kind)
        """By set and job, the shortest path through the set from its lowest job to that one."""
        self._paths[2 ** np.arange(size), np.arange(size)] = 0
        for count in range(2, size + 1):
            layer = sets[counts == count]
            for job in range(1, size):
                ending = layer[holds[layer, job] & (self._lowest[layer] != job)]
                before = self._paths[ending - 2**job] + self._arcs[:, job]
                self._paths[ending, job] = before.min(axis=1)
        self.cycles = (self._paths + self._arcs.T[self._lowest]).min(axis=1)
        self.cycles[0] = 0

    def tour(self, jobs: int) -> list[int]:
        """Return a set's jobs in the sequence of its shortest cycle."""
        tour: list[int] = []
        job = int(self._lowest[jobs])
        while jobs:
            job = int(np.argmin(self._paths[jobs] + self._arcs[:, job]))
            tour.insert(0, job)
            jobs -= 2**job
        return tour
