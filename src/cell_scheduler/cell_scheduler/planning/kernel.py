"""Simulated annealing of a plan, compiled by Numba. `_cost` equals `plain.cost`.

The functions release the GIL, and draw their own random numbers so that a run repeats.
"""

import math

import numpy as np
from numba import njit

from cell_runtime.numba_cache import cached_njit
from cell_scheduler.planning.problem import (
    GROUPS,
    KIT,
    TIE,
    UNRELEASED,
    Floats,
    Ints,
    Problem,
    Weights,
)

_compiled = cached_njit(nogil=True, error_model="numpy")
_inlined = njit(inline="always")

_COOLING = 0.02
"""The last temperature as a share of the first."""


@_inlined
def _draw(state: Ints, below: int) -> int:
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int((((state[0] >> 33) & 0x7FFFFFFF) * below) >> 31)


@_inlined
def _replace_least(heap: Floats, size: int, value: float) -> None:
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = value


@_inlined
def _push(heap: Floats, size: int, value: float) -> None:
    while size and heap[(size - 1) // 2] > value:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = value


@_inlined
def _cost(
    p: Problem, weights: Weights, sequence: Ints, worker_of: Ints, floats: Floats, ints: Ints
) -> float:
    """Return a plan's cost. `floats` and `ints` are scratch space, so that no step allocates."""
    jobs, workers = p.work.shape
    cobots, free, places, last_of = floats[0], floats[1], floats[2], floats[3]
    late_of, set_up_for, span_of, tried = floats[4], ints[0], ints[1], ints[2]
    cobot_span_of = ints[4]
    n_cobots, products = len(p.cobot_free), p.changeover.shape[1]
    for cobot in range(n_cobots):
        cobots[cobot], cobot_span_of[cobot] = p.cobot_free[cobot], 0
    for worker in range(workers):
        free[worker] = p.worker_free[worker]
        set_up_for[worker] = p.set_up_for[worker]
        span_of[worker] = -1
    for group in range(GROUPS):
        last_of[group] = late_of[group] = 0.0
    # A pair counts as tried if it holds the number of this call, which saves clearing them.
    call = ints[3, 0] = ints[3, 0] + 1
    shifts = p.span_end.shape[1] > 1 or p.span_start[:, 0].max() > 0
    cobot_shifts = p.cobot_span_end.shape[1] > 1 or p.cobot_span_start[:, 0].max() > 0
    limited, unused, freed = p.room < jobs, p.room, 0
    lowest_kit = lowest_queued = 1 << 62
    last_pick = flow = drift = bonus = 0.0
    for job in sequence:
        worker, product, kit, rank = worker_of[job], p.product[job], p.ready[job], p.rank[job]
        if p.stage[job] == KIT:
            if rank > lowest_kit:
                return math.inf
            lowest_kit = rank
        else:
            if rank > lowest_queued and p.stage[job] != UNRELEASED:
                return math.inf
            lowest_queued = min(lowest_queued, rank)
            last_pick = max(kit, last_pick)
            if limited:
                if unused > 0:
                    unused -= 1
                elif freed:
                    last_pick, freed = max(last_pick, places[0]), freed - 1
                    _replace_least(places, freed, places[freed])
                else:
                    return math.inf
            first, earliest, kit = 0, last_pick, math.inf
            for cobot in range(n_cobots):
                start = time = max(earliest, cobots[cobot])
                work, span = p.pick[job], cobot_span_of[cobot]
                if cobot_shifts:
                    while p.cobot_span_end[cobot, span] <= time:
                        span += 1
                    cobot_span_of[cobot] = span
                    start = time = max(time, p.cobot_span_start[cobot, span])
                    while time + work > p.cobot_span_end[cobot, span] + TIE:
                        work -= p.cobot_span_end[cobot, span] - time
                        span += 1
                        time = p.cobot_span_start[cobot, span]
                if time + work < kit:
                    first, last_pick, kit = cobot, start, time + work
            cobots[first] = kit = max(kit, p.picked_by[job])
        work = p.changeover[set_up_for[worker], product] + p.work[job, worker]
        if work == math.inf:
            return math.inf
        start = time = max(kit, free[worker])
        span = max(span_of[worker], 0)
        if shifts:
            while p.span_end[worker, span] <= time:
                span += 1
            start = time = max(time, p.span_start[worker, span])
            while time + work > p.span_end[worker, span] + TIE:
                work -= p.span_end[worker, span] - time
                span += 1
                time = p.span_start[worker, span]
        end = max(time + work, p.done_by[job, worker])
        free[worker], set_up_for[worker], span_of[worker] = end, product, span
        if limited:
            if unused < 0:
                unused += 1
            else:
                _push(places, freed, start)
                freed += 1
        group = p.group[job]
        if end > p.due[job]:
            late_of[group] += end - p.due[job]
        last_of[group] = max(last_of[group], end)
        flow += end
        if not math.isnan(p.promised[job]):
            drift += abs(end - p.promised[job])
        if p.exploration_bonus[worker, product] > 0 and tried[worker * products + product] != call:
            tried[worker * products + product] = call
            bonus += p.exploration_bonus[worker, product] * max(0.0, 1 - end / weights.horizon)
    total = last = finishes = 0.0
    for group in range(GROUPS - 1, -1, -1):
        last = max(last, last_of[group])
        total = total * weights.group + weights.lateness * late_of[group] + last
    for worker in range(workers):
        finishes += free[worker] if span_of[worker] >= 0 else 0.0
    total += weights.workers * finishes / workers
    return float(total + (weights.flow * flow + weights.drift * drift) / jobs - bonus)


@_inlined
def _move(sequence: Ints, source: int, target: int) -> None:
    job, step = sequence[source], 1 if target > source else -1
    for at in range(source, target, step):
        sequence[at] = sequence[at + step]
    sequence[target] = job


@_compiled
def anneal(
    p: Problem,
    weights: Weights,
    sequence: Ints,
    worker_of: Ints,
    steps: int,
    temperature: float,
    seed: int,
) -> float:
    """Improve a plan in place by simulated annealing, and return its cost."""
    jobs, workers = p.work.shape
    floats = np.zeros((5, max(2 * jobs, workers, len(p.cobot_free), GROUPS) + 1))
    ints = np.zeros((5, max(p.exploration_bonus.size, len(p.cobot_free))), np.int64)
    state = np.full(1, seed, np.int64)
    order, chosen = sequence.copy(), worker_of.copy()
    current = least = math.inf
    cooling = _COOLING ** (1 / max(steps, 1))
    for step in range(steps + 1):
        temperature *= cooling
        # What starts now and what ends last matter most, and in a long plan are few of the jobs.
        near, region = min(jobs, 4 * workers), _draw(state, 4)
        here = _draw(state, near if region < 2 else jobs)
        here = jobs - 1 - here if region == 1 else here
        there = here + _draw(state, 2 * near + 1) - near
        if not 0 <= there < jobs or _draw(state, 2):
            there = _draw(state, jobs)
        one, other, kind = order[here], order[there], _draw(state, 8)
        if not step:
            kind = 8  # No change, to learn the cost of the plan as it came.
        own_worker, other_worker = chosen[one], chosen[other]
        moving, swapping = kind < 3, 3 <= kind < 6
        # Kinds 2 and 6 give a job to another worker. Kinds 4, 5 and 7 swap two jobs' workers.
        if kind in (2, 6):
            chosen[one] = (own_worker + 1 + _draw(state, workers - 1)) % workers
        elif kind in (4, 5, 7):
            chosen[one], chosen[other] = other_worker, own_worker
        if moving:
            _move(order, here, there)
        elif swapping:
            order[here], order[there] = other, one
        found = _cost(p, weights, order, chosen, floats, ints)
        chance = (_draw(state, 1 << 30) + 1) / (1 << 30)
        if found < current - temperature * math.log(chance):
            current = found
            if found < least - 1e-9:
                least = found
                for at in range(jobs):
                    sequence[at], worker_of[at] = order[at], chosen[at]
            continue
        chosen[other], chosen[one] = other_worker, own_worker
        if moving:
            _move(order, there, here)
        elif swapping:
            order[here], order[there] = one, other
    return least


@_compiled
def balance(work: Floats, loads: Floats, worker_of: Ints, steps: int) -> None:
    """Even out the workers' loads in place, by random moves and swaps of jobs."""
    jobs, workers = work.shape
    state = np.ones(1, np.int64)
    for step in range(steps):
        one, other = _draw(state, jobs), _draw(state, jobs)
        swapping = _draw(state, 2)
        giver, taker = worker_of[one], worker_of[other] if swapping else _draw(state, workers)
        giver_load, taker_load = loads[giver] - work[one, giver], loads[taker] + work[one, taker]
        if swapping:
            giver_load += work[other, giver]
            taker_load -= work[other, taker]
        # A rising power of the loads leads from the least work in all to the least makespan.
        power, scale = 2 + 60 * step // steps, max(loads[giver], loads[taker])
        before = (loads[giver] / scale) ** power + (loads[taker] / scale) ** power
        after = (giver_load / scale) ** power + (taker_load / scale) ** power
        if giver != taker and after < before:
            loads[giver], loads[taker], worker_of[one] = giver_load, taker_load, taker
            if swapping:
                worker_of[other] = giver
