"""When each open order should end, and within which interval."""

import math
import random
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from cell_model.state.forecast import Forecast
from cell_model.state.orders import Order, OrderState, lateness
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import Posed, workers_free
from cell_scheduler.planning.problem import KIT, NEVER, Floats, Ints
from cell_scheduler.planning.reasons import Reasons

_EIGHTY = NormalDist().inv_cdf(0.9)
_EFFORT, _FEWEST_DRAWS, _MOST_DRAWS = 6000, 8, 60

_UNKNOWN_PACE = 0.3
"""How far a pace's spread moves an order in later plans, beside the worker's own variation."""

_NO_SHIFT = "The shifts that are left end before it would: add one to the plant."


def forecasts(
    posed: Posed, sequence: Ints, who: Ints, *, basis: str, planned: bool, fixed: bool
) -> Iterator[Forecast]:
    """Yield the forecasts of a plan.

    Workers are `planned`, or take kits as they get free. A sequence that is not `fixed` will be
    changed as paces are learned.
    """
    situation, problem, now = posed.situation, posed.problem, posed.situation.now
    sequence, times = plain.played(problem, sequence, who, eager=not planned)
    reasons = Reasons(situation, basis, planned=planned)
    yield from _on_benches(posed, reasons)
    if len(sequence):
        ends = _draws(posed, sequence, np.array(times.worker) if planned else who, planned=planned)
        finish, earliest, latest = _intervals(posed, np.array(times.end), ends, fixed=fixed)
    for job, reason in reasons.of_jobs(posed, sequence, times):
        order = posed.jobs[job]
        if times.end[job] >= NEVER:
            yield Forecast(order.id, _NO_SHIFT)
            continue
        picked = order.cobot_start if problem.stage[job] == KIT else now + times.pick_start[job]
        yield _forecast(
            order,
            reason,
            situation.workers[times.worker[job]].id,
            (picked, now + times.start[job]),
            (now + finish[job], now + earliest[job], now + latest[job]),
        )
    jobs = {order.id for order in posed.jobs}
    for order in situation.orders:
        if order.id not in jobs and order.state is not OrderState.ASSEMBLING:
            yield Forecast(order.id, posed.availability.obstacle(order) or "It is being cancelled.")


def _forecast(
    order: Order,
    reason: str,
    worker: str | None,
    starts: tuple[float | None, float | None],
    ends: tuple[float, float, float],
) -> Forecast:
    finish, earliest, latest = (round(float(end), 3) for end in ends)
    late = lateness(order.due, finish)
    return Forecast(order.id, reason, worker, *starts, finish, earliest, latest, late)


def _on_benches(posed: Posed, reasons: Reasons) -> Iterator[Forecast]:
    situation = posed.situation
    ends = [workers_free(posed, [share] * len(situation.workers)) for share in (0.5, 0.1, 0.9)]
    for worker, finish, earliest, latest in zip(situation.workers, *ends, strict=True):
        if order := posed.benches.get(worker.id):
            if (obstacle := posed.availability.obstacle(order)) or finish >= NEVER:
                yield Forecast(order.id, obstacle or _NO_SHIFT, worker.id)
                continue
            now, starts = situation.now, (order.cobot_start, order.worker_start)
            times = (now + finish, now + earliest, now + (latest if latest < NEVER else finish))
            yield _forecast(order, reasons.on_bench(order), worker.id, starts, times)


def _draws(posed: Posed, sequence: Ints, who: Ints, *, planned: bool) -> Floats:
    """Return each job's end in several runs, with paces and work times drawn as they may be."""
    problem, workers = posed.problem, posed.situation.workers
    draws = min(max(_EFFORT // len(who), _FEWEST_DRAWS), _MOST_DRAWS)
    rng, shares = np.random.default_rng(0), random.Random(0)
    variation = np.array([worker.variation for worker in workers])
    # Half of what is unknown of an untried pace is the worker's own, on every product.
    shared = math.sqrt(0.5)
    ends = []
    for _ in range(draws // 2):
        own, knack = rng.normal(size=(len(workers), 1)), rng.normal(size=posed.spread.shape)
        error = (posed.spread * shared * (own + knack)).T[problem.product]
        error += variation * rng.normal(size=(len(who), 1))
        quantiles = np.array([shares.uniform(0.01, 0.99) for _ in workers])
        for sign, share in ((1, quantiles), (-1, 1 - quantiles)):
            drawn = problem._replace(
                work=problem.work * np.exp(sign * error),
                worker_free=np.array(workers_free(posed, share.tolist())),
            )
            ends.append(plain.played(drawn, sequence, who, eager=not planned)[1].end)
    return np.array(ends)


def _intervals(
    posed: Posed, planned: Floats, ends: Floats, *, fixed: bool
) -> tuple[Floats, Floats, Floats]:
    """Return each job's finish and the ends of its interval."""
    problem = posed.problem
    # A run that outlasts the last shift says only that the job is later than in any other.
    ends = np.where(ends < NEVER, ends, np.where(ends < NEVER, ends, planned).max(axis=0))
    low, middle, high = np.quantile(ends, [0.1, 0.5, 0.9], axis=0, method="weibull")
    if fixed:
        return middle, low, high
    # Later plans take work from whoever turns out slow, and move orders to do so.
    workers = posed.situation.workers
    unsure = np.hypot(
        _UNKNOWN_PACE * posed.spread, [[worker.variation] for worker in workers]
    ).mean()
    soonest = np.maximum(problem.ready + problem.pick, 0) + problem.work.min(axis=1) * 0.7
    last = planned[planned < NEVER].max(initial=0)
    room = np.sqrt(np.maximum(planned - soonest, 0) * last)
    moved = _EIGHTY * unsure * room
    earliest = np.maximum(planned - np.hypot(middle - low, moved), np.minimum(soonest, low))
    latest = np.minimum(
        planned + np.hypot(high - middle, moved), high[planned < NEVER].max(initial=0)
    )
    return planned, np.minimum(earliest, planned), np.maximum(latest, planned)
