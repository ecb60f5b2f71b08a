"""What the events of tasks do to the tasks and to their orders."""

from collections import Counter
from dataclasses import dataclass, field, replace

from cell_model.errors import UnknownEventError
from cell_model.state.orders import OrderState
from cell_model.state.tasks import Phase, Stint, Task, task_id
from cell_scheduler.book import events, order_view
from cell_scheduler.book.copies import changed
from cell_scheduler.book.orders import Orders
from cell_scheduler.book.task_book import TaskBook, tended_id, visit_id
from cell_scheduler.pace import DEVICES, Paces


@dataclass
class Work(Orders):
    """The part of the order book that holds the orders with their tasks, and what those teach."""

    tasks: TaskBook = field(default_factory=TaskBook)
    absences: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each worker who is away, the start time of each reason."""
    off_shift: set[str] = field(default_factory=set)
    """The devices that are outside their shifts."""
    paces: Paces = field(default_factory=Paces)
    device_paces: Paces = field(default_factory=lambda: Paces(DEVICES))
    finished: Counter[str] = field(default_factory=Counter)
    """How many tasks each worker has finished, not counting visits to machines."""
    failures_since_start: Counter[str] = field(default_factory=Counter)
    starved: float = 0.0
    drawn_revision: int = 0
    """The last revision at which any task reached another unit."""

    def _start_task(self, event: events.TaskStarted) -> None:
        order = self.open[event.order]
        batches = self.batches[order.id]
        step = batches.routing.index[event.operation]
        if order.state in (OrderState.QUEUED, OrderState.BUFFERED):
            self._count_overtaking(order, event.time)
        self.picks += not batches.routing.steps[step].after
        quantity = batches.size(event.batch)
        task = Task(
            task_id(order.id, event.operation, event.batch),
            order.id,
            order.product,
            event.operation,
            event.batch,
            quantity,
            event.by,
            event.mode,
            whole=batches.whole,
            tray=event.tray,
            allowed=quantity if event.allowed is None else event.allowed,
            setting_up=bool(event.changeover) and not event.by_hand,
            start=event.time,
            changeover=event.changeover,
        )
        self.arrived.pop(task.id, None)
        started = batches.with_start(step, event.batch, event.tray)
        self._update(order.id, started, **order_view.at_start(order, batches, event))
        self.tasks.add(task, by_hand=event.by_hand)
        self._put_task(task, event.time)

    def _advance_task(self, event: events.TaskEvent) -> None:
        task, time = self.tasks.under_way[event.task], event.time
        match event:
            case events.Progressed():
                task = self._starving(task, event.waiting_for, time)
                self._put_task(changed(task, units=event.units, broken=event.broken), time)
            case events.TaskAllowed():
                self._put_task(changed(task, allowed=event.units, setting_up=False), time)
            case events.TenderCalled():
                self._call_tender(task, event)
            case events.TaskHandedOver():
                self._hand_over(task, event)
            case events.TaskDone():
                self._finish_task(task, event)
            case events.TaskStopped():
                self._end_task(task, time)
                if event.failure:
                    self.failures_since_start[task.lead] += 1
                    self._update(task.order, reason=event.failure)
                    self._wind_down(task.order, time)
            case _:
                raise UnknownEventError(event)

    def _call_tender(self, task: Task, event: events.TenderCalled) -> None:
        visit = Task(
            visit_id(task, event.phase),
            task.order,
            task.product,
            task.operation,
            task.batch,
            quantity=1,
            by=(event.tender,),
            mode=task.mode,
            phase=event.phase,
            machine=task.lead,
            allowed=1,
            start=event.time,
        )
        self.tasks.add(visit, by_hand=event.by_hand)
        self._put_task(visit, event.time)
        self._retime(event.tender, event.time)

    def _hand_over(self, task: Task, event: events.TaskHandedOver) -> None:
        old = self._end_task(task, event.time)
        worked = old.worked(event.time)
        stint = Stint(old.lead or None, max(0.0, worked - old.changeover))
        new = replace(
            old,
            by=event.by,
            start=event.time,
            end=None,
            changeover=max(0.0, old.changeover - worked),
            waited=0.0,
            starved=0.0,
            earlier=(*old.earlier, stint),
        )
        self.tasks.add(new, by_hand=True)
        self._put_task(new, event.time)

    def _finish_task(self, task: Task, event: events.TaskDone) -> None:
        time = event.time
        by_hand = task.id in self.tasks.by_hand
        self._end_task(replace(task, units=max(task.units, task.quantity), finished=True), time)
        if task.phase is not Phase.WORK:
            tended = self.tasks.under_way[tended_id(task)]
            if task.phase is Phase.LOAD:
                self._put_task(replace(tended, allowed=tended.allowed + 1), time)
            else:
                self._put_task(replace(tended, unloaded=tended.units), time)
            return
        if event.lead and by_hand:
            self.finished[event.lead] += 1
        if event.lead and event.pace is not None:
            paces = self.paces if by_hand else self.device_paces
            paces.learn(event.lead, task.product, task.operation, event.pace)
        batches = self.batches[task.order]
        step = batches.routing.index[task.operation]
        batches = batches.with_end(step, task.batch)
        for follower in batches.routing.followers[step]:
            if batches.is_ready(follower, task.batch):
                operation = batches.routing.steps[follower].id
                self.arrived[task_id(task.order, operation, task.batch)] = time
        self._update(task.order, batches)
        self._end_if_complete(task.order, time)

    def _end_if_complete(self, order_id: str, time: float) -> None:
        if self.batches[order_id].complete:
            self._end(order_id, OrderState.DONE, worker_end=time)

    def _wind_down(self, order_id: str, time: float) -> None:
        """Take an order's tasks from the workers, and have its devices stop."""
        for task in self.tasks.of_order(order_id):
            if task.id in self.tasks.by_hand:
                self._end_task(task, time)
            else:
                fed = self._starving(self.tasks.under_way[task.id], None, time)
                self._put_task(replace(fed, stopping=True), time)
        self._update(order_id, state=OrderState.CANCELLING)

    def _end_task(self, task: Task, time: float) -> Task:
        task = self._put_task(changed(self._starving(task, None, time), end=time), time)
        self.tasks.remove(task)
        if task.phase is not Phase.WORK:
            self._retime(task.lead, time)
        return task

    def _starving(self, task: Task, waiting_for: str | None, time: float) -> Task:
        """Return a task with its wait for a part begun or ended."""
        if waiting_for == task.waiting_for:
            return task
        seconds = 0.0 if task.starved_since is None else max(0.0, time - task.starved_since)
        self.starved += seconds
        since = time if waiting_for else None
        starved = task.starved + seconds
        return replace(task, waiting_for=waiting_for, starved=starved, starved_since=since)

    def _retime(self, resource: str, time: float) -> None:
        """Begin or end the waits that follow from a resource's leaving or return."""
        for holders in (self.tasks.working, self.tasks.tending):
            if resource in holders:
                self._put_task(self.tasks.under_way[holders[resource]], time)

    def _put_task(self, task: Task, time: float) -> Task:
        old = self.tasks.under_way[task.id]
        task = self.tasks.timed(task, time, self.absences.keys() | self.off_shift)
        task = self.tasks.under_way[task.id] = changed(task, revision=self.revision)
        if task.phase is Phase.WORK:
            if task.units != old.units:
                self.drawn_revision = self.revision
            tasks = self.tasks.of_order(task.order)
            others = [one for one in tasks if one is not task and one.phase is Phase.WORK]
            by_hand = task.id in self.tasks.by_hand
            fields = order_view.of_task(self.open[task.order], old, task, others, by_hand=by_hand)
            if fields:
                self._update(task.order, **fields)
        return task
