"""One search: start from a given plan, or from a better one made by rule, and improve it."""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from cell_scheduler.search.budget import STEPS_PER_SECOND, Budget
from cell_scheduler.search.costs import cost, is_cheaper, least_work
from cell_scheduler.search.loops.annealing import anneal, new_annealer
from cell_scheduler.search.loops.board import new_board
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.makespan import is_job_shop, shortest_plan
from cell_scheduler.search.problem import (
    ANY,
    LIVE,
    NEVER,
    OFFLINE,
    Bools,
    Floats,
    Plan,
    Problem,
    Schedule,
    Weights,
    make_problem,
)
from cell_scheduler.search.ranking import improve_ranking
from cell_scheduler.search.rules import by_urgency, is_two_stage, schedules_by_rule
from cell_scheduler.search.timing import allowed_crews, dispatch, schedule

_STEPS, _STEPS_PER_PAIR = 400_000, 250
"""The default effort, unless so many steps for each pair of tasks are fewer."""

_PLAIN_STEPS = 5000
_MANY_TASKS = 200
_ALIKE = 1.1

_HOT, _HOT_IN_TWO_STAGES = 0.07, 0.03
"""The first temperature, as a share of a task's mean time."""

_COOLING = 0.02
"""The last temperature, as a share of the first."""


class _Judge:
    """Compares schedules.

    No priority above the lowest may fare worse than under the rule that always starts the highest
    priority first.
    """

    def __init__(self, problem: Problem, weights: Weights, *, compiled: bool) -> None:
        self._cost = partial(cost, problem, weights)
        self._limits = None
        if np.ptp(problem.priority[problem.order]):
            self._limits = self._cost(dispatch(problem, by_urgency(problem), compiled=compiled))

    def best_of(self, *schedules: Schedule) -> Schedule:
        """Return the first of the best schedules, and a feasible one if there is any."""
        best, *others = [one for one in schedules if one.feasible] or schedules
        least = self._cost(best)
        for other in others:
            if is_cheaper(found := self._cost(other), least, self._limits):
                best = other
                least = found
        return best


