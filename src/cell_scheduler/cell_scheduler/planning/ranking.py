"""Which problems are planned by a ranking of their orders, and not task by task.

Where colleagues take over and machines are tended, a small change to a long plan moves all that
follows, and so does a small delay. A rule adapts to both.
"""

from cell_scheduler.search.problem import NONE, Problem

_FINE_TASKS = 100
"""Up to so many tasks, even a brittle plan is made task by task."""


def is_brittle(problem: Problem) -> bool:
    """Return whether a plan has hand-overs or tending, so that its times are easily upset."""
    hands_over = problem.ends_shift.any() and (problem.relief != NONE).any()
    return bool(hands_over or problem.tending.any())


def is_coarse(problem: Problem) -> bool:
    """Return whether a problem is planned by a ranking of its orders."""
    return len(problem.order) > _FINE_TASKS and is_brittle(problem)
