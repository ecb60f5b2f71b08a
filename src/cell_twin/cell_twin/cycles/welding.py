"""A welding cell at work: one set-up or weld at a time, in the plan's order."""

import random
from collections.abc import Iterator, Sequence
from itertools import pairwise

import simpy

from cell_scheduler.welding import WeldingCell, WeldingPlan
from cell_scheduler.welding.welding_cell import Task
from cell_twin.cycles.results import Bar


def bars(cell: WeldingCell, plan: WeldingPlan) -> Iterator[Bar]:
    """Yield one cycle as planned."""
    now = 0.0
    for task in cell.tasks(plan.order, plan.assignment):
        row, job, set_up = cell.machines[task.machine], cell.jobs[task.job], now + task.setup
        yield Bar(row, "set-up", f"{cell.jobs[task.after]} to {job}", now, set_up)
        yield Bar(row, "weld", job, set_up, now := set_up + task.processing)


def play(tasks: Sequence[Task], cycles: int, variation: float, seed: int) -> list[float]:
    """Return each cycle's seconds. Every time is gamma-distributed around the planned one."""
    env, draw, ends = simpy.Environment(), random.Random(seed), [0.0]

    def work() -> Iterator[simpy.Event]:
        for _ in range(cycles):
            for task in tasks:
                for seconds in (task.setup, task.processing):
                    luck = draw.gammavariate(variation**-2, variation**2) if variation else 1
                    yield env.timeout(seconds * luck)
            ends.append(env.now)

    env.run(env.process(work()))  # type: ignore[arg-type]
    return [end - start for start, end in pairwise(ends)]
