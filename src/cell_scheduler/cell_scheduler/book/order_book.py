"""The order book: the state that results from the scheduler's events."""

from dataclasses import dataclass, field, replace

from cell_model.errors import UnknownEventError
from cell_model.state.orders import OUT_OF_SERVICE, Order, OrderState, order_time
from cell_model.state.tasks import Phase
from cell_model.times import DAY, ClockCorrection
from cell_scheduler.batches import Batches
from cell_scheduler.book import events, order_view
from cell_scheduler.book.history.history import History
from cell_scheduler.book.setbacks import Finish, Setbacks
from cell_scheduler.book.task_book import without_worker

_AT_ONCE = 60.0
"""A release time up to this many seconds before an order's arrival means "release at once"."""


@dataclass
class OrderBook(Setbacks):
    """Orders, tasks, paces and the stop flag. They change only by events and by `forget`.

    The fields are what a snapshot holds.
    """

    epoch: float | None = None
    corrections: list[ClockCorrection] = field(default_factory=list)
    paused: bool = False
    halted: bool = False
    pause_lost_at: float | None = None
    """When a restart ended a pause, until the next stop or start."""
    start_revision: int = 0
    failures_seen: set[str] = field(default_factory=set)
    """The orders that have failed since the last start, and are ordered again."""
    out_of_service: set[str] = field(default_factory=set)
    """The cobots, machines and MAUs. A worker who is sent home has that among their `absences`."""
    erased_revision: int = 0
    help_calls: dict[str, float] = field(default_factory=dict)
    """Who has called for help, and when."""
    changes: int = 0
    """How often an order's values have been changed."""
    replan_triggers: int = 0
    """How many events have made the plan out of date.

    The start of a task does not, as the plan foresees it, nor does a unit or a machine's tending.
    """
    tending_calls: int = 0
    """How often a device has done all that it was allowed, or a tender has left a machine."""
    history: History = field(default_factory=History)

    def disabled(self) -> frozenset[str]:
        """Return the devices, MAUs and workers that are out of service."""
        sent_home = (name for name, why in self.absences.items() if OUT_OF_SERVICE in why)
        return frozenset(self.out_of_service.union(sent_home))

    def forget(self, worker: str) -> None:
        """Drop what is known of a worker, except their open orders, absence and call for help."""
        self.paces.forget(worker)
        self.finished.pop(worker, None)
        self.tasks.forget(worker)
        self.history.forget(worker)
        self.notices.dismiss(worker)
        self.last_done.pop(worker, None)
        for name, finish in list(self.finishes.items()):
            if finish.task.order not in self.open:
                order = finish.order and order_view.without_worker(finish.order, worker)
                batches = finish.batches and replace(finish.batches, trays={})
                self.finishes[name] = Finish(without_worker(finish.task, worker), order, batches)
        for at, order in enumerate(list(self.recent)):
            self.orders[order.id] = self.recent[at] = order_view.without_worker(order, worker)

    def apply(self, event: events.Event) -> None:
        """Apply an event as the next revision, or raise UnknownEventError."""
        self.revision += 1
        self.time = max(self.time, event.time)
        self.spans_days |= event.time >= DAY
        self._count_news(event)
        match event:
            case events.TaskDone():
                self._done(event)
            case events.TaskPutBack():
                self._put_back(event)
            case events.DoneTakenBack():
                self.changes += 1
                self._take_back(event)
            case events.TaskEvent():
                self._advance_task(event)
            case events.TaskStarted():
                self._start_task(event)
            case events.OrderEvent():
                self._advance_order(self.open[event.order], event)
            case events.OrderAccepted():
                order = Order(**vars(event.request), accepted_at=event.time, listed=event.listed)
                self._add(order, Batches.new(event.routing, order.quantity))
            case events.LoadPlaced():
                self.loads.place(event)
            case events.TransportAsked():
                self.loads.send(event)
            case events.TransportBegun():
                self.finishes.pop(self.loads.begin(event.id).source, None)
            case events.TransportEnded():
                del self.loads.moves[event.id]
            case events.BookOpened():
                self.epoch = event.epoch
            case events.BookReopened():
                self._note_downtime(event)
            case events.ClockCorrected():
                self._correct_clock(event)
            case events.DeviceShiftChanged():
                (self.off_shift.discard if event.on_shift else self.off_shift.add)(event.device)
                self._retime(event.device, event.time)
            case events.DeviceServiceChanged() if event.in_service:
                self.out_of_service.discard(event.device)
                self.failures_since_start.pop(event.device, None)
            case events.DeviceServiceChanged():
                self.out_of_service.add(event.device)
            case events.Started() | events.Stopped() | events.Halted():
                self._start_or_stop(event)
            case events.FailureSeen():
                self.failures_seen.add(event.failed_order)
            case events.NoticeRead():
                self.notices.dismiss(event.worker)
            case events.WorkerLeft() | events.WorkerBack():
                self._note_absence(event)
            case events.HelpCalled() if event.needed:
                self.help_calls[event.worker] = event.time
            case events.HelpCalled():
                self.help_calls.pop(event.worker, None)
            case events.Erased():
                self.erased_revision = self.revision
            case events.Hindered():
                pass
            case _:
                raise UnknownEventError(event)
        self.history.follow(self, self.out_of_service, event)

    def _count_news(self, event: events.Event) -> None:
        match event:
            case events.TaskStarted() | events.TenderCalled() | events.TaskAllowed():
                pass
            case events.UnitsBooked() | events.NoticeRead() | events.Hindered():
                pass
            case events.LoadPlaced() | events.TransportAsked() | events.TransportBegun():
                pass
            case events.TaskPutBack() | events.UnitsRejected():
                self.changes += 1
                self.replan_triggers += 1
            case events.Progressed():
                task = self.tasks.under_way[event.task]
                if (event.waiting_for, event.broken) != (task.waiting_for, task.broken):
                    self.replan_triggers += 1
                if event.units >= task.allowed and task.id not in self.tasks.by_hand:
                    self.tending_calls += 1
            case events.TaskDone() if self.tasks.under_way[event.task].phase is not Phase.WORK:
                self.tending_calls += 1
            case _:
                self.replan_triggers += 1

    def _start_or_stop(self, event: events.Started | events.Stopped | events.Halted) -> None:
        starts, arms_before = isinstance(event, events.Started), self.halted_arms
        lost = self.paused and isinstance(event, events.Started) and event.by_restart
        self.pause_lost_at = event.time if lost else None
        self.paused = not starts
        if starts:
            self.start_revision = self.revision
            self.failures_since_start.clear()
            self.failures_seen.clear()
            self.halted = False
            self.halted_arms = set()
        elif isinstance(event, events.Halted):
            self.halted = True
            self.halted_arms = set(event.cobots)
        for cobot in sorted(arms_before ^ self.halted_arms):
            self._retime(cobot, event.time)

    def _advance_order(self, order: Order, event: events.OrderEvent) -> None:
        match event:
            case events.OrderRushed():
                self.changes += 1
                raised = order.raised + event.priority - order.priority
                self._update(order.id, priority=event.priority, raised=raised)
            case events.OrderChanged():
                self._change(order, event)
            case events.OrderHeld():
                self.changes += 1
                self._update(order.id, on_hold=event.held)
            case events.OrderPinned():
                self.changes += 1
                self._update(order.id, pinned=event.resource)
                self._unbind_kits(order, set(self.batches[order.id].trays.values()))
            case events.OrderClosed():
                self.changes += 1
                begun = self.batches[order.id].resized(order.in_begun_batches)
                self._update(order.id, begun, closed_short=True)
                self._end_if_complete(order.id, event.time)
            case events.UnitsRejected():
                self._reject(event)
            case events.OrderRerouted():
                self._update(order.id, Batches.new(event.routing, order.quantity))
            case events.CancelAsked():
                self._wind_down(order.id, event.time)
            case events.OrderCancelled():
                self._drop_tasks(order, event.time)
                self._end(order.id, OrderState.CANCELLED)
            case events.OrderFailed():
                # A journal from before format 3 has no event for the task that was given up.
                self.failures_since_start.update(t.lead for t in self.tasks.of_order(order.id))
                self._update(order.id, reason=event.reason)
                self._drop_tasks(order, event.time)
                self._end(order.id, OrderState.FAILED)
            case _:
                raise UnknownEventError(event)

    def _drop_tasks(self, order: Order, time: float) -> None:
        for task in self.tasks.of_order(order.id):
            self._drop_task(task, time)
        put_back = self.tasks.put_back
        self.tasks.put_back = {name: one for name, one in put_back.items() if one.order != order.id}

    def _unbind_kits(self, order: Order, workers: set[str]) -> None:
        """Let anyone take an order's kits that wait in these workers' own buffers."""
        batches = self.batches[order.id]
        if not workers.isdisjoint(batches.trays.values()):
            trays = {batch: name for batch, name in batches.trays.items() if name not in workers}
            waits = order.state in (OrderState.PICKING, OrderState.BUFFERED)
            worker = None if waits else order.worker
            self._update(order.id, replace(batches, trays=trays), worker=worker)

    def _correct_clock(self, event: events.ClockCorrected) -> None:
        before = self.epoch or 0.0
        self.corrections.append(ClockCorrection(event.time, before))
        self.epoch = event.epoch
        shift = before - event.epoch
        self.changes += 1
        for order in list(self.open.values()):
            due = None if order.due is None else order_time("due", round(order.due + shift, 3))
            release = order.release
            at_once = not release or 0 <= order.accepted_at - release <= _AT_ONCE
            if order.state is OrderState.QUEUED and not at_once:
                release = order_time("release", round(release + shift, 3))
            self._update(order.id, release=release, due=due)

    def _change(self, order: Order, event: events.OrderChanged) -> None:
        self.changes += 1
        quantity = event.request.quantity
        values = vars(event.request) | {"priority": event.request.priority + event.raised}
        self._update(order.id, **values, raised=event.raised, listed=event.listed)
        if quantity == order.quantity:
            return
        batches = self.batches[order.id]
        self._update(order.id, batches.resized(quantity), closed_short=False)
        for task in self.tasks.of_order(order.id) if batches.whole else ():
            before = self.quantity_before_cut.get(order.id, 0)
            if quantity < order.quantity:
                self.quantity_before_cut[order.id] = max(order.quantity, before)
            allowed = quantity if task.allowed == task.quantity else min(task.allowed, quantity)
            self._put_task(replace(task, quantity=quantity, allowed=allowed), event.time)
        self._end_if_complete(order.id, event.time)

    def _note_absence(self, event: events.WorkerLeft | events.WorkerBack) -> None:
        if isinstance(event, events.WorkerLeft):
            self.absences.setdefault(event.worker, {})[event.why] = event.time
            for name in sorted(self.begun) if event.why == OUT_OF_SERVICE else ():
                self._unbind_kits(self.open[name], {event.worker})
        elif reasons := self.absences.get(event.worker):
            reasons.pop(event.why, None)
            if not reasons:
                del self.absences[event.worker]
        self._retime(event.worker, event.time)

    def _note_downtime(self, event: events.BookReopened) -> None:
        self.tasks.interrupted = set(self.tasks.under_way)
        for task in list(self.tasks.under_way.values()):
            waited = task.waited + (event.downtime if task.held_since is None else 0.0)
            since = None if task.starved_since is None else task.starved_since + event.downtime
            self._put_task(replace(task, waited=waited, starved_since=since), event.time)
