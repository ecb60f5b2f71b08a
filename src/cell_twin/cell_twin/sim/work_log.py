"""Who did which operation when: the rows of a schedule."""

from collections.abc import Iterable
from dataclasses import dataclass

from cell_model.state.tasks import Phase, Task


@dataclass(frozen=True)
class Stretch:
    """Unbroken work on one task by the same resources, without its changeover.

    `units` were finished in it. A loading or unloading has none, and is by the machine and then
    its tender.
    """

    order: str
    operation: str
    batch: int
    phase: Phase
    units: int
    by: tuple[str, ...]
    start: float
    end: float


@dataclass
class _Entry:
    task: Task
    start: float
    end: float
    units_before: int
    units: int
    open: bool = False


class WorkLog:
    """Is told by each task's lead when work begins and stops.

    Of the tasks that were `begun` before the run, the units finished by then are left out.
    """

    def __init__(self, begun: Iterable[str] = ()) -> None:
        self._begun = set(begun)
        self._earlier_units: dict[str, int] = {}
        self._entries: list[_Entry] = []
        self._latest: dict[str, _Entry] = {}

    def is_open(self, task: Task) -> bool:
        """Return whether a task was being worked on when it was last noted."""
        return task.id in self._latest and self._latest[task.id].open

    def note(self, now: float, task: Task, units: int, *, working: bool) -> None:
        """Note a task's finished units in all, and whether it is worked on from now."""
        entry = self._latest.get(task.id)
        if not (entry and entry.task.by == task.by and (entry.open or entry.end == now)):
            if task.id in self._begun:
                self._earlier_units.setdefault(task.id, units)
            before = entry.units if entry else self._earlier_units.get(task.id, 0)
            if not working and units <= before:
                return
            entry = self._latest[task.id] = _Entry(task, now, now, before, before)
            self._entries.append(entry)
        entry.end = now
        entry.units = max(entry.units, units)
        entry.open = working

    def stretches(self) -> tuple[Stretch, ...]:
        """Return the work in the order in which it began."""
        stretches = map(_stretch, self._entries)
        return tuple(one for one in stretches if one.units or one.start < one.end)


def _stretch(entry: _Entry) -> Stretch:
    task = entry.task
    units = 0 if task.machine else entry.units - entry.units_before
    by = (task.machine, *task.by) if task.machine else task.by
    name = (task.order, task.operation, task.batch, task.phase)
    return Stretch(*name, units, by, entry.start, entry.end)
