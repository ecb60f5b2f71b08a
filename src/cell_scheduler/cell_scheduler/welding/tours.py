"""Choosing the order too, compiled by Numba.

Only the sequence on each machine counts, and any two such sequences can be merged into one order.
So the task is to split the jobs into two tours.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator
from numpy.typing import NDArray

from cell_runtime.numba_cache import cached_njit
from cell_scheduler.welding.welding_cell import Ints, Times

_inlined = register_jitable(error_model="numpy", forceinline=True)

_LONGEST_TRANSFER, _LONGEST_KICK = 3, 12


class Costs(NamedTuple):
    """By machine: the set-ups, each job's weld or infinity, and its cheapest successors."""

    setup: Times
    welds: NDArray[np.float64]
    near: Ints
    noise: float
    """Gains up to this may be rounding errors, and are ignored."""


class Tours(NamedTuple):
    """The jobs of each machine and how many they are; by job, its machine and its place there."""

    jobs: Ints
    size: Ints
    machine: Ints
    place: Ints


@_inlined
def _job_at(tours: Tours, on: int, place: int) -> int:
    return tours.jobs[on, place % tours.size[on]]  # type: ignore[no-any-return]


@_inlined
def _run(tours: Tours, on: int, start: int, length: int) -> Ints:
    return np.array([_job_at(tours, on, start + step) for step in range(length)])


@_inlined
def _setup(costs: Costs, on: int, first: int, then: int) -> float:
    return np.float64(costs.setup[on, first, then])


@_inlined
def _enqueue(queue: Ints, queued: Ints, job: int) -> None:
    """Queue a job for the descent. `queue` is a stack whose last entry holds its height."""
    if not queued[job]:
        queued[job] = 1
        queue[queue[-1]] = job
        queue[-1] += 1


@_inlined
def _swap(costs: Costs, tours: Tours, on: int, start: int, first: int, second: int) -> float:
    """Swap the two runs of jobs that begin at a place. Return what that adds to the cycle."""
    before, after = _job_at(tours, on, start - 1), _job_at(tours, on, start + first + second)
    run = _run(tours, on, start, first + second)
    a, b, c, d = run[0], run[first - 1], run[first], run[-1]
    for step in range(len(run)):
        place, job = (start + step) % tours.size[on], run[(step + first) % len(run)]
        tours.jobs[on, place], tours.place[job] = job, place
    added = _setup(costs, on, before, c) + _setup(costs, on, d, a) + _setup(costs, on, b, after)
    gone = _setup(costs, on, before, a) + _setup(costs, on, b, c) + _setup(costs, on, d, after)
    return added - gone


@_inlined
def _detour(costs: Costs, on: int, before: int, first: int, last: int, after: int) -> float:
    """Return the set-ups that lead into and out of a run, less the one that it replaces."""
    direct = _setup(costs, on, before, after)
    return _setup(costs, on, before, first) + _setup(costs, on, last, after) - direct


@_inlined
def _transfer_cost(costs: Costs, tours: Tours, job: int, length: int, to: int) -> float:
    """Return what it adds to move a run from a job on to a place on the other machine."""
    on, start = tours.machine[job], tours.place[job]
    other, last, change = 1 - on, job, 0.0
    for step in range(length):
        moved = _job_at(tours, on, start + step)
        change += costs.welds[other, moved] - costs.welds[on, moved]
        if step:
            change += _setup(costs, other, last, moved) - _setup(costs, on, last, moved)
        last = moved
    if length == tours.size[on]:
        change -= _setup(costs, on, last, job)
    else:
        before, after = _job_at(tours, on, start - 1), _job_at(tours, on, start + length)
        change -= _detour(costs, on, before, job, last, after)
    if not tours.size[other]:
        return change + _setup(costs, other, last, job)
    return change + _detour(
        costs, other, _job_at(tours, other, to - 1), job, last, _job_at(tours, other, to)
    )


@_inlined
def _transfer(tours: Tours, job: int, length: int, to: int, queue: Ints, queued: Ints) -> None:
    on, start = tours.machine[job], tours.place[job]
    other = 1 - on
    rotated = _run(tours, on, start, tours.size[on])
    rest = rotated[length:]
    for place in range(len(rest)):
        tours.jobs[on, place], tours.place[rest[place]] = rest[place], place
    tours.size[on] -= length
    tours.size[other] += length
    for place in range(tours.size[other] - 1, to - 1, -1):
        moved = rotated[place - to] if place < to + length else tours.jobs[other, place - length]
        tours.jobs[other, place], tours.place[moved], tours.machine[moved] = moved, place, other
    for step in range(-1, length + 1):
        _enqueue(queue, queued, _job_at(tours, other, to + step))
    _enqueue(queue, queued, rotated[-1])
    _enqueue(queue, queued, rotated[length % len(rotated)])


