"""Keeping devices going: ending their changeovers, and sending tenders to machines."""

import math
from collections.abc import Set as AbstractSet

from cell_model.plant.plant import Plant
from cell_model.plant.routing import Mode
from cell_model.state.tasks import Phase, Task
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper
from cell_scheduler.book.task_book import tended_id
from cell_scheduler.options.options import TIE


def works_unit_by_unit(plant: Plant, by: tuple[str, ...]) -> bool:
    """Return whether a device is allowed one unit at a time, so that it can be called away."""
    return len(by) == 1 and by[0] in plant.tenders


def first_allowance(plant: Plant, by: tuple[str, ...], mode: Mode, quantity: int) -> int:
    """Return how many units a device may do once it is set up."""
    if mode.tended_by:
        return 0
    return 1 if works_unit_by_unit(plant, by) else quantity


class Tending:
    """Acts for the tasks that devices lead. It goes on in a paused cell, as their work does."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper
        self._plant = keeper.plant
        self._tasks = keeper.book.tasks

    def serve(self, now: float, present: AbstractSet[str]) -> None:
        """Give each waiting device what it needs next. The longest waiting machine goes first."""
        self._recall_absent_tenders(now, present)
        for task in self._of_devices():
            if task.setting_up and task.worked(now) >= task.changeover - TIE:
                mode = task.mode_in(self._plant)
                self._allow(now, task, first_allowance(self._plant, task.by, mode, task.quantity))
        for task in self._waiting():
            if task.mode_in(self._plant).tended_by:
                self._tend(now, task, present)
        for task in self._waiting():
            if not (task.mode_in(self._plant).tended_by or task.lead in self._tasks.tending):
                self._go_on(now, task)

    def next_set_up_end(self, now: float) -> float:
        """Return when a device will next be set up."""
        running = (t for t in self._of_devices() if t.setting_up and t.held_since is None)
        return min((now + task.changeover - task.worked(now) for task in running), default=math.inf)

    def _recall_absent_tenders(self, now: float, present: AbstractSet[str]) -> None:
        """Take a loading or unloading from a worker who has left, if a colleague can do it."""
        for tender, name in list(self._tasks.tending.items()):
            if tender not in present and name in self._tasks.by_hand:
                visit = self._tasks.under_way[name]
                if self._tender_for(self._tasks.under_way[tended_id(visit)], present):
                    self._keeper.record(events.TaskStopped(now, visit.order, name))

    def _of_devices(self) -> list[Task]:
        return [
            task
            for task in self._tasks.under_way.values()
            if task.phase is Phase.WORK and task.id not in self._tasks.by_hand and not task.stopping
        ]

    def _waiting(self) -> list[Task]:
        waiting = (t for t in self._of_devices() if not t.setting_up and t.units >= t.allowed)
        return sorted(waiting, key=lambda task: task.held_since or 0.0)

    def _go_on(self, now: float, task: Task) -> None:
        if task.units >= task.quantity:
            self._keeper.record(self._keeper.reports.done(now, task))
        elif works_unit_by_unit(self._plant, task.by) or task.mode_in(self._plant).tended_by:
            self._allow(now, task, task.units + 1)
        else:
            self._allow(now, task, task.quantity)

    def _allow(self, now: float, task: Task, units: int) -> None:
        self._keeper.record(events.TaskAllowed(now, task.order, task.id, units))

    def _tend(self, now: float, task: Task, present: AbstractSet[str]) -> None:
        if any(visit.machine == task.lead for visit in self._tasks.under_way.values()):
            return
        mode = task.mode_in(self._plant)
        if mode.unload and task.unloaded < task.units:
            phase = Phase.UNLOAD
        elif mode.load and task.units < task.quantity:
            phase = Phase.LOAD
        else:
            self._go_on(now, task)
            return
        if task.lead in present and (tender := self._tender_for(task, present)):
            by_hand = tender in self._plant.worker
            self._keeper.record(
                events.TenderCalled(now, task.order, task.id, phase, tender, by_hand)
            )

    def _tender_for(self, task: Task, present: AbstractSet[str]) -> str | None:
        """Return a tender who is free, or else one who can leave their own task."""
        tenders = [
            tender
            for crew in self._plant.crews(task.product, task.operation)
            if (crew.by, crew.mode) == (task.by, task.mode)
            for tender in crew.tenders
            if tender in present and tender not in self._tasks.tending
        ]
        free = (tender for tender in tenders if tender not in self._tasks.working)
        return next(free, None) or next(filter(self._can_leave, tenders), None)

    def _can_leave(self, tender: str) -> bool:
        """A worker leaves at once and a cobot between two units, but neither leaves a partner."""
        own = self._tasks.under_way[self._tasks.working[tender]]
        if own.id in self._tasks.by_hand:
            return len(own.by) == 1 or own.held_since is not None
        at_rest = own.units >= own.allowed or bool(own.waiting_for)
        return len(own.by) == 1 and at_rest and not own.stopping
