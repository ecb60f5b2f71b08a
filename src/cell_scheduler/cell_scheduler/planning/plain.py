"""The times of a plan, its cost, and a search, in plain Python.

The tests compare the kernel with these. The live cell uses them until the kernel has loaded.
"""

import heapq
import math
import random
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from cell_scheduler.planning.problem import (
    ANYONE,
    GROUPS,
    KIT,
    TIE,
    UNRELEASED,
    Floats,
    Ints,
    Problem,
    Weights,
)


class Timeline(NamedTuple):
    """By job: who assembles it, and when."""

    worker: list[int]
    pick_start: list[float]
    start: list[float]
    end: list[float]


def on_shift(starts: Floats, ends: Floats, ready: float, work: float) -> tuple[float, float]:
    """Return the start and the end of some work that pauses between a resource's shifts."""
    span = bisect_right(ends, ready)
    start = time = max(ready, starts[span])
    while time + work > ends[span] + TIE:
        work -= ends[span] - time
        span += 1
        time = starts[span]
    return float(start), float(time + work)


def try_schedule(
    problem: Problem, sequence: Ints, worker_of: Ints, *, eager: bool = False
) -> Timeline | None:
    """Return when each job runs, or None if a full buffer would block the sequence.

    A job for ANYONE goes to whoever would end it first or, if `eager`, begin it first.
    """
    # Python reads lists faster than arrays.
    stage, product, ready = problem.stage.tolist(), problem.product.tolist(), problem.ready.tolist()
    pick, picked_by = problem.pick.tolist(), problem.picked_by.tolist()
    work, done_by = problem.work.tolist(), problem.done_by.tolist()
    cobots, free = problem.cobot_free.tolist(), problem.worker_free.tolist()
    cobot_starts, cobot_ends = problem.cobot_span_start.tolist(), problem.cobot_span_end.tolist()
    set_up_for, changeover = problem.set_up_for.tolist(), problem.changeover.tolist()
    starts, ends = problem.span_start.tolist(), problem.span_end.tolist()
    places = [0.0] * problem.room  # A heap of the times at which buffer places come free.
    overfull = max(-problem.room, 0)
    last_pick = 0.0
    times = Timeline(worker_of.tolist(), *([0.0] * len(worker_of) for _ in range(3)))
    for job in sequence.tolist():
        kit = ready[job]
        if stage[job] != KIT:
            if not places:
                return None
            earliest = max(kit, heapq.heappop(places), last_pick)
            # The cobot that would have it done first takes it.
            first, last_pick, kit = 0, math.inf, math.inf
            for cobot, spans in enumerate(zip(cobot_starts, cobot_ends, strict=True)):
                start, end = on_shift(*spans, max(earliest, cobots[cobot]), pick[job])
                if end < kit:
                    first, last_pick, kit = cobot, start, end
            cobots[first] = kit = max(kit, picked_by[job])
            times.pick_start[job] = last_pick
        offers = []
        for worker in range(len(free)) if times.worker[job] == ANYONE else [times.worker[job]]:
            if work[job][worker] < math.inf:
                seconds = changeover[set_up_for[worker]][product[job]] + work[job][worker]
                start, end = on_shift(starts[worker], ends[worker], max(kit, free[worker]), seconds)
                end = max(end, done_by[job][worker])
                offers.append((start if eager else end, worker, start, end))
        _, worker, times.start[job], times.end[job] = min(offers)
        times.worker[job], free[worker], set_up_for[worker] = worker, times.end[job], product[job]
        if overfull:
            overfull -= 1
        else:
            heapq.heappush(places, times.start[job])
    return times


def schedule(
    problem: Problem, sequence: Ints, worker_of: Ints, *, eager: bool = False
) -> tuple[Ints, Timeline]:
    """Return the sequence and its times, with the kits put first if the buffer would block it.

    If kits that nobody can assemble fill the buffer, the times assume that they are removed.
    """
    if times := try_schedule(problem, sequence, worker_of, eager=eager):
        return sequence, times
    sequence = sequence[np.argsort(problem.stage[sequence] != KIT, kind="stable")]
    room = max(problem.room, 1 - int((problem.stage == KIT).sum()))
    times = try_schedule(problem._replace(room=room), sequence, worker_of, eager=eager)
    assert times, "with the kits first, each of them frees a place"
    return sequence, times


def cost(problem: Problem, weights: Weights, sequence: Ints, worker_of: Ints) -> float:
    """Return a plan's weighted cost, or infinity if it is infeasible or breaks the ranks."""
    for stages in (problem.stage[sequence] == KIT, problem.stage[sequence] != KIT):
        jobs = sequence[stages]
        out_of_rank = problem.rank[jobs] > np.minimum.accumulate(problem.rank[jobs])
        if (out_of_rank & (problem.stage[jobs] != UNRELEASED)).any():
            return math.inf
    if np.isinf(problem.work[np.arange(len(worker_of)), worker_of]).any():
        return math.inf
    times = try_schedule(problem, sequence, worker_of)
    if times is None:
        return math.inf
    end = np.array(times.end)
    lateness = np.maximum(end - problem.due, 0)
    total = 0.0
    for group in range(GROUPS):
        members = problem.group == group
        last = end[problem.group >= group].max(initial=0)
        total += weights.group**group * (weights.lateness * lateness[members].sum() + last)
    finishes = [end[worker_of == one].max(initial=0) for one in range(len(problem.worker_free))]
    total += weights.workers * np.mean(finishes)
    total += weights.flow * end.mean()
    total += weights.drift * np.nansum(np.abs(end - problem.promised)) / len(end)
    known_at: dict[tuple[int, int], float] = {}
    for job in sequence:
        known_at.setdefault((worker_of[job], problem.product[job]), end[job])
    for pair, time in known_at.items():
        total -= problem.exploration_bonus[pair] * max(0.0, 1 - time / weights.horizon)
    return float(total)


def descend(
    problem: Problem, weights: Weights, sequence: Ints, worker_of: Ints, steps: int
) -> tuple[Ints, Ints]:
    """Return a plan that is no worse, by giving one job at a time another place and worker."""
    draw = random.Random(0).randrange
    least = cost(problem, weights, sequence, worker_of)
    for _ in range(steps):
        jobs, workers = sequence.tolist(), worker_of.copy()
        job = jobs.pop(draw(len(jobs)))
        jobs.insert(draw(len(jobs) + 1), job)
        workers[job] = draw(len(problem.worker_free))
        if (found := cost(problem, weights, np.array(jobs), workers)) < least:
            least, sequence, worker_of = found, np.array(jobs), workers
    return sequence, worker_of
