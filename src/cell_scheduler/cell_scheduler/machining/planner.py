"""Choosing a method for a machining cell, and running it."""

import math

from cell_model.errors import InputError, quote, suggest
from cell_scheduler.machining import exact, mopso
from cell_scheduler.machining.machining_cell import MachiningCell
from cell_scheduler.machining.measures import Front, measure_front

METHODS = ("best", "mopso", "epsilon")
MOST_POINTS = 1000
_POINTS = {"best": 100, "epsilon": 20}


def plan_machining(
    cell: MachiningCell,
    method: str = "best",
    *,
    breakdowns: bool = True,
    points: int | None = None,
    seed: int = 0,
) -> Front:
    """Return the trade-off between the S2 cycle's time and a part's cost, or raise InputError.

    Without `breakdowns`, it is the one plan with the shortest cycle at nominal speed.
    """
    if method not in METHODS:
        raise InputError(f"method: this planner has no {quote(method)}. {suggest(method, METHODS)}")
    if points is not None and method == "mopso":
        raise InputError(f"points: mopso keeps up to {mopso.REPOSITORY}. Leave the number out.")
    if points is not None and not 2 <= points <= MOST_POINTS:
        raise InputError(f"points: {points} is out of range. Give 2 to {MOST_POINTS}.")
    cell = cell if breakdowns else without_breakdowns(cell)
    check_availability(cell)
    best, proven = exact.front(cell, points or _POINTS["best"])
    if method == "mopso":
        return measure_front(mopso.front(cell, seed), best, optimal=False)
    if method == "epsilon":
        from cell_scheduler.machining import epsilon

        return measure_front(epsilon.front(cell, points or _POINTS[method]), best, optimal=False)
    return measure_front(best, best, optimal=proven)


def without_breakdowns(cell: MachiningCell) -> MachiningCell:
    """Return the cell with machines that never stop, at nominal speed."""
    return cell.changed(shocks=0.0, top_speed=1.0)


def check_availability(cell: MachiningCell) -> None:
    """Raise InputError if no plan is available enough."""
    most = cell.points([0] * len(cell.operations), cell.work)[0].availability
    if most < cell.least_availability or (cell.least_availability == 1 and cell.downtime_per_wear):
        reachable = math.floor(most * 1e4 - 1e-9) / 1e4
        raise InputError(
            f"least_availability: {cell.least_availability:g} cannot be met. No plan exceeds "
            f"{reachable:g}, so write that or less, or make stops shorter or rarer."
        )


def shortest_cycles(cell: MachiningCell) -> dict[str, float]:
    """Return the least time per part of each robot cycle, at nominal speed and without stops."""
    work, evenest = cell.work, exact.front(without_breakdowns(cell), 1)[0][0]
    # S12S21 is shortest when each part is made whole on one machine, the two taking turns.
    return {
        "S1": cell.s1(work, 0),
        "S2": evenest.cycle_time,
        "S12S21": cell.s12s21((0, work), (work, 0)),
    }
