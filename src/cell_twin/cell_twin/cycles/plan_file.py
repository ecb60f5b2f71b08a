"""Reading back what `cell plan --json` printed, or a plan written in its form.

The figures in the file are not trusted: they are worked out again for the cell at hand.
"""

from pathlib import Path
from typing import Any

import numpy as np

from cell_model.errors import InputError, quote
from cell_model.files.json_file import JsonFile
from cell_scheduler.machining import MachiningCell, Point
from cell_scheduler.welding import WeldingCell, WeldingPlan


def welding_plan(path: Path, cell: WeldingCell) -> WeldingPlan:
    """Return the plan in a file, or raise InputError."""
    data = JsonFile(path, bulk=True).data
    size = len(cell)
    order = _numbers(f"{path}: ", data, "order", size, 0, size - 1)
    assignment = _numbers(f"{path}: ", data, "assignment", size, 0, 1)
    if len(set(order)) < size:
        raise InputError(f"{path}: order: names a job twice. List each once.")
    for job, on in enumerate(assignment):
        if cell.barred[on, job]:
            name = quote(cell.jobs[job])
            raise InputError(f"{path}: assignment[{job}]: {name} is barred there. Write {1 - on}.")
    return WeldingPlan(cell.cycle_time(order, assignment), False, order, assignment)


def machining_plans(path: Path, cell: MachiningCell) -> tuple[tuple[Point, ...], int]:
    """Return the plans in a file and the index of their knee, or raise InputError."""
    data = JsonFile(path, bulk=True).data
    size = len(cell.operations)
    if not (isinstance(data, dict) and isinstance(data.get("front"), list) and data["front"]):
        raise InputError(f"{path}: has no front. Give it what cell plan machining --json prints.")
    points = []
    times = np.array(cell.operations)
    for at, entry in enumerate(data["front"]):
        place = f"{path}: front[{at}]."
        machine = _numbers(place, entry, "machine", size, 0, 1)
        speed = _numbers(place, entry, "speed", size, 1.0, cell.top_speed)
        loads = np.bincount(machine, times / speed, 2)
        wear = cell.wear(times, np.array(speed)).sum()
        cycle_time, cost, availability = map(float, cell.figures(loads, wear))
        points.append(Point(cycle_time, cost, availability, machine, speed))
    knee = data.get("knee")
    return tuple(points), knee if type(knee) is int and 0 <= knee < len(points) else 0


def _numbers(
    place: str, data: object, key: str, count: int, low: float, high: float
) -> tuple[Any, ...]:
    values = data.get(key) if isinstance(data, dict) else None
    kinds = (int, type(low))
    if not (
        isinstance(values, list)
        and len(values) == count
        and all(type(value) in kinds and low <= value <= high for value in values)
    ):
        raise InputError(
            f"{place}{key}: does not fit this cell. Give {count} numbers from {low:g} to {high:g}."
        )
    return tuple(values)
