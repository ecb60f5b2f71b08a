"""One search: start from a given plan, or from a better one made by rule, and improve it."""

import math
import time

import numpy as np

from cell_scheduler.search.annealing import anneal, new_annealer
from cell_scheduler.search.board import new_board
from cell_scheduler.search.costs import cost, is_cheaper, least_work
from cell_scheduler.search.problem import (
    LIVE,
    NEVER,
    Floats,
    Plan,
    Problem,
    Schedule,
    Weights,
    make_problem,
)
from cell_scheduler.search.rules import by_urgency, schedules_by_rule
from cell_scheduler.search.running import run
from cell_scheduler.search.timing import dispatch, schedule

STEPS_PER_SECOND = 40_000_000
"""Roughly how many steps one core makes in a second. A step is the timing of one task."""

_STEPS, _STEPS_PER_PAIR = 400_000, 250
"""The default effort, unless so many steps for each pair of tasks are fewer."""

_PLAIN_STEPS = 5000
_SLICE = 200_000
"""The steps between two looks at the clock."""

_HOT, _COOLING = 0.035, 0.02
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
    annealed = _annealed(problem, weights, best, steps, deadline, seed, compiled=compiled)
    return _cheapest(problem, weights, [best, annealed])


def load_kernel() -> None:
    """Load the compiled search from Numba's cache, or compile it, by planning one task."""
    crews = {"crews_at": [0, 2], "members": [[0], [1]], "unit_time": [1.0, 1.0]}
    improve(make_problem(order=[0], operation=[0], **crews))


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
    steps: int,
    deadline: float | None,
    seed: int,
    *,
    compiled: bool,
) -> Schedule:
    tasks = len(problem.order)
    size = tasks
    if tasks > math.isqrt(steps):
        size = min(int(problem.started.sum()) + math.isqrt(steps) // 4 + 1, tasks)
    annealer = new_annealer(problem, weights, start, size, seed)
    board = new_board(problem)
    board.sequence[:], board.crew[:] = start.plan
    hot = _HOT * float(least_work(problem)[start.plan.sequence[:size]].mean()) + 1e-9
    if deadline is None:
        run(anneal, problem, board, annealer, steps, hot, hot * _COOLING, compiled=compiled)
    else:
        began = time.perf_counter()
        while (now := time.perf_counter()) < deadline:
            heat = hot * _COOLING ** ((now - began) / (deadline - began))
            run(anneal, problem, board, annealer, _SLICE, heat, heat, compiled=compiled)
    return schedule(problem, Plan(annealer.best_sequence, annealer.best_crew), compiled=compiled)
