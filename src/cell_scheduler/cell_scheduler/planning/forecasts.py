"""When each open order should end, and within which interval."""

import math
import random
from collections.abc import Iterable, Iterator
from statistics import NormalDist

import numpy as np

from cell_model.state.forecast import Forecast
from cell_model.state.orders import Order, OrderState, lateness
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import ProblemContext, workers_free
from cell_scheduler.planning.problem import KIT, NEVER, Floats, Ints
from cell_scheduler.planning.reasons import Reasons

_Z_90 = NormalDist().inv_cdf(0.9)
_BUDGET = 6000
"""The number of draws times the number of jobs."""
_FEWEST_DRAWS, _MOST_DRAWS = 8, 60

_UNKNOWN_PACE = 0.3
"""The weight of a pace's spread, relative to a worker's variation, in moving later plans."""

_NO_SHIFT = "It cannot be finished in the remaining shifts: add one to the plant."


def forecasts(
    context: ProblemContext, sequence: Ints, worker_of: Ints, reasons: Reasons, *, fixed: bool
) -> Iterator[Forecast]:
    """Yield the forecasts of a plan.

    If not `fixed`, the sequence will change as paces are learned, which widens the intervals.
    """
    situation, problem, now = context.situation, context.problem, context.situation.now
    planned = reasons.planned
    sequence, times = plain.schedule(problem, sequence, worker_of, eager=not planned)
    yield from _on_benches(context, reasons)
    if len(sequence):
        chosen = np.array(times.worker) if planned else worker_of
        ends = _draws(context, sequence, chosen, planned=planned)
        finish, earliest, latest = _intervals(context, np.array(times.end), ends, fixed=fixed)
    for job, reason in reasons.of_jobs(context, sequence, times):
        order = context.jobs[job]
        if times.end[job] >= NEVER:
            yield Forecast(order.id, _NO_SHIFT)
            continue
        picked = order.cobot_start if problem.stage[job] == KIT else now + times.pick_start[job]
        worker = situation.workers[times.worker[job]].id
        interval = (now + finish[job], now + earliest[job], now + latest[job])
        yield _forecast(order, reason, worker, (picked, now + times.start[job]), interval)
    jobs = {order.id for order in context.jobs}
    for order in situation.orders:
        if order.id not in jobs and order.state is not OrderState.ASSEMBLING:
            obstacle = context.availability.obstacle(order)
            yield Forecast(order.id, obstacle or "It is being cancelled.")


def _forecast(
    order: Order, reason: str, worker: str, starts: Iterable[float | None], ends: Iterable[float]
) -> Forecast:
    pick_start, start = starts
    finish, earliest, latest = (round(float(end), 3) for end in ends)
    late = lateness(order.due, finish)
    return Forecast(order.id, reason, worker, pick_start, start, finish, earliest, latest, late)


def _on_benches(context: ProblemContext, reasons: Reasons) -> Iterator[Forecast]:
    situation = context.situation
    ends = [workers_free(context, [share] * len(situation.workers)) for share in (0.5, 0.1, 0.9)]
    for worker, finish, earliest, latest in zip(situation.workers, *ends, strict=True):
        if order := context.benches.get(worker.id):
            if (obstacle := context.availability.obstacle(order)) or finish >= NEVER:
                yield Forecast(order.id, obstacle or _NO_SHIFT, worker.id)
                continue
            now, starts = situation.now, (order.cobot_start, order.worker_start)
            times = (now + finish, now + earliest, now + (latest if latest < NEVER else finish))
            yield _forecast(order, reasons.on_bench(order), worker.id, starts, times)


def _draws(context: ProblemContext, sequence: Ints, worker_of: Ints, *, planned: bool) -> Floats:
    """Return each job's end in several runs, with paces and work times drawn at random."""
    problem, workers = context.problem, context.situation.workers
    draws = min(max(_BUDGET // len(worker_of), _FEWEST_DRAWS), _MOST_DRAWS)
    rng, shares = np.random.default_rng(0), random.Random(0)
    variation = np.array([worker.variation for worker in workers])
    # Half of the variance of an untried pace is common to all of that worker's products.
    shared = math.sqrt(0.5)
    ends = []
    for _ in range(draws // 2):
        by_worker = rng.normal(size=(len(workers), 1))
        by_product = rng.normal(size=context.spread.shape)
        error = (context.spread * shared * (by_worker + by_product)).T[problem.product]
        error += variation * rng.normal(size=(len(worker_of), 1))
        quantiles = np.array([shares.uniform(0.01, 0.99) for _ in workers])
        for sign, share in ((1, quantiles), (-1, 1 - quantiles)):
            drawn = problem._replace(
                work=problem.work * np.exp(sign * error),
                worker_free=np.array(workers_free(context, share.tolist())),
            )
            ends.append(plain.schedule(drawn, sequence, worker_of, eager=not planned)[1].end)
    return np.array(ends)


def _intervals(
    context: ProblemContext, planned: Floats, ends: Floats, *, fixed: bool
) -> tuple[Floats, Floats, Floats]:
    """Return each job's finish and the ends of its interval."""
    problem = context.problem
    # A run that outlasts the last shift says only that the job is later than in any other.
    ends = np.where(ends < NEVER, ends, np.where(ends < NEVER, ends, planned).max(axis=0))
    low, middle, high = np.quantile(ends, [0.1, 0.5, 0.9], axis=0, method="weibull")
    if fixed:
        return middle, low, high
    # Later plans take work from whoever turns out slow, and move orders to do so.
    variation = [[worker.variation] for worker in context.situation.workers]
    uncertainty = np.hypot(_UNKNOWN_PACE * context.spread, variation).mean()
    soonest = np.maximum(problem.ready + problem.pick, 0) + problem.work.min(axis=1) * 0.7
    last = planned[planned < NEVER].max(initial=0)
    room = np.sqrt(np.maximum(planned - soonest, 0) * last)
    moved = _Z_90 * uncertainty * room
    earliest = np.maximum(planned - np.hypot(middle - low, moved), np.minimum(soonest, low))
    last_high = high[planned < NEVER].max(initial=0)
    latest = np.minimum(planned + np.hypot(high - middle, moved), last_high)
    return planned, np.minimum(earliest, planned), np.maximum(latest, planned)
