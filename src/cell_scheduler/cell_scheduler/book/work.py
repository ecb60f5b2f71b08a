"""What the events of tasks do to the tasks and to their orders."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from cell_model.errors import UnknownEventError
from cell_model.state.orders import OrderState
from cell_model.state.tasks import Phase, Task, task_id
from cell_scheduler.book import events, order_view
from cell_scheduler.book.copies import changed
from cell_scheduler.book.notices import Notices
from cell_scheduler.book.orders import Orders
from cell_scheduler.book.task_book import TaskBook, stint_of, tended_id, visit_id
from cell_scheduler.pace import DEVICES, Paces
from cell_scheduler.yields import Yields


@dataclass
class Work(Orders):
    """The part of the order book that holds the orders with their tasks, and what those teach."""

    tasks: TaskBook = field(default_factory=TaskBook)
    absences: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each worker who is away, the start time of each reason."""
    off_shift: set[str] = field(default_factory=set)
    """The devices that are outside their shifts."""
    halted_arms: set[str] = field(default_factory=set)
    notices: Notices = field(default_factory=Notices)
    yields: Yields = field(default_factory=Yields)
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
        task = self.tasks.resumed(task, by_hand=event.by_hand)
        self.arrived.pop(task.id, None)
        self.loads.of_task.pop(task.id, None)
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
                if task.id not in self.tasks.by_hand and self._is_last(task):
                    self._count_good(task.order)
            case events.UnitsBooked():
                self._book_units(replace(task, good=event.good), time)
            case events.TaskRecalled():
                self._recall(task, time)
            case events.TaskAllowed():
                allowed = max(event.units, task.units)
                self._put_task(changed(task, allowed=allowed, setting_up=False), time)
            case events.TenderCalled():
                self._call_tender(task, event)
            case events.TaskHandedOver():
                self._hand_over(task, event)
            case events.TaskStopped():
                self._end_task(task, time)
                if event.failure:
                    self.failures_since_start[task.lead] += 1
                    self._update(task.order, reason=event.failure)
                    self._wind_down(task.order, time)
            case _:
                raise UnknownEventError(event)

    def _is_last(self, task: Task) -> bool:
        routing = self.batches[task.order].routing
        return not routing.followers[routing.index[task.operation]]

    def _book_units(self, task: Task, time: float) -> None:
        """Store a task with other counts. What a worker books has had its parts."""
        if task.id in self.tasks.by_hand:
            task = replace(task, units=max(task.units, task.good + task.rejected))
        self._put_task(task, time)
        self._count_good(task.order)

    def _call_tender(self, task: Task, event: events.TenderCalled) -> None:
        visit = Task(
            visit_id(task, event.phase, self.open[task.order].put_back),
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
        new = replace(
            old,
            by=event.by,
            start=event.time,
            end=None,
            changeover=max(0.0, old.changeover - worked),
            waited=0.0,
            starved=0.0,
            earlier=(*old.earlier, stint_of(old)),
        )
        self.tasks.add(new, by_hand=True)
        self._put_task(new, event.time)

    def _finish_task(self, task: Task, event: events.TaskDone) -> None:
        time = event.time
        by_hand = task.id in self.tasks.by_hand
        good = task.quantity - task.rejected
        units = max(task.units, task.quantity)
        self._end_task(replace(task, units=units, good=good, finished=True), time)
        if by_hand:
            self.notices.dismiss(event.lead)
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
        self.yields.count_pass(task.product, task.operation, task.quantity)
        batches = self.batches[task.order]
        step = batches.routing.index[task.operation]
        self._update(task.order, batches.with_end(step, task.batch))
        self._note_arrivals(task.order, task.batch, batches.routing.followers[step], time)
        self._count_good(task.order)

    def _note_arrivals(self, order_id: str, batch: int, steps: Iterable[int], time: float) -> None:
        """Note which of some steps a batch has got to, and forget those that it is not at."""
        batches = self.batches[order_id]
        for at in steps:
            step = batches.routing.steps[at]
            if step.after and batches.is_ready(at, batch):
                self.arrived.setdefault(task_id(order_id, step.id, batch), time)
            else:
                self.arrived.pop(task_id(order_id, step.id, batch), None)

    def _count_good(self, order_id: str) -> None:
        """Count the finished batches' units, and those that are through a batch's last task."""
        batches, tasks = self.batches[order_id], self.tasks
        good = batches.finished_units
        for task in (*tasks.under_way.values(), *tasks.put_back.values()):
            if task.order == order_id and task.phase is Phase.WORK and task.units:
                left = sum(not mask >> (task.batch - 1) & 1 for mask in batches.ended)
                if left == 1:
                    by_device = task.id in tasks.under_way and task.id not in tasks.by_hand
                    sound = (task.units if by_device else task.inherited) - task.rejected
                    good += min(max(task.good, sound), batches.size(task.batch))
        if good != self.open[order_id].good:
            self._update(order_id, good=good)

    def _end_if_complete(self, order_id: str, time: float) -> None:
        if self.batches[order_id].complete:
            self._end(order_id, OrderState.DONE, worker_end=time)

    def _wind_down(self, order_id: str, time: float) -> None:
        """Take an order's tasks from the workers, and have its devices stop."""
        for task in self.tasks.of_order(order_id):
            if task.id in self.tasks.by_hand:
                self._drop_task(task, time)
            else:
                self._recall(self.tasks.under_way[task.id], time)
        self._update(order_id, state=OrderState.CANCELLING)

    def _recall(self, task: Task, time: float) -> None:
        self._put_task(replace(self._starving(task, None, time), stopping=True), time)

    def _drop_task(self, task: Task, time: float) -> None:
        """End a task whose order is cancelled or has failed, and tell its workers."""
        if task.id in self.tasks.by_hand:
            self.notices.order_ended(task, self.revision, failed=bool(self.open[task.order].reason))
        self._end_task(self.tasks.under_way[task.id], time)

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
        task = self.tasks.timed(
            task, time, self.absences.keys() | self.off_shift | self.halted_arms
        )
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
