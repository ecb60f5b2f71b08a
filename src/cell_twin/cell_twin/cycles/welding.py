"""Simulating a welding cell: one set-up or weld at a time, in the plan's order."""

import random
from collections.abc import Iterator, Sequence

from cell_scheduler.welding import WeldingCell, WeldingPlan
from cell_scheduler.welding.welding_cell import Task
from cell_twin.cycles.results import Bar


def bars(cell: WeldingCell, plan: WeldingPlan) -> Iterator[Bar]:
    """Yield one cycle as planned."""
    now = 0.0
    for task in cell.tasks(plan.order, plan.assignment):
        machine = cell.machines[task.machine]
        job = cell.jobs[task.job]
        yield Bar(machine, "set-up", f"{cell.jobs[task.after]} to {job}", now, now + task.setup)
        now += task.setup
        yield Bar(machine, "weld", job, now, now + task.processing)
        now += task.processing


def play(tasks: Sequence[Task], cycles: int, variation: float, seed: int) -> list[float]:
    """Return each cycle's seconds. Every time is gamma-distributed around the planned one."""
    draw = random.Random(seed)
    planned = [seconds for task in tasks for seconds in (task.setup, task.processing)]

    def factor() -> float:
        return draw.gammavariate(variation**-2, variation**2) if variation else 1.0

    return [sum(seconds * factor() for seconds in planned) for _ in range(cycles)]
