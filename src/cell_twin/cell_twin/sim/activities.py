"""What each worker, cobot and machine is doing, by the order book. Replays use this too."""

from collections.abc import Mapping

from cell_model.plant.routing import ASSEMBLE, COBOT, MACHINE, PICK, WORKER
from cell_model.state.tasks import Phase, Task
from cell_model.state.utilisation import Activity
from cell_scheduler.book.task_book import TaskBook
from cell_twin.sim.timeline import IDLE, Doing, Step, Track
from worker_hmi.benches.assembly import in_changeover

_NAMED_WORK = {(COBOT, PICK): Activity.PICKING, (WORKER, ASSEMBLE): Activity.ASSEMBLING}


def doing(
    now: float, tasks: TaskBook, name: str, kind: str, known: Activity | None = None
) -> Doing:
    """Return what a resource is doing. `known` is an activity that the book cannot tell."""
    task = tasks.of(name)
    if task is None:
        return IDLE if known is None else (known, None, None, None)
    activity = known or _activity(now, tasks, task, name, kind)
    subject = task.waiting_for if activity is Activity.WAITING_FOR_PARTS else task.machine
    return activity, task.order, subject, Step(task.operation, task.batch)


def _activity(now: float, tasks: TaskBook, task: Task, name: str, kind: str) -> Activity:
    if task.waiting_for:
        return Activity.WAITING_FOR_PARTS
    if task.broken and name == task.lead:
        return Activity.BROKEN_DOWN
    if task.away or task.broken:
        return Activity.WAITING_FOR_CREW
    if task.setting_up or (task.changeover and in_changeover(now, task)):
        return Activity.CHANGEOVER
    if task.phase is not Phase.WORK:
        return Activity.TENDING
    if kind != MACHINE:
        return _NAMED_WORK.get((kind, task.operation), Activity.WORKING)
    if task.held_since is None:
        return Activity.RUNNING
    visits = (tasks.under_way[visit] for visit in tasks.tending.values())
    tended = any(visit.machine == name and not visit.away for visit in visits)
    return Activity.TENDING if tended else Activity.WAITING_FOR_TENDER


class Recorder:
    """Keeps the tracks of a simulated run.

    The resources enter their `absences`, and the `troubles` that they tell no scheduler of.
    """

    def __init__(
        self, tasks: TaskBook, kinds: Mapping[str, str], tracks: Mapping[str, Track]
    ) -> None:
        self._tasks = tasks
        self._kinds = kinds
        self._tracks = tracks
        self._tended: dict[str, str | None] = {}
        self.absences: dict[str, Activity | None] = {}
        self.troubles: dict[str, Activity | None] = {}

    def show(self, now: float, name: str) -> Activity:
        """Record a resource, its crew, and the machine that it tends. Return its own activity."""
        task = self._tasks.of(name)
        machine = task.machine if task else None
        for other in (self._tended.get(name), machine, *(task.by if task else ())):
            if other and other != name:
                self._enter(now, other)
        self._tended[name] = machine
        return self._enter(now, name)

    def _enter(self, now: float, name: str) -> Activity:
        known = self.absences.get(name) or self.troubles.get(name)
        found = doing(now, self._tasks, name, self._kinds[name], known)
        self._tracks[name].enter_at(now, *found)
        return found[0]
