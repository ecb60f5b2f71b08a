"""The rule for a worker at a bench, which the benches node and the twin share."""

from collections.abc import Sequence
from typing import NamedTuple

from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import WorkerState
from cell_model.state.tasks import OrderProgress, Phase, Task
from worker_hmi.benches.assembly import Assembly, Levels, Need
from worker_hmi.benches.breaks import Breaks


class BenchNews(NamedTuple):
    """What the scheduler has yet to learn of a bench."""

    progress: OrderProgress | None
    done: bool
    on_break: bool | None


class Bench:
    """One worker's bench. With the hidden `truth`, the worker is simulated.

    A simulated worker presses Done and takes breaks. Of a person, only the draw of parts is told.
    Nothing is told of a task that another worker leads.
    """

    def __init__(self, plant: Plant, worker: str, truth: Simulation | None) -> None:
        self._plant = plant
        self._truth = truth
        self._station = plant.floor.station_of.get(worker) if plant.floor else None
        self._assembly: Assembly | None = None
        self.breaks = Breaks(truth.breaks(worker) if truth else ())

    def advance(
        self,
        now: float,
        worker: WorkerState,
        task: Task | None,
        stock: Levels | None,
        colleagues: Sequence[WorkerState] = (),
    ) -> BenchNews:
        """Work on up to the present, given the worker and their task as the book has them.

        The paces of `colleagues` tell how far people had got with a task that they handed over.
        """
        on_break = self.breaks.take_news(now)
        if task is None or task.lead != worker.id:
            self._assembly = None
            return BenchNews(None, False, on_break)
        if self._assembly is None or not self._assembly.follows(task):
            self._assembly = self._take_up(task, (worker, *colleagues))
        away = bool(worker.away or on_break or task.away)
        progress = self._assembly.advance(now, task, stock, away=away)
        left_at = self.breaks.began_at(now) if on_break else None
        worked_until = now if left_at is None else left_at
        done = bool(self._truth and not worker.away and self._assembly.finished(worked_until, task))
        # Done ends a break, so the break is told after it.
        return BenchNews(progress, done, None if done else on_break)

    def units_done(self, now: float, task: Task) -> int:
        """Return the finished units of the task that was last advanced, with earlier crews'."""
        return self._assembly.units_done(now, task) if self._assembly else 0

    def next_wake(self, now: float, task: Task | None) -> float:
        """Return when to advance again, even without news."""
        wake = self.breaks.next_change(now)
        return min(wake, self._assembly.next_wake(now, task)) if self._assembly and task else wake

    def _take_up(self, task: Task, workers: Sequence[WorkerState]) -> Assembly:
        inherited = float(task.inherited)
        for stint in task.earlier:
            if unit_time := self._unit_time(task, stint.worker or "", workers):
                inherited += stint.seconds / unit_time
        need = None
        if self._station and (parts := task.parts(self._plant)):
            need = Need(self._station.id, parts, shared=len(self._station.resources) > 1)
        return Assembly(task, self._unit_time(task, task.lead, workers), need, inherited)

    def _unit_time(self, task: Task, name: str, workers: Sequence[WorkerState]) -> float:
        """Return a worker's true seconds for a unit if they are simulated, or else the expected."""
        standard = task.standard_time(self._plant)
        if task.phase is not Phase.WORK:
            return standard
        if self._truth is None:
            return standard * next((one.factor(task) for one in workers if one.id == name), 1.0)
        operation = self._plant.product[task.product].operation[task.operation]
        mean = self._truth.mean_time(name, task.product, operation, standard)
        return mean * self._truth.luck(name, task.order if task.whole else task.id)