def improve(
    problem: Problem,
    plan: Plan | None = None,
    *,
    weights: Weights = LIVE,
    steps: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    compiled: bool = True,
) -> Schedule:
    """Return a schedule that is no worse than the plan's, as `costs.is_cheaper` has it.

    It searches for `time_limit` seconds, or else for `steps`, which by default take some
    milliseconds. Without a time limit, the same arguments give the same schedule. Unless
    `compiled`, it tries only a few changes.
    """
    deadline = None if time_limit is None else time.perf_counter() + time_limit
    tasks = len(problem.order)
    if plan is None:
        best = dispatch(problem, by_urgency(problem), compiled=compiled)
        plan = best.plan
    best = schedule(problem, plan, compiled=compiled)
    if problem.started.all():
        return best
    if time_limit is not None:
        steps = int(time_limit * STEPS_PER_SECOND)
    elif steps is None:
        steps = min(_STEPS, _STEPS_PER_PAIR * tasks * tasks) if compiled else _PLAIN_STEPS
    problem = problem._replace(promised=_rebased(problem.promised, best.finish))
    judge = _Judge(problem, weights, compiled=compiled)
    budget = Budget(steps, deadline)
    if compiled:
        tries = min(max(20 * tasks, steps // 200), 2000 * tasks)
        best = judge.best_of(best, *schedules_by_rule(problem, best, tries, seed))
        if share := _share_of_ranking(problem, best, steps):
            best = judge.best_of(best, _ranked(problem, weights, best, budget.share(share), seed))
            budget = budget.without(share)
        if share := _share_of_tabu_search(problem, weights, best, budget.steps):
            shortest = shortest_plan(problem, best.plan, budget.share(share), seed)
            best = judge.best_of(best, schedule(problem, shortest))
            budget = budget.without(share)
    return judge.best_of(best, *_annealed(problem, weights, best, budget, seed, compiled=compiled))


def load_kernel() -> None:
    """Load the compiled search from Numba's cache, or compile it, by planning one task."""
    crews = {"crews_at": [0, 2], "members": [[0], [1]], "unit_time": [1.0, 1.0]}
    problem = make_problem(order=[0], operation=[0], due=[1.0], **crews)
    improve(problem, weights=OFFLINE)


def _share_of_tabu_search(problem: Problem, weights: Weights, start: Schedule, steps: int) -> float:
    """Return how much of the budget goes to the makespan alone: more, the more that decides."""
    tasks = len(problem.order)
    has_priorities = np.ptp(problem.priority[problem.order]) > 0
    if not is_job_shop(problem) or has_priorities or tasks * tasks > steps:
        return 0.0
    if weights.workers and is_two_stage(problem):
        return 0.0
    if (start.finish > problem.due).any():
        return 0.1
    left_out = (problem.places, problem.tending, problem.changeover, problem.changeover_times)
    if _has_pauses(problem, start) or any(one.any() for one in left_out):
        return 0.2
    return 0.5 if weights.workers or np.isfinite(problem.due).any() else 1.0


def _share_of_ranking(problem: Problem, start: Schedule, steps: int) -> float:
    """Return how much of the budget goes to the orders' ranks: more, the longer the plan is."""
    if len(problem.due) < 2 or is_two_stage(problem):
        return 0.0
    if len(problem.order) ** 2 > steps:
        return 0.7
    if _has_pauses(problem, start):
        return 0.6 if len(problem.order) > _MANY_TASKS else 0.1
    return 0.1 if (start.finish > problem.due).any() else 0.0


def _has_pauses(problem: Problem, start: Schedule) -> bool:
    return bool((problem.span_end < start.end.max()).any() or problem.span_start.any())


def _rebased(promised: Floats, finish: Floats) -> Floats:
    """Return new promised times: the plan's finishes, given out in the old promises' order.

    Once all work is delayed, the promised times cannot be met, but their order can be kept.
    """
    orders = np.flatnonzero(np.isfinite(promised) & (finish < NEVER))
    rebased = np.full(len(finish), np.nan)
    rebased[orders[np.argsort(promised[orders], kind="stable")]] = np.sort(finish[orders])
    return rebased


def _ranked(
    problem: Problem, weights: Weights, start: Schedule, budget: Budget, seed: int
) -> Schedule:
    ranking = np.lexsort((start.finish, problem.due)).tolist()
    if budget.deadline is None:
        return improve_ranking(problem, ranking, weights, steps=budget.steps, seed=seed)[1]
    seconds = budget.deadline - time.perf_counter()
    return improve_ranking(problem, ranking, weights, time_limit=seconds, seed=seed)[1]


def _crews_are_alike(problem: Problem) -> Bools:
    """Return by operation whether all crews have nearly the same pace."""
    slowest = np.maximum.reduceat(problem.unit_time, problem.crews_at[:-1])
    return np.asarray(
        slowest <= _ALIKE * np.minimum.reduceat(problem.unit_time, problem.crews_at[:-1])
    )


def _annealed(
    problem: Problem,
    weights: Weights,
    start: Schedule,
    budget: Budget,
    seed: int,
    *,
    compiled: bool,
) -> Iterator[Schedule]:
    """Yield a schedule with its front annealed, and the rest as it was or by rule."""
    tasks = len(problem.order)
    size = tasks
    if tasks > math.isqrt(budget.steps):
        size = min(int(problem.started.sum()) + math.isqrt(budget.steps) // 4 + 1, tasks)
    whole = is_two_stage(problem)
    annealer = new_annealer(problem, weights, start, size, seed, whole=whole)
    board = new_board(problem)
    board.sequence[:], board.crew[:] = start.plan
    if whole:
        # Which cobot picks matters little, so the search spends no moves on it.
        firsts = problem.before.items
        board.crew[firsts[_crews_are_alike(problem)[problem.operation[firsts]]]] = ANY
        board.crew[:] = allowed_crews(problem, board.crew)
    mean_time = float(least_work(problem)[start.plan.sequence[:size]].mean())
    hot = (_HOT_IN_TWO_STAGES if whole else _HOT) * mean_time + 1e-9
    for steps, before, after in budget.slices():
        heat = (hot * _COOLING**before, hot * _COOLING**after)
        run(anneal, problem, board, annealer, steps, *heat, compiled=compiled)
    sequence, crew = annealer.best_sequence, annealer.best_crew
    yield schedule(problem, Plan(sequence, crew), compiled=compiled)
    if size < tasks and compiled and start.feasible:
        yield dispatch(problem, sequence, crew, kept=size)
        crew[sequence[size:]] = ANY
        yield dispatch(problem, sequence, crew, kept=size)
