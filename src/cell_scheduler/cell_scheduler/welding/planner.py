"""Choosing a method for a welding cell, and running it."""

import os

import numpy as np

from cell_model.errors import InputError, quote, suggest
from cell_scheduler.welding import milp
from cell_scheduler.welding.welding_cell import WeldingCell, WeldingPlan

METHODS = ("best", "sequential", "parallel", "milp")


def plan_welding(
    cell: WeldingCell,
    method: str = "best",
    *,
    reorder: bool = False,
    steps: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> WeldingPlan:
    """Return the shortest cycle of the jobs as listed or, with `reorder`, in any order found.

    `steps` and `seed` are for `reorder`, and `time_limit`, in seconds, for that and for `milp`.
    Options that do not fit the method raise InputError.
    """
    if method not in METHODS:
        raise InputError(f"method: this planner has no {quote(method)}. {suggest(method, METHODS)}")
    if reorder and method != "best":
        raise InputError(f"method: reordering works with best, not {method}. Leave the method out.")
    if method == "milp" and len(cell) > milp.MOST_JOBS:
        raise InputError(
            f"method: milp takes up to {milp.MOST_JOBS} jobs, not {len(cell):,}. Use best."
        )
    if steps is not None and not (reorder and steps >= 0):
        raise InputError("steps: only reordering counts steps, from 0 up. Fix or remove them.")
    if time_limit is not None and not 0 < time_limit <= 1e7:
        raise InputError(f"time limit: {time_limit:g} is out of range. Give seconds above 0.")
    if time_limit is not None and not (reorder or method == "milp"):
        raise InputError(f"time limit: {method} always runs to the optimum. Leave the limit out.")
    from cell_scheduler.welding import assignment

    threads = threads or len(os.sched_getaffinity(0))
    order = np.arange(len(cell))
    optimal = True
    if reorder:
        from cell_scheduler.welding.reorder import reorder as search

        order, machines, optimal = search(cell, steps, time_limit, seed, threads)
    elif method == "best":
        machines = assignment.bounded(cell, order, threads)
    elif method == "milp":
        found, optimal = milp.solve(cell, time_limit)
        if found is None:
            raise InputError("time limit: milp found no plan in time. Allow more, or use best.")
        machines = found
    else:
        machines = assignment.every_source(cell, order, threads if method == "parallel" else 1)
    machine_of = machines[np.argsort(order)].tolist()
    jobs = np.roll(order, -int(order.argmin())).tolist()
    return WeldingPlan(cell.cycle_time(jobs, machine_of), optimal, tuple(jobs), tuple(machine_of))


def load_kernel() -> None:
    """Compile what the usual types of times need, or load it from Numba's cache."""
    for kind in (np.int32, np.int64, np.float64):
        times = np.arange(2 * 256 * 256, dtype=kind).reshape(2, 256, 256) % 97
        cell = WeldingCell(times[:, 0], times)
        plan_welding(cell, "sequential")
        plan_welding(cell, reorder=True, steps=1)
