"""Taking resources out of service, and their tasks from them."""

from collections.abc import Collection

from cell_model.errors import quote, suggest
from cell_model.state.orders import OUT_OF_SERVICE
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import Phase, Task
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper


class Service:
    """A command either raises RefusedError and changes nothing, or is safe to repeat."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper
        self._book = keeper.book
        self._plant = keeper.plant
        self._tasks = keeper.book.tasks
        self.lost: Collection[str] = ()
        """The devices that the supervisor has lost, and that will not say when they are at rest."""

    def disable(self, now: float, name: str, done: int | None = None) -> None:
        """Take a resource out of service. `done` settles the units of a device's task at once."""
        self._check_known(name)
        task = None if done is None else self._task_led_by(name)
        if task and done is not None and not task.units <= done <= task.allowed:
            message = f"done: {done} cannot be right. It is {task.units} to {task.allowed}."
            raise RefusedError(Reason.INVALID, message)
        if name in self._plant.worker:
            self._keeper.set_absent(now, name, OUT_OF_SERVICE, absent=True)
        elif name not in self._book.out_of_service:
            self._keeper.record(events.DeviceServiceChanged(now, name, in_service=False))
        if task and done is not None:
            self._stop(now, task, done)
        self.withdraw_tasks(now)

    def enable(self, now: float, name: str) -> None:
        """Bring a resource back into service, and forget its failures."""
        self._check_known(name)
        if name in self._plant.worker:
            self._keeper.set_absent(now, name, OUT_OF_SERVICE, absent=False)
        elif name in self._book.out_of_service or self._book.failures_since_start[name]:
            self._keeper.record(events.DeviceServiceChanged(now, name, in_service=True))

    def withdraw_tasks(self, now: float) -> None:
        """Put back each task that needs a resource which is out of service, once it is at rest."""
        disabled = self._book.disabled()
        for name in list(self._tasks.under_way) if disabled else ():
            task = self._tasks.under_way.get(name)
            if task is None or not self._is_stranded(task, disabled):
                continue
            if not self._keeper.has_node(task):
                self._keeper.put_back(now, task, events.Cause.OUT_OF_SERVICE)
            elif task.lead in self.lost:
                self._stop(now, task, task.units)
            else:
                self._recall(now, task)

    def _is_stranded(self, task: Task, disabled: frozenset[str]) -> bool:
        if not disabled.isdisjoint(task.by):
            return True
        if task.phase is not Phase.WORK or task.units < task.allowed:
            return False
        crews = self._plant.crews(task.product, task.operation)
        own = (crew for crew in crews if (crew.by, crew.mode) == (task.by, task.mode))
        return any(not crew.can_do_without(disabled) for crew in own)

    def _recall(self, now: float, task: Task) -> None:
        if not task.stopping:
            self._keeper.record(events.TaskRecalled(now, task.order, task.id))

    def _stop(self, now: float, task: Task, units: int) -> None:
        self._recall(now, task)
        self._keeper.report(now, task.progress(units, stopped=True))

    def _task_led_by(self, device: str) -> Task | None:
        """Return a device's operation or, if it leads none, its visit to a machine."""
        names = (self._tasks.working.get(device), self._tasks.tending.get(device))
        tasks = (self._tasks.under_way[name] for name in names if name)
        return next(
            (t for t in tasks if t.lead == device and t.id not in self._tasks.by_hand), None
        )

    def _check_known(self, name: str) -> None:
        known = [*self._plant.kind, *(mau.id for mau in self._plant.maus)]
        if name not in known:
            message = f"There is no cobot, machine, MAU or worker {quote(name)}."
            raise RefusedError(Reason.UNKNOWN, f"{message} {suggest(name, known)}")
