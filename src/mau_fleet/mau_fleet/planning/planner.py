"""The trip planner as the live fleet and the twin call it, at every event."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from cell_model.plant.supply_rules import SupplyRules
from mau_fleet.planning import kernel
from mau_fleet.planning.case import pack, to_routes
from mau_fleet.planning.problem import Job, Routes, Settings, Site, Start
from mau_fleet.planning.tables import SiteTables

_STEPS_PER_JOB = 4
_PLAIN_BUDGET = 60
"""The plain search's steps times the number of jobs, since a step's work grows with the jobs."""

_ONLY_PLAN: tuple[Routes, ...] = (((0, 0, 0),), ((0, 0),), ((0,),), ((),))
"""The only plan for one job and one MAU, by the job's stage."""

tables_of = lru_cache(maxsize=8)(SiteTables)


def plan_trips(
    site: Site,
    starts: Sequence[Start],
    jobs: Sequence[Job],
    rules: SupplyRules,
    *,
    compiled: bool = True,
) -> Routes:
    """Return the routes with the least lateness found and, among those, the least weighted cost.

    Method `best` is exact for up to three jobs that need visits. A wanted job is left out if kept
    boxes leave no room for it. The same call gives the same routes. Without `compiled`, Numba is
    not imported and the local search takes fewer steps.
    """
    count = len(jobs)
    if count == 1 and len(starts) == 1:
        return _ONLY_PLAN[jobs[0].stage]
    if not count or not starts:
        return ((),) * len(starts)
    time, distance = float(rules.weights.time), float(rules.weights.distance)
    if rules.method == "sampling":
        settings = Settings(time, distance).with_sampling(rules.sampling)
    else:
        steps = _STEPS_PER_JOB * (count - 2) if compiled else _PLAIN_BUDGET // count
        settings = Settings(time, distance, steps=steps)
    return run_kernel(site, starts, jobs, settings, compiled=compiled)


def run_kernel(
    site: Site, starts: Sequence[Start], jobs: Sequence[Job], settings: Settings, *, compiled: bool
) -> Routes:
    """Plan with a seed and a budget of the caller's choice."""
    tables = tables_of(site)
    numbers, times = pack(tables.type_index, starts, jobs)
    if compiled:
        arrays = np.array(numbers, np.int64), np.array(times, np.float64)
        flat = _compiled_solve()(tables.arrays, *arrays, settings).tolist()
    else:
        flat = kernel.solve(tables.lists, numbers, times, settings, arena=[])
    return to_routes(flat, len(starts))


def load_kernel() -> None:
    """Load the compiled code, or compile it the first time, so that no plan waits for it."""
    site = Site(np.zeros((1, 1)), np.zeros((1, 1, 1)), 0.0, [[[{"box": 1}]]])
    run_kernel(site, [Start(0, 0)], [Job("box", 0, 0, (0,))], Settings(1.0, 1.0), compiled=True)


@cache
def _compiled_solve() -> Callable[..., Any]:
    from mau_fleet.planning.compiled import solve

    return solve
