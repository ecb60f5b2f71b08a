"""What scrap, rework, a task put back and a Done taken back do to the orders."""

from collections import Counter
from dataclasses import dataclass, field, replace

from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Phase, Task, task_id
from cell_scheduler.batches import Batches
from cell_scheduler.book import events, order_view
from cell_scheduler.book.work import Work

_UNDOABLE = 100
"""How many of the workers' last Dones can be taken back."""

_BOOKINGS = 1000
"""How many bookings of scrap are recognised when they come again."""


@dataclass(frozen=True)
class Finish:
    """A task that a worker has ended. If that ended its order, the order and batches as well."""

    task: Task
    order: Order | None = None
    batches: Batches | None = None


@dataclass
class Setbacks(Work):
    """The part of the order book that lets work go backwards."""

    finishes: dict[str, Finish] = field(default_factory=dict)
    """By task."""
    last_done: dict[str, str] = field(default_factory=dict)
    """The task of each worker's last Done, until that is taken back."""
    bookings: dict[str, None] = field(default_factory=dict)
    """The ids of the latest bookings of scrap."""

    def undoable(self, worker: str) -> Finish | None:
        """Return a worker's last finish, if it is still known."""
        return self.finishes.get(self.last_done.get(worker, ""))

    def _done(self, event: events.TaskDone) -> None:
        """End a task and perhaps its order, and keep what a worker's undo needs."""
        task = self.tasks.under_way[event.task]
        by_hand = task.id in self.tasks.by_hand
        self._finish_task(task, event)
        for name in task.by:
            self.last_done.pop(name, None)
        if task.phase is not Phase.WORK:
            return
        ended, batches = self.tasks.recent[-1], self.batches[task.order]
        self._end_if_complete(task.order, event.pressed_at or event.time)
        if by_hand:
            finish = Finish(replace(ended, good=task.good, finished=False))
            if task.order not in self.open:
                finish = Finish(finish.task, self.orders[task.order], batches)
            self.finishes[task.id] = finish
            self.last_done.update(dict.fromkeys(task.by, task.id))
            _keep_latest(self.finishes, _UNDOABLE)

    def _take_back(self, event: events.DoneTakenBack) -> None:
        finish = self.finishes.pop(event.task)
        task = finish.task
        if finish.order and finish.batches:
            self._reopen(finish.order, finish.batches)
        for at, ended in enumerate(list(self.tasks.recent)):
            if ended.id == task.id and ended.finished:
                self.tasks.recent[at] = replace(ended, good=task.good, finished=False)
        self.finished -= Counter([task.lead])
        self.loads.take_back(task.id)
        self._offer_again(task, event.time, by_hand=True)

    def _put_back(self, event: events.TaskPutBack) -> None:
        task = self.tasks.under_way[event.task]
        if by_hand := task.id in self.tasks.by_hand:
            self.notices.put_back(task, self.revision, event.cause)
        ended = self._end_task(task, event.time)
        if task.phase is Phase.WORK:
            self._offer_again(ended, event.time, by_hand=by_hand)
            self._end_if_complete(task.order, event.time)

    def _offer_again(self, task: Task, time: float, *, by_hand: bool) -> None:
        order, batches = self.open[task.order], self.batches[task.order]
        step = batches.routing.index[task.operation]
        batches = batches.with_put_back(step, task.batch)
        if batches.size(task.batch):
            self.tasks.keep(task, by_hand=by_hand)
        if not batches.routing.steps[step].after:
            batches = replace(batches, trays=_without(batches.trays, task.batch))
        fields = order_view.after_put_back(task, batches)
        self._update(order.id, batches, put_back=order.put_back + 1, **fields)
        self._note_arrivals(order.id, task.batch, (step, *batches.routing.followers[step]), time)
        self._count_good(order.id)

    def _reject(self, event: events.UnitsRejected) -> None:
        order, before = self.open[event.order], self.batches[event.order]
        routing, batch, units = before.routing, event.batch, event.units
        again = set(range(len(routing.steps)))
        if event.back_to:
            again = routing.from_on(routing.index[event.back_to])
            batches = before.with_rework(batch, units, routing.index[event.back_to])
            fields = {"rework": order.rework + units}
        else:
            batches = before if order.closed_short else before.with_more(units)
            fields = {"scrap": order.scrap + units}
            self.scrap += units
        for step in (one for one in again if before.has_started(one, batch)):
            self.yields.count_repeat(order.product, routing.steps[step].id, units)
        batches = batches.with_fewer(batch, units)
        self._update(order.id, batches, **fields, state=OrderState.IN_PROGRESS)
        for number in (batch, len(batches.sizes)):
            self._note_arrivals(order.id, number, range(len(routing.steps)), event.time)
        for operation in () if batches.size(batch) else routing.steps:
            self.tasks.put_back.pop(task_id(order.id, operation.id, batch), None)
        if task := self.tasks.under_way.get(task_id(order.id, event.operation, batch)):
            scrap, rework = (0, units) if event.back_to else (units, 0)
            task = replace(task, scrap=task.scrap + scrap, rework=task.rework + rework)
            self._book_units(task, event.time)
        self._count_good(order.id)
        self._end_if_complete(order.id, event.time)
        if event.id:
            self.bookings[event.id] = None
            _keep_latest(self.bookings, _BOOKINGS)


def _keep_latest(table: dict[str, Finish] | dict[str, None], most: int) -> None:
    if len(table) > most:
        del table[next(iter(table))]


def _without(trays: dict[int, str], batch: int) -> dict[int, str]:
    return {number: worker for number, worker in trays.items() if number != batch}