@_inlined
def _try_swaps(costs: Costs, tours: Tours, job: int, queue: Ints, queued: Ints) -> float:
    """Replace the set-up after a job, and two more, if that gains. Return the change."""
    on, here = tours.machine[job], tours.place[job]
    size, a = tours.size[on], _job_at(tours, on, here + 1)
    for c in costs.near[on, job]:
        gain = _setup(costs, on, job, a) - _setup(costs, on, job, c)
        if gain <= 0:
            break
        first = (tours.place[c] - here - 1) % size
        if tours.machine[c] != on or c == job:
            continue
        b = _job_at(tours, on, here + first)
        for after in costs.near[on, b]:
            more = gain + _setup(costs, on, b, c) - _setup(costs, on, b, after)
            if more <= 0:
                break
            both = (tours.place[after] - here - 1) % size
            if tours.machine[after] != on or both <= first:
                continue
            d = _job_at(tours, on, here + both)
            if more + _setup(costs, on, d, after) - _setup(costs, on, d, a) > costs.noise:
                for touched in (job, a, b, c, d, after):
                    _enqueue(queue, queued, touched)
                return _swap(costs, tours, on, here + 1, first, both - first)
    return 0.0


@_inlined
def _try_transfers(costs: Costs, tours: Tours, job: int, queue: Ints, queued: Ints) -> float:
    """Move a short run from a job on to the other machine, if that gains. Return the change."""
    on = tours.machine[job]
    other, empty = 1 - on, tours.size[1 - on] == 0
    for length in range(1, min(_LONGEST_TRANSFER, tours.size[on]) + 1):
        last = _job_at(tours, on, tours.place[job] + length - 1)
        for rank in range(1 if empty else costs.near.shape[2]):
            after = costs.near[other, last, rank]
            if empty or tours.machine[after] == other:
                to = 0 if empty else tours.place[after]
                change = _transfer_cost(costs, tours, job, length, to)
                if change < -costs.noise:
                    _transfer(tours, job, length, to, queue, queued)
                    return change
    return 0.0


@_inlined
def _descend(costs: Costs, tours: Tours, queue: Ints, queued: Ints) -> float:
    total = 0.0
    while queue[-1]:
        queue[-1] -= 1
        job = queue[queue[-1]]
        queued[job] = 0
        change = _try_swaps(costs, tours, job, queue, queued)
        total += change or _try_transfers(costs, tours, job, queue, queued)
    return total


@_inlined
def _kick(costs: Costs, tours: Tours, random: Generator, queue: Ints, queued: Ints) -> float:
    """Perturb the tours: move a run to the other machine, or reverse the order of three runs."""
    job = int(random.random() * len(tours.machine))
    on, start = tours.machine[job], tours.place[job]
    size = tours.size[on]
    if size < 4 or random.random() < 0.25:
        length = 1 + int(random.random() ** 3 * min(size, _LONGEST_KICK))
        to = int(random.random() * tours.size[1 - on])
        change = _transfer_cost(costs, tours, job, length, to)
        if change == math.inf:
            return 0.0
        _transfer(tours, job, length, to, queue, queued)
        return change
    longest = min((size - 1) // 3, _LONGEST_KICK)
    a = 1 + int(random.random() * longest)
    b = 1 + int(random.random() * longest)
    c = 1 + int(random.random() * longest)
    for cut in (0, a, a + b, a + b + c):
        _enqueue(queue, queued, _job_at(tours, on, start + cut - 1))
        _enqueue(queue, queued, _job_at(tours, on, start + cut))
    return _swap(costs, tours, on, start, a, b + c) + _swap(costs, tours, on, start, b, c)


@_inlined
def _copy(source: Tours, target: Tours) -> None:
    for on in range(2):
        target.size[on] = source.size[on]
        for place in range(source.size[on]):
            target.jobs[on, place] = source.jobs[on, place]
    for job in range(len(source.machine)):
        target.machine[job], target.place[job] = source.machine[job], source.place[job]


@cached_njit(nogil=True, error_model="numpy")
def anneal(
    costs: Costs, best: Tours, current: Tours, trial: Tours, random: Generator, cooling: Times
) -> None:
    """Improve `best` by a kick and a descent at each temperature of `cooling`."""
    jobs = len(best.machine)
    queue, queued = np.arange(jobs + 1), np.ones(jobs, np.int64)
    _descend(costs, best, queue, queued)
    _copy(best, current)
    above = 0.0
    for temperature in cooling:
        _copy(current, trial)
        change = _kick(costs, trial, random, queue, queued)
        change += _descend(costs, trial, queue, queued)
        if change <= temperature * random.standard_exponential():
            current, trial, above = trial, current, above + change
            if above < -costs.noise:
                _copy(current, best)
                above = 0.0
