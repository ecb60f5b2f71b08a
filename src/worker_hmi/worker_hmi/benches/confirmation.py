"""The rule by which simulated workers confirm a machine without a node, live and in the twin."""

import math
from collections.abc import Iterable

from cell_model.commands.workers import MachineDone
from cell_model.plant.plant import Plant
from cell_model.plant.routing import WORKER
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import WorkerState
from cell_model.state.tasks import Task
from worker_hmi.benches.assembly import ROUNDING


class Confirmation:
    """Times a machine's run with its breakdowns. Then the first confirmer who is there presses."""

    def __init__(self, plant: Plant, machine: str, truth: Simulation) -> None:
        self._plant = plant
        self._machine = machine
        self._truth = truth
        named = plant.machine[machine].confirmed_by or ()
        self._confirmers = set(plant.worker if WORKER in named else named)
        self._run: tuple[str, int] | None = None
        self._run_end = math.inf
        """The seconds of work on the task after which its allowed units have run."""

    def advance(
        self, now: float, task: Task | None, workers: Iterable[WorkerState]
    ) -> MachineDone | None:
        """Return the confirmation that is due, given the machine's task as the book has it."""
        if task is None or task.lead != self._machine or task.allowed <= task.units:
            self._run = None
            return None
        if self._run != (task.id, task.allowed):
            self._run = (task.id, task.allowed)
            start = task.worked(now) if task.mode_in(self._plant).tended_by else task.changeover
            self._run_end = start + self._run_time(task)
        present = (one.id for one in workers if one.id in self._confirmers and not one.away)
        if self._has_run(now, task) and (worker := next(present, None)):
            return MachineDone(worker=worker, task=task.id, units=task.allowed)
        return None

    def next_wake(self, now: float, task: Task | None) -> float:
        """Return when the run ends, unless it has or it stands still."""
        if not (task and self._run) or task.held_since is not None or self._has_run(now, task):
            return math.inf
        return round(now + self._run_end - task.worked(now), 6)

    def _has_run(self, now: float, task: Task) -> bool:
        return task.worked(now) >= self._run_end - ROUNDING

    def _run_time(self, task: Task) -> float:
        seconds = task.standard_time(self._plant)
        total = 0.0
        for unit in range(task.units + 1, task.allowed + 1):
            stops = self._truth.breakdowns(self._machine, task.id, unit, seconds)
            total += seconds + sum(repair for _, repair in stops)
        return total
