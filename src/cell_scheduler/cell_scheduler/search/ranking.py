"""Searching coarsely: over the orders' ranks in a dispatch rule, and the crews that it may use.

In a long plan with shifts, a small change of the sequence can leave everyone waiting for a task
that now ends the next morning. A rule has no such gaps, so here a small change has a small effect.
"""

import math
from collections.abc import Callable

import numpy as np

from cell_scheduler.search.budget import Budget
from cell_scheduler.search.problem import Bools, Floats, Ints, Problem, Schedule
from cell_scheduler.search.timing import dispatch

_STEPS, _STEPS_PER_TASK = 12_000, 8
"""What one run of the rule counts for."""

_NEAR = 6


def reranked(
    problem: Problem,
    start: Schedule,
    is_better: Callable[[Schedule, Schedule], bool],
    budget: Budget,
    seed: int,
) -> Schedule:
    """Return the best schedule that a descent finds, from the ranks that a schedule suggests."""
    rng = np.random.default_rng(abs(seed))
    pace = problem.unit_time + problem.tending
    operation = np.repeat(np.arange(len(problem.crews_at) - 1), np.diff(problem.crews_at))
    is_slower = pace > np.minimum.reduceat(pace, problem.crews_at[:-1])[operation]

    def run_rule(orders: Ints, barred: Bools) -> Schedule:
        sequence = np.argsort(np.argsort(orders)[problem.order], kind="stable")
        return dispatch(problem, sequence, preference=np.where(barred, math.inf, pace))

    orders = np.lexsort((start.finish, problem.due, -problem.priority))
    barred = np.zeros(len(pace), np.bool_)
    best = run_rule(orders, barred)
    unused = is_slower & (np.bincount(start.plan.crew, minlength=len(pace)) == 0)
    guesses = [(np.lexsort((start.finish, -problem.priority)), unused), (orders, unused)]
    trial = _STEPS + _STEPS_PER_TASK * len(problem.order)
    for _ in budget.slices(trial):
        if guesses:
            changed = guesses.pop()
        elif is_slower.any() and (len(orders) < 2 or rng.random() < 0.3):
            crew = rng.choice(np.flatnonzero(is_slower))
            alike = is_slower & (operation == operation[crew]) & (pace >= pace[crew])
            changed = orders, np.where(alike, ~barred[crew], barred)
        else:
            changed = _moved(orders, best.finish > problem.due, best.finish, rng), barred
        if not is_better(best, found := run_rule(*changed)):
            best = found
            orders, barred = changed
    return best


def _moved(orders: Ints, is_late: Bools, finish: Floats, rng: np.random.Generator) -> Ints:
    """Return the orders with one moved: often a late one or the last one, and then ahead."""
    source = int(rng.integers(len(orders)))
    step = int(rng.integers(1, _NEAR + 1)) * int(rng.choice((-1, 1)))
    if rng.random() < 0.5:
        source = int(rng.choice(np.flatnonzero((is_late | (finish == finish.max()))[orders])))
        step = -abs(step)
    target = min(max(source + step, 0), len(orders) - 1)
    return np.insert(np.delete(orders, source), target, orders[source])
