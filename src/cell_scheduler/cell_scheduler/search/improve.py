"""One search: start from a given plan, or from a better one made by rule, and improve it."""

from cell_scheduler.search.problem import LIVE, Plan, Problem, Schedule, Weights

STEPS_PER_SECOND = 40_000_000
"""Roughly how many steps one core makes in a second. A step is the timing of one task."""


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
    milliseconds. Without a time limit, the same arguments give the same schedule.
    """
    raise NotImplementedError


def load_kernel() -> None:
    """Load the compiled search from Numba's cache, or compile it."""
    raise NotImplementedError
