"""The tasks under way: who holds them, and how long they have waited."""

from collections import deque
from collections.abc import Container
from dataclasses import dataclass, field, replace

from cell_model.plant.routing import SetUp
from cell_model.state.tasks import RECENT_TASKS, Phase, Stint, Task
from cell_scheduler.book.copies import changed


def visit_id(task: Task, phase: Phase, put_back: int) -> str:
    """Return the id of the next loading or unloading for a machine's task.

    `put_back` is how often its order has had a task put back. A unit may then be loaded a second
    time, which its tender must not take for the job that it has done.
    """
    unit = task.allowed + 1 if phase is Phase.LOAD else task.units
    name = f"{task.id}#{phase.value}{unit}"
    return f"{name}.{put_back}" if put_back else name


def tended_id(visit: Task) -> str:
    """Return the id of the machine's task that a loading or unloading is for."""
    return visit.id.rpartition("#")[0]


@dataclass
class TaskBook:
    """The tasks under way, and those that have ended lately. An erased worker's name is empty."""

    under_way: dict[str, Task] = field(default_factory=dict)
    recent: deque[Task] = field(default_factory=deque)
    by_hand: set[str] = field(default_factory=set)
    """The tasks under way that a worker leads."""
    interrupted: set[str] = field(default_factory=set)
    """The tasks that were under way at a restart, and so teach no pace."""
    working: dict[str, str] = field(default_factory=dict)
    """The operation's task that each busy resource holds."""
    tending: dict[str, str] = field(default_factory=dict)
    """The loading or unloading that each busy tender does."""
    set_up: dict[str, SetUp] = field(default_factory=dict)
    """What each resource last did, and so needs no changeover for."""
    put_back: dict[str, Task] = field(default_factory=dict)
    """The tasks that were taken from their crews, with what is done of them."""

    def of(self, resource: str) -> Task | None:
        """Return what a resource is to do now."""
        return self.under_way.get(self.tending.get(resource) or self.working.get(resource, ""))

    def of_order(self, order: str) -> list[Task]:
        """Return an order's tasks under way."""
        return [task for task in self.under_way.values() if task.order == order]

    def resumed(self, task: Task, *, by_hand: bool) -> Task:
        """Return a task that starts, with what was done of it before it was put back."""
        if (old := self.put_back.pop(task.id, None)) is None:
            return task
        quantity = task.quantity + old.rejected
        # A worker's units are only begun, so a device goes on from those that they have booked.
        finished = min(max(old.inherited, old.good + old.rejected), quantity)
        units = min(old.units, quantity) if by_hand else finished
        return replace(
            task,
            quantity=quantity,
            units=units,
            allowed=quantity if task.allowed == task.quantity else max(task.allowed, units),
            unloaded=0 if by_hand else units,
            earlier=old.earlier if by_hand else (),
            inherited=old.inherited if by_hand else finished,
            good=old.good,
            scrap=old.scrap,
            rework=old.rework,
        )

    def keep(self, task: Task, *, by_hand: bool) -> None:
        """Keep what is done of a task that has been ended unfinished."""
        if by_hand:
            self.put_back[task.id] = replace(task, earlier=(*task.earlier, stint_of(task)))
        else:
            self.put_back[task.id] = replace(task, inherited=task.units)

    def add(self, task: Task, *, by_hand: bool) -> None:
        """Give a task to its crew."""
        self.under_way[task.id] = task
        if by_hand:
            self.by_hand.add(task.id)
        for resource in filter(None, task.by):
            if task.phase is Phase.WORK:
                self.working[resource] = task.id
                self.set_up[resource] = (task.product, task.operation)
            else:
                self.tending[resource] = task.id

    def remove(self, task: Task) -> None:
        """Free the crew of a task that has its end."""
        del self.under_way[task.id]
        self.by_hand.discard(task.id)
        self.interrupted.discard(task.id)
        holders = self.working if task.phase is Phase.WORK else self.tending
        for resource in task.by:
            holders.pop(resource, None)
        self.recent.append(task)
        if len(self.recent) > RECENT_TASKS:
            self.recent.popleft()

    def timed(self, task: Task, time: float, absent: Container[str]) -> Task:
        """Return a task with its wait begun or ended. Waits that overlap count once."""
        called_away = task.phase is Phase.WORK and any(one in self.tending for one in task.by)
        away = called_away or any(one in absent for one in task.by)
        at_limit = task.id not in self.by_hand and not task.setting_up
        at_limit = at_limit and task.units >= task.allowed
        held = task.end is None and bool(away or at_limit or task.waiting_for or task.broken)
        if away != task.away:
            task = changed(task, away=away)
        if task.held_since is None:
            return changed(task, held_since=time) if held else task
        if held:
            return task
        return changed(task, held_since=None, waited=task.waited + time - task.held_since)

    def forget(self, worker: str) -> None:
        """Take a worker's name off the ended tasks."""
        if worker not in self.working:
            self.set_up.pop(worker, None)
        self.recent = deque(without_worker(task, worker) for task in self.recent)


def stint_of(task: Task) -> Stint:
    """Return the work that the lead of an ended task has spent on its units."""
    return Stint(task.lead or None, max(0.0, task.worked(task.end or 0.0) - task.changeover))


def without_worker(task: Task, worker: str) -> Task:
    """Return a task without a worker's name."""
    return replace(
        task,
        by=tuple("" if name == worker else name for name in task.by),
        tray=None if task.tray == worker else task.tray,
        earlier=tuple(replace(s, worker=None) if s.worker == worker else s for s in task.earlier),
    )
