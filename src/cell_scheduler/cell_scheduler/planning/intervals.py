"""The times between which each order ends, four times in five."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from cell_scheduler.options.under_way import work_left
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.planning.ranking import is_coarse
from cell_scheduler.search.costs import least_work
from cell_scheduler.search.problem import NEVER, TIE, Floats, Ints, Problem, Schedule

_Z_90 = NormalDist().inv_cdf(0.9)
_BUDGET = 12_000
"""The number of draws times the number of tasks."""
_FEWEST_DRAWS, _MOST_DRAWS = 8, 60

_UNKNOWN_PACE = 0.3
"""The weight of a pace's spread, relative to a worker's variation, in moving later plans."""

_RANKED = 0.35
"""How much later rankings move an order, as against later plans that are made task by task."""


class ShiftClock:
    """A clock that runs only while at least one of some resources is at work."""

    def __init__(self, problem: Problem, resources: Ints) -> None:
        owner = np.repeat(np.arange(len(problem.free)), np.diff(problem.spans_at))
        spans = np.flatnonzero(np.isin(owner, resources))
        spans = spans[np.argsort(problem.span_start[spans])]
        start = np.append(problem.span_start[spans], NEVER)
        end = np.maximum.accumulate(
            np.append(np.minimum(problem.span_end[spans], NEVER), 2 * NEVER)
        )
        self._start = np.maximum(start, np.append(0.0, end[:-1]))
        self._length = np.maximum(end - self._start, 0.0)
        self._before = np.cumsum(self._length) - self._length

    def worked(self, times: Floats) -> Floats:
        """Return what the clock shows at some times."""
        span = np.maximum(np.searchsorted(self._start, times, side="right") - 1, 0)
        within = np.clip(times - self._start[span], 0.0, self._length[span])
        return np.asarray(self._before[span] + within)

    def time(self, worked: Floats) -> Floats:
        """Return when the clock first shows some readings."""
        span = np.maximum(np.searchsorted(self._before, worked - TIE) - 1, 0)
        return np.asarray(self._start[span] + worked - self._before[span])


def intervals(
    context: ProblemContext, schedule: Schedule, run: Callable[[Problem], Schedule], *, fixed: bool
) -> tuple[Floats, Floats, Floats]:
    """Return each order's finish and the ends of its interval. `run` times the policy's work.

    If not `fixed`, the sequence will change as paces are learned, which widens the intervals.
    """
    planned = schedule.finish
    ends = _draws(context, schedule, run)
    # A run that outlasts the last shift says only that the order is later than in any other.
    ends = np.where(ends < NEVER, ends, np.where(ends < NEVER, ends, planned).max(axis=0))
    finish, earliest, latest = planned.copy(), planned.copy(), planned.copy()
    soonest = _soonest(context.problem)
    uncertainty = time_uncertainty(context) * (_RANKED if is_coarse(context.problem) else 1.0)
    can_end = planned < NEVER
    is_movable = np.bincount(context.problem.order, ~context.problem.started, len(planned)) > 0
    for clock, orders in _by_last_crews(context.problem, schedule):
        worked = clock.worked(ends[:, orders])
        low, middle, high = np.quantile(worked, [0.1, 0.5, 0.9], axis=0, method="weibull")
        if not fixed:
            # Later plans take work from whoever turns out slow, and move orders to do so.
            own = clock.worked(planned[orders])
            least = clock.worked(soonest[orders])
            last = clock.worked(planned[can_end].max(initial=0))
            moved = _Z_90 * uncertainty * np.sqrt(np.maximum(own - least, 0) * last)
            moved *= is_movable[orders]
            last_high = clock.worked(
                np.quantile(ends[:, can_end], 0.9, axis=0, method="weibull").max(initial=0)
            )
            low = np.maximum(own - np.hypot(middle - low, moved), np.minimum(least, low))
            high = np.minimum(own + np.hypot(high - middle, moved), last_high)
            middle = own
        finish[orders], earliest[orders], latest[orders] = map(clock.time, (middle, low, high))
    if not fixed:
        finish = planned
    latest = np.where(latest < NEVER, latest, finish)
    return finish, np.minimum(earliest, finish), np.maximum(latest, finish)


def _draws(
    context: ProblemContext, schedule: Schedule, run: Callable[[Problem], Schedule]
) -> Floats:
    """Return each order's finish in several runs, with paces and work times drawn at random."""
    problem, situation = context.problem, context.situation
    draws = min(max(_BUDGET // len(problem.order), _FEWEST_DRAWS), _MOST_DRAWS)
    rng = np.random.default_rng(0)
    lead = problem.members.items[problem.members.at[:-1]]
    set_up = np.repeat(problem.set_up[: len(context.rows.crews)], context.rows.crews)
    pairs, pair = np.unique(set_up * len(problem.free) + lead, return_inverse=True)
    by_task = lead[schedule.plan.crew]
    variation = _variations(context)[by_task] * ~problem.started
    # Half of the variance of an untried pace is common to all of that resource's operations.
    spread = np.array(context.rows.spread) * math.sqrt(0.5)
    by_hand = {
        at: task for at, task in context.backlog.under_way.items() if problem.is_worker[by_task[at]]
    }
    ends = []
    for _ in range(draws // 2):
        error = spread * (
            rng.normal(size=len(problem.free))[lead] + rng.normal(size=len(pairs))[pair]
        )
        noise = variation * rng.normal(size=len(variation))
        quantiles = rng.uniform(0.01, 0.99, len(by_hand))
        for sign, shares in ((1, quantiles), (-1, 1 - quantiles)):
            unit_time = problem.unit_time * np.exp(sign * error)
            units = problem.units * np.exp(sign * noise)
            for (at, task), share in zip(by_hand.items(), shares.tolist(), strict=True):
                own = problem.crews_at[problem.operation[at]]
                units[at] = work_left(task, situation, share) / unit_time[own]
            ends.append(run(problem._replace(unit_time=unit_time, units=units)).finish)
    return np.array(ends)


def _variations(context: ProblemContext) -> Floats:
    return np.array([context.situation.shop.paces[name].variation for name in context.resources])


def time_uncertainty(context: ProblemContext) -> float:
    """Return how unsure the times of the workers are, or of the devices if no worker has a task."""
    problem = context.problem
    lead = problem.members.items[problem.members.at[:-1]]
    each = np.hypot(_UNKNOWN_PACE * np.array(context.rows.spread), _variations(context)[lead])
    return float((each[problem.is_worker[lead]] if problem.is_worker[lead].any() else each).mean())


def _soonest(problem: Problem) -> Floats:
    """Return roughly when each order could end if it went first, and all went well."""
    work = least_work(problem)
    orders = len(problem.due)
    _, batch = np.unique(problem.batch, return_inverse=True)
    _, kind = np.unique(
        problem.order * len(problem.set_up) + problem.operation, return_inverse=True
    )
    shared = np.bincount(kind, work)[kind] / np.diff(problem.crews_at)[problem.operation]
    soonest = np.zeros(orders)
    alone = np.maximum(np.bincount(batch, work)[batch], shared)
    np.maximum.at(soonest, problem.order, problem.release + 0.8 * alone)
    return soonest


def _by_last_crews(problem: Problem, schedule: Schedule) -> list[tuple[ShiftClock, Ints]]:
    """Return the orders in groups, each with the clock of those who could end its orders."""
    tasks = np.lexsort((schedule.end, problem.order))
    lasts = tasks[np.diff(problem.order[tasks], append=-1) != 0]
    lasts = lasts[schedule.end[lasts] < NEVER]
    if not (np.isfinite(problem.span_end).any() or problem.span_start.any()):
        return [(ShiftClock(problem, np.array([0])), problem.order[lasts])] if len(lasts) else []
    lead = problem.members.items[problem.members.at[:-1]].tolist()
    groups: dict[frozenset[int], list[int]] = {}
    for row, order in zip(
        problem.operation[lasts].tolist(), problem.order[lasts].tolist(), strict=True
    ):
        leads = frozenset(lead[problem.crews_at[row] : problem.crews_at[row + 1]])
        groups.setdefault(leads, []).append(order)
    return [(ShiftClock(problem, np.array(list(k))), np.array(v)) for k, v in groups.items()]
