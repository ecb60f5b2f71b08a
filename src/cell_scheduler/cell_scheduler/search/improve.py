"""One search: start from a given plan, or from a better one made by rule, and improve it."""

import math
import time

import numpy as np

from cell_scheduler.search.budget import STEPS_PER_SECOND, Budget
from cell_scheduler.search.costs import cost, is_cheaper, least_work
from cell_scheduler.search.loops.annealing import anneal, new_annealer
from cell_scheduler.search.loops.board import new_board
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.makespan import is_job_shop, shortest_plan
from cell_scheduler.search.problem import (
    LIVE,
    NEVER,
    OFFLINE,
    Floats,
    Plan,
    Problem,
    Schedule,
    Weights,
    make_problem,
)
from cell_scheduler.search.rules import by_urgency, schedules_by_rule
from cell_scheduler.search.timing import dispatch, schedule

_STEPS, _STEPS_PER_PAIR = 400_000, 250
"""The default effort, unless so many steps for each pair of tasks are fewer."""

_PLAIN_STEPS = 5000

_HOT, _COOLING = 0.06, 0.02
"""The first temperature as a share of a task's mean time, and the last as a share of the first."""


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
    """Return a schedule that costs no more than the plan's.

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
    if compiled:
        tries = min(max(20 * tasks, steps // 200), 2000 * tasks)
        best = _cheapest(problem, weights, [best, *schedules_by_rule(problem, tries, seed)])
    budget = Budget(steps, deadline)
    if compiled and (share := _share_of_tabu_search(problem, weights, best, steps)):
        shortest = shortest_plan(problem, best.plan, budget.share(share), seed)
        best = _cheapest(problem, weights, [best, schedule(problem, shortest)])
        budget = Budget(int(steps * (1 - share)), deadline)
    annealed = _annealed(problem, weights, best, budget, seed, compiled=compiled)
    return _cheapest(problem, weights, [best, annealed])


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
    if weights.workers and np.unique(problem.batch, return_counts=True)[1].max() <= 2:
        return 0.0
    if (start.finish > problem.due).any():
        return 0.1
    pauses = (problem.span_end < start.end.max()).any() or problem.span_start.any()
    if pauses or len(problem.places) or problem.tending.any():
        return 0.2
    return 0.5 if weights.workers or np.isfinite(problem.due).any() else 1.0


def _cheapest(problem: Problem, weights: Weights, schedules: list[Schedule]) -> Schedule:
    """Return the first of the cheapest schedules, and a feasible one if there is any."""
    best, *others = [one for one in schedules if one.feasible] or schedules
    least = cost(problem, weights, best)
    for other in others:
        if is_cheaper(found := cost(problem, weights, other), least):
            best = other
            least = found
    return best


def _rebased(promised: Floats, finish: Floats) -> Floats:
    """Return new promised times: the plan's finishes, given out in the old promises' order.

    Once all work is delayed, the promised times cannot be met, but their order can be kept.
    """
    orders = np.flatnonzero(np.isfinite(promised) & (finish < NEVER))
    rebased = np.full(len(finish), np.nan)
    rebased[orders[np.argsort(promised[orders], kind="stable")]] = np.sort(finish[orders])
    return rebased


def _annealed(
    problem: Problem,
    weights: Weights,
    start: Schedule,
    budget: Budget,
    seed: int,
    *,
    compiled: bool,
) -> Schedule:
    tasks = len(problem.order)
    size = tasks
    if tasks > math.isqrt(budget.steps):
        size = min(int(problem.started.sum()) + math.isqrt(budget.steps) // 4 + 1, tasks)
    annealer = new_annealer(problem, weights, start, size, seed)
    board = new_board(problem)
    board.sequence[:], board.crew[:] = start.plan
    hot = _HOT * float(least_work(problem)[start.plan.sequence[:size]].mean()) + 1e-9
    for steps, before, after in budget.slices():
        heat = (hot * _COOLING**before, hot * _COOLING**after)
        run(anneal, problem, board, annealer, steps, *heat, compiled=compiled)
    return schedule(problem, Plan(annealer.best_sequence, annealer.best_crew), compiled=compiled)
