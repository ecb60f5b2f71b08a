"""The coarse search: for the order in which a dispatch rule should prefer the orders.

In a long plan with shifts, a small change of the sequence can leave everyone waiting for a task
that now ends the next morning. A rule has no such gaps, so here a small change has a small effect.
"""

import math
import random
import time

import numpy as np

from cell_scheduler.search.costs import cost, priority_weights
from cell_scheduler.search.problem import Ints, Problem, Schedule, Weights
from cell_scheduler.search.timing import dispatch

_STEPS_PER_TASK, _STEPS_PER_TRY = 25, 8000
"""What one dispatch costs, in steps of the fine search."""

_NEAR = 4


def improve_ranking(
    problem: Problem,
    ranking: list[int],
    weights: Weights,
    *,
    steps: float = math.inf,
    time_limit: float = math.inf,
    seed: int = 0,
) -> tuple[list[int], Schedule]:
    """Return a ranking that costs no more, and its schedule. Priorities go first in any ranking."""
    deadline = time.perf_counter() + time_limit
    problem = problem._replace(exploration_bonus=np.zeros_like(problem.exploration_bonus))
    rng = random.Random(seed)

    def tried(orders: list[int]) -> tuple[float, list[int], Schedule]:
        times = dispatch(problem, _sequence(problem, orders))
        costs = cost(problem, weights, times)
        return float(costs @ priority_weights(len(costs))), orders, times

    least, ranking, best = tried(ranking)
    tries = steps / (_STEPS_PER_TASK * len(problem.order) + _STEPS_PER_TRY)
    tries = min(tries, 4 * len(ranking) * (len(ranking) - 1))
    while tries > 0 and time.perf_counter() < deadline:
        tries -= 1
        late = np.flatnonzero(best.finish > problem.due).tolist()
        found = tried(_changed(ranking, late, rng))
        if found[0] < least:
            least, ranking, best = found
    return ranking, best


def _sequence(problem: Problem, ranking: list[int]) -> Ints:
    return np.lexsort((np.argsort(ranking)[problem.order], -problem.priority[problem.order]))


def _changed(ranking: list[int], late: list[int], rng: random.Random) -> list[int]:
    """Return a ranking with one order moved: often a late one, and mostly by a few places."""
    reach = _NEAR if rng.random() < 0.8 else len(ranking)
    distance = rng.randint(1, reach)
    if late and rng.random() < 0.3:
        at = ranking.index(rng.choice(late))
        distance = -distance
    else:
        at = rng.randrange(len(ranking))
        distance *= rng.choice((-1, 1))
    changed = ranking.copy()
    changed.insert(max(at + distance, 0), changed.pop(at))
    return changed
