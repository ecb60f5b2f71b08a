"""Choosing the order of the jobs as well as their machines."""

import math
import time

import numpy as np

from cell_scheduler.welding import few_jobs
from cell_scheduler.welding.assignment import bounded
from cell_scheduler.welding.tours import Costs, Tours, anneal
from cell_scheduler.welding.welding_cell import Ints, WeldingCell

STEPS = 200_000
_ROUND_STEPS = 2000
_NEIGHBOURS = 12
_MOST_TO_COPY = 1000
"""Up to this many jobs, the set-ups are copied as floats, so that Numba compiles for one type."""
_TEMPERATURE = 0.4
"""A round's first temperature, as a share of the median set-up of its tours, up to 50 jobs."""


def reorder(
    cell: WeldingCell, steps: int | None, seconds: float | None, seed: int, threads: int
) -> tuple[Ints, Ints, bool]:
    """Return an order, the machine at each of its positions, and whether that is proven best."""
    if len(cell) <= few_jobs.MOST_JOBS:
        order = np.array(few_jobs.best_order(cell))
        return order, bounded(cell, order, threads), True
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    left = STEPS if seconds is None else math.inf
    left = left if steps is None else steps
    costs, random = _costs(cell), np.random.default_rng(seed)
    order = np.arange(len(cell))
    machines = bounded(cell, order, threads)
    while left > 0 and time.monotonic() < deadline:
        best, current, trial = (_tours(order, machines) for _ in range(3))
        tours = (best.jobs[machine, : best.size[machine]] for machine in (0, 1))
        setups = np.concatenate([cell.setup[m, t, np.roll(t, -1)] for m, t in enumerate(tours)])
        start = _TEMPERATURE * float(np.median(setups)) * min(50 / len(cell), 1)
        cooling = np.linspace(start, 0, int(min(left, _ROUND_STEPS)))
        anneal(costs, best, current, trial, random, cooling)
        order = _merged(best, random)
        left -= _ROUND_STEPS
        machines = bounded(cell, order, threads)
    return order, machines, False


def _costs(cell: WeldingCell) -> Costs:
    near = np.empty((2, len(cell), _NEIGHBOURS), np.int64)
    for machine, job in np.ndindex(2, len(cell)):
        row = np.where(cell.barred[machine], np.inf, cell.setup[machine, job])
        row[job] = np.inf
        cheapest = np.argpartition(row, _NEIGHBOURS)[:_NEIGHBOURS]
        near[machine, job] = cheapest[np.lexsort((cheapest, row[cheapest]))]
    welds = np.where(cell.barred, np.inf, cell.processing.astype(float))
    longest = max(float(cell.most_setup.max()), float(cell.processing.max()))
    setup = np.asarray(cell.setup, np.float64) if len(cell) <= _MOST_TO_COPY else cell.setup
    return Costs(setup, welds, near, 64 * math.ulp(longest))


def _tours(order: Ints, machines: Ints) -> Tours:
    size = len(order)
    tours = Tours(*(np.zeros(shape, np.int64) for shape in ((2, size), 2, size, size)))
    for machine in (0, 1):
        own = order[machines == machine]
        tours.jobs[machine, : len(own)], tours.size[machine] = own, len(own)
        tours.machine[own], tours.place[own] = machine, np.arange(len(own))
    return tours


def _merged(tours: Tours, random: np.random.Generator) -> Ints:
    """Return one of the orders that have these tours. Each offers `bounded` other exchanges."""
    machines = random.permutation(tours.machine)
    order = np.empty_like(machines)
    for machine in (0, 1):
        tour = tours.jobs[machine, : tours.size[machine]]
        order[machines == machine] = np.roll(tour, random.integers(len(order)))
    return order
