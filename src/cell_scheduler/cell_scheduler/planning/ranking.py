"""The coarse search: for the order in which a dispatch rule should prefer the orders.

Where colleagues take over and machines are tended, a small change to a long plan moves all that
follows, and so does a small delay. A rule adapts to both.
"""

import math
import random
import time

import numpy as np

from cell_scheduler.search.costs import cost
from cell_scheduler.search.problem import NONE, Ints, Problem, Schedule, Weights
from cell_scheduler.search.timing import dispatch

_FINE_TASKS = 100
"""Up to so many tasks, even a brittle plan is made task by task."""

_STEPS_PER_TASK, _STEPS_PER_TRY = 25, 8000
"""What one dispatch costs, in steps of the fine search."""

_HIGHER = 30.0
"""How much more a priority's cost counts than that of the next lower one."""
_LEVELS = 4
_NEAR = 4


def is_brittle(problem: Problem) -> bool:
    """Return whether a plan has hand-overs or tending, so that its times are easily upset."""
    hands_over = problem.ends_shift.any() and (problem.relief != NONE).any()
    return bool(hands_over or problem.tending.any())


def is_coarse(problem: Problem) -> bool:
    """Return whether a problem is planned by a ranking of its orders."""
    return len(problem.order) > _FINE_TASKS and is_brittle(problem)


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
        costs = cost(problem, weights, times)[::-1]
        levels = np.minimum(np.arange(len(costs)), _LEVELS - 1)
        return float(costs @ _HIGHER**levels), orders, times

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
