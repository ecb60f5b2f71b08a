"""Turning what workers and devices report of their tasks into events."""

from collections.abc import Iterator

from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.plant.routing import ASSEMBLE, PICK, WORKER
from cell_model.state.orders import OrderState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import OrderProgress, Phase, Stage, Task, task_id
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.task_book import tended_id

_DOUBLE_PRESS = 2.0
"""Seconds after a worker's Done in which another that names no task is a repeat."""

_OPERATIONS = {Stage.PICK: PICK, Stage.ASSEMBLY: ASSEMBLE}


class Reports:
    """News that is out of date gives no event. The caller applies each event before the next."""

    def __init__(self, book: OrderBook, plant: Plant) -> None:
        self._book = book
        self._plant = plant

    def flaw(self, news: OrderProgress) -> str | None:
        """Return why news cannot be right, as opposed to being late or repeated."""
        task = self._task_of(news)
        if task is None:
            if not (news.task or news.stage in _OPERATIONS):
                return "it names neither a task nor a stage"
            if news.task and not news.task.startswith(f"{news.order}/"):
                return f"{quote(news.order)} has no task {quote(news.task)}"
            return None if self._book.find(news.order) else f"there is no order {quote(news.order)}"
        ordered = self._book.open[task.order].quantity
        if news.units > max(
            task.quantity, ordered, self._book.quantity_before_cut.get(task.order, 0)
        ):
            return f"{quote(task.order)} does not have {news.units} units"
        if news.waiting_for not in (None, task.waiting_for, *task.parts(self._plant)):
            return f"{quote(task.id)} needs no part {quote(news.waiting_for)}"
        return None

    def progress(self, now: float, news: OrderProgress) -> Iterator[events.Event]:
        """Yield what follows from news of a device or a bench."""
        task = self._task_of(news)
        if task is None or not (news.task or task.whole):
            return
        by_hand = task.id in self._book.tasks.by_hand
        # An arm may have gone past a quantity that was lowered, and those parts are drawn too.
        before_cut = 0 if by_hand else self._book.quantity_before_cut.get(task.order, 0)
        units = min(news.units, max(task.allowed, before_cut))
        waits = (None, False) if task.stopping else (news.waiting_for, news.broken)
        if units > task.units or (units == task.units and waits != (task.waiting_for, task.broken)):
            yield events.Progressed(now, task.order, task.id, units, *waits)
        if by_hand:
            return
        if self._book.open[task.order].state is OrderState.CANCELLING:
            if news.stopped:
                yield events.TaskStopped(now, task.order, task.id)
        elif units >= task.quantity and not self._awaits_unloading(task):
            yield self.done(now, self._book.tasks.under_way[task.id])
        elif task.stopping:
            if news.stopped:
                yield from self.put_back(now, task, events.Cause.OUT_OF_SERVICE)
        elif news.failure and units < task.quantity:
            yield events.TaskStopped(now, task.order, task.id, news.failure)

    def put_back(self, now: float, task: Task, cause: events.Cause) -> list[events.Event]:
        """Return the events that take a task from its crew, with any visit to its machine."""
        visits = (one for one in self._book.tasks.of_order(task.order) if tended_id(one) == task.id)
        return [events.TaskPutBack(now, task.order, one.id, cause) for one in (*visits, task)]

    def pressed(self, now: float, worker: str, order_id: str, task_name: str) -> Task | None:
        """Return the task that a worker's Done ends, or None for a repeat; or raise."""
        tasks = self._book.tasks
        task = tasks.under_way.get(task_name) if task_name else tasks.of(worker)
        theirs = (one for one in reversed(tasks.recent) if one.finished and worker in one.by)
        if task and task.order == order_id and worker in task.by:
            last = None if task_name or task.whole else next(theirs, None)
            repeat = last and last.order == order_id and now - (last.end or 0.0) < _DOUBLE_PRESS
            return None if repeat else task
        order = self._book.find(order_id)
        if order and order.worker == worker and order.state is OrderState.DONE:
            return None
        if any(one.order == order_id and task_name in ("", one.id) for one in theirs):
            return None
        on_bench = tasks.of(worker)
        if on_bench and on_bench.order == order_id:
            message = f"{quote(worker)} has another task of {quote(order_id)} by now."
        else:
            held = quote(on_bench.order) if on_bench else "no order"
            message = f"{quote(worker)} is assembling {held}, not {quote(order_id)}."
        raise RefusedError(Reason.CONFLICT, message)

    def confirmed(self, worker: str, task_name: str, units: int) -> OrderProgress | None:
        """Return the news of a machine that a worker confirms, or None for a repeat; or raise."""
        tasks = self._book.tasks
        task = tasks.under_way.get(task_name)
        if task is None and any(one.id == task_name and one.finished for one in tasks.recent):
            return None
        machine = self._plant.machine.get(task.lead) if task else None
        if task is None or machine is None:
            raise RefusedError(Reason.CONFLICT, f"No machine has the task {quote(task_name)}.")
        if {worker, WORKER}.isdisjoint(machine.confirmed_by or ()):
            message = f"{quote(worker)} is not among those who confirm {quote(machine.id)}."
            raise RefusedError(Reason.CONFLICT, message)
        if units > task.allowed:
            message = f"{quote(machine.id)} has been given {task.allowed} units, not {units}."
            raise RefusedError(Reason.CONFLICT, message)
        return task.progress(units)

    def check_notice(self, worker: str) -> None:
        """Raise RefusedError if a worker may take another task for the one on their bench."""
        if notice := self._book.notices.unread.get(worker):
            message = f"{' '.join(notice.text.splitlines())} Acknowledge this notice first."
            raise RefusedError(Reason.CONFLICT, message)

    def done(
        self, now: float, task: Task, *, timed: bool = True, pressed_at: float | None = None
    ) -> events.TaskDone:
        """Return the end of a task, with the lead's pace if its time can be trusted."""
        by_hand = task.id in self._book.tasks.by_hand
        # Done during a wait means that the wait was not what the book took it for.
        in_doubt = (by_hand and task.held_since is not None) or task.earlier or task.inherited
        pace = None
        if timed and task.phase is Phase.WORK and not in_doubt:
            worked = task.worked(now) - task.changeover
            standard = task.quantity * task.standard_time(self._plant)
            if worked > 0 and standard > 0 and task.id not in self._book.tasks.interrupted:
                pace = worked / standard
        if pressed_at is not None:
            ends = (one.end or 0.0 for one in self._book.tasks.recent if one.order == task.order)
            pressed_at = min(max(pressed_at, task.start, *ends), now)
        return events.TaskDone(now, task.order, task.id, task.lead, pace, pressed_at)

    def _task_of(self, news: OrderProgress) -> Task | None:
        name = news.task or task_id(news.order, _OPERATIONS.get(news.stage, ""), 1)
        return self._book.tasks.under_way.get(name)

    def _awaits_unloading(self, task: Task) -> bool:
        return task.phase is Phase.WORK and bool(task.mode_in(self._plant).unload)
