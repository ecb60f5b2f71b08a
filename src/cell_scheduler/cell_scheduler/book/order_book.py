"""The order book: the state that results from the scheduler's events."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from cell_model.errors import UnknownEventError
from cell_model.state.orders import RECENT_ORDERS, Order, OrderState, lateness, order_time
from cell_model.times import DAY, ClockCorrection
from cell_scheduler.book import events
from cell_scheduler.book.pace import Paces

_AT_ONCE = 60.0
"""A release time up to this many seconds before an order's arrival means "release at once"."""


@dataclass
class OrderBook:
    """Orders, workers, paces and the stop flag. They change only by events and by `forget`.

    The fields are what a snapshot holds. The ended orders are not among them.
    """

    revision: int = 0
    time: float = 0.0
    epoch: float | None = None
    corrections: list[ClockCorrection] = field(default_factory=list)
    spans_days: bool = False
    """Whether any time so far lies outside the first day, and so is easier to read as a date."""
    paused: bool = False
    start_revision: int = 0
    erased_revision: int = 0
    picks: int = 0
    accepted: int = 0
    units: int = 0
    late: int = 0
    starved: float = 0.0
    open: dict[str, Order] = field(default_factory=dict)
    arrival: dict[str, int] = field(default_factory=dict)
    ended: Counter[OrderState] = field(default_factory=Counter)
    finished: Counter[str] = field(default_factory=Counter)
    failures_since_start: Counter[str] = field(default_factory=Counter)
    paces: Paces = field(default_factory=Paces)
    interrupted: set[str] = field(default_factory=set)
    picking: dict[str, str] = field(default_factory=dict)
    """The order that each busy cobot is picking."""
    off_shift: set[str] = field(default_factory=set)
    """The cobots that are outside their shifts."""
    quantity_before_cut: dict[str, int] = field(default_factory=dict)
    """For each order that was reduced during its pick, how many the cobot may still pick."""
    changes: int = 0
    """How often an order's values have been changed."""
    buffered: set[str] = field(default_factory=set)
    benches: dict[str, str] = field(default_factory=dict)
    """The order that each busy worker is assembling."""
    set_up_for: dict[str, str] = field(default_factory=dict)
    """The product that each worker last assembled, and so needs no changeover for."""
    absences: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each worker who is away, the start time of each reason."""
    help_calls: dict[str, float] = field(default_factory=dict)
    """Who has called for help, and when."""
    overtaken: Counter[str] = field(default_factory=Counter)
    """For each open order, how often a later one of equal priority has started before it."""
    first_offered: dict[str, int] = field(default_factory=dict)
    """For each open order, the value of `picks` when it could first have been started."""
    replan_triggers: int = 0
    """How many events have made the plan out of date.

    The start of a pick or an assembly does not, as the plan foresees it, nor does a finished unit.
    """

    def __post_init__(self) -> None:
        self.orders = dict(self.open)
        self.recent: deque[Order] = deque(maxlen=RECENT_ORDERS)
        self._archive: Callable[[str], Order | None] | None = None

    def use_archive(self, archive: Callable[[str], Order | None], recent: Iterable[Order]) -> None:
        """Keep only the latest of the ended orders from now on, and look the others up."""
        self._archive = archive
        self.recent.extend(recent)
        self.orders |= {order.id: order for order in self.recent}

    def find(self, order_id: str) -> Order | None:
        """Return an order, however long ago it ended."""
        return self.orders.get(order_id) or (self._archive(order_id) if self._archive else None)

    def under_way(self) -> list[Order]:
        """Return the orders that are at a cobot or on a bench."""
        return [self.open[name] for name in (*self.picking.values(), *self.benches.values())]

    def forget(self, worker: str) -> None:
        """Drop what is known of a worker, except their open orders, absence and call for help."""
        self.paces.forget(worker)
        self.finished.pop(worker, None)
        if worker not in self.benches:
            self.set_up_for.pop(worker, None)
        for at, order in enumerate(list(self.recent)):
            if order.worker == worker:
                self.orders[order.id] = self.recent[at] = replace(order, worker=None)

    def apply(self, event: events.Event) -> None:
        """Apply an event as the next revision, or raise UnknownEventError."""
        self.revision += 1
        self.time = max(self.time, event.time)
        self.spans_days |= event.time >= DAY
        if not isinstance(event, events.PickStarted | events.AssemblyStarted | events.Progressed):
            self.replan_triggers += 1
        match event:
            case events.BookOpened():
                self.epoch = event.epoch
            case events.BookReopened():
                self._note_downtime(event.downtime)
            case events.ClockCorrected():
                self._correct_clock(event)
            case events.CobotShiftChanged():
                self._note_cobot_shift(event)
            case events.Started():
                self.paused = False
                self.start_revision = self.revision
                self.failures_since_start.clear()
            case events.Stopped():
                self.paused = True
            case events.WorkerLeft() | events.WorkerBack():
                self._note_absence(event)
            case events.HelpCalled() if event.needed:
                self.help_calls[event.worker] = event.time
            case events.HelpCalled():
                self.help_calls.pop(event.worker, None)
            case events.Erased():
                self.erased_revision = self.revision
            case events.OrderAccepted():
                self.accepted += 1
                self.arrival[event.request.id] = self.accepted
                order = Order(**vars(event.request), accepted_at=event.time, listed=event.listed)
                self._put(order)
            case events.OrderChanged():
                self._change(self.open[event.order], event)
            case events.OrderEvent():
                self._put(self._time_waits(self._advance(self.open[event.order], event), event))
            case _:
                raise UnknownEventError(event)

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
            self._put(replace(order, release=release, due=due))

    def _note_cobot_shift(self, event: events.CobotShiftChanged) -> None:
        if event.on_shift:
            self.off_shift.discard(event.cobot)
        else:
            self.off_shift.add(event.cobot)
        if event.cobot in self.picking:
            self._put(self._time_waits(self.open[self.picking[event.cobot]], event))

    def _change(self, order: Order, event: events.OrderChanged) -> None:
        self.changes += 1
        if order.state.at_cobot and event.request.quantity < order.quantity:
            before = self.quantity_before_cut.get(order.id, 0)
            self.quantity_before_cut[order.id] = max(order.quantity, before)
        changed = replace(order, **vars(event.request), listed=event.listed)
        self._put(replace(changed, priority=changed.priority + event.raised, raised=event.raised))

    def _note_absence(self, event: events.WorkerLeft | events.WorkerBack) -> None:
        if isinstance(event, events.WorkerLeft):
            self.absences.setdefault(event.worker, {})[event.why] = event.time
        elif reasons := self.absences.get(event.worker):
            reasons.pop(event.why, None)
            if not reasons:
                del self.absences[event.worker]
        if event.worker in self.benches:
            self._put(self._time_waits(self.open[self.benches[event.worker]], event))

    def _note_downtime(self, downtime: float) -> None:
        on_benches = [o for o in self.open.values() if o.state is OrderState.ASSEMBLING]
        self.interrupted = {order.id for order in on_benches}
        for order in on_benches:
            if order.held_since is None:
                self._put(replace(order, waited=order.waited + downtime))
        for order in [o for o in self.open.values() if o.starved_since is not None]:
            self._put(replace(order, starved_since=(order.starved_since or 0.0) + downtime))

    def _advance(self, order: Order, event: events.OrderEvent) -> Order:
        if isinstance(event, events.OrderRushed):
            raised = order.raised + event.priority - order.priority
            return replace(order, priority=event.priority, raised=raised)
        waiting_for = event.waiting_for if isinstance(event, events.Progressed) else None
        if waiting_for != order.waiting_for:
            self.replan_triggers += 1
            order = self._time_starvation(order, waiting_for, event.time)
        match event:
            case events.PickStarted():
                self._count_overtaking(order, event.time)
                self.picks += 1
                order = replace(order, cobot=event.cobot, worker=event.worker)
                return replace(order, state=OrderState.PICKING, cobot_start=event.time)
            case events.Progressed() if order.state.at_cobot:
                return replace(order, picked=event.units)
            case events.Progressed():
                return replace(order, begun=event.units)
            case events.KitBuffered():
                return replace(order, state=OrderState.BUFFERED, cobot_end=event.time)
            case events.AssemblyStarted():
                self._count_overtaking(order, event.time)
                if event.worker:
                    self.benches[event.worker] = order.id
                    self.set_up_for[event.worker] = order.product
                order = replace(order, worker=event.worker, changeover=event.changeover)
                return replace(order, state=OrderState.ASSEMBLING, worker_start=event.time)
            case events.OrderDone():
                self.finished.update([order.worker] if order.worker else ())
                self.units += order.quantity
                if lateness(order.due, event.time) > 0:
                    self.late += 1
                if order.worker and event.pace is not None:
                    self.paces.learn(order.worker, order.product, event.pace)
                order = replace(order, begun=order.quantity)
                return replace(order, state=OrderState.DONE, worker_end=event.time)
            case events.CancelAsked():
                return replace(order, state=OrderState.CANCELLING)
            case events.OrderFailed():
                self.failures_since_start[order.cobot or ""] += 1
                return replace(order, state=OrderState.FAILED, reason=event.reason)
            case events.OrderCancelled():
                return replace(order, state=OrderState.CANCELLED)
            case _:
                raise UnknownEventError(event)

    def _time_starvation(self, order: Order, waiting_for: str | None, time: float) -> Order:
        starved = 0.0 if order.starved_since is None else max(0.0, time - order.starved_since)
        self.starved += starved
        order = replace(order, waiting_for=waiting_for, starved_since=time if waiting_for else None)
        if order.state.at_cobot:
            return replace(order, starved_at_cobot=order.starved_at_cobot + starved)
        return replace(order, starved_on_bench=order.starved_on_bench + starved)

    def _time_waits(self, order: Order, event: events.Event) -> Order:
        """Start or stop timing an order's waits. On the bench, waits that overlap count once."""
        stopped = order.state.at_cobot and order.cobot in self.off_shift
        if stopped and order.off_shift_since is None:
            order = replace(order, off_shift_since=event.time)
        elif not stopped and order.off_shift_since is not None:
            seconds = order.off_shift + event.time - order.off_shift_since
            order = replace(order, off_shift=seconds, off_shift_since=None)
        on_bench = order.state is OrderState.ASSEMBLING
        held = on_bench and bool(order.waiting_for or order.worker in self.absences)
        if order.held_since is None:
            return replace(order, held_since=event.time) if held else order
        if held:
            return order
        return replace(order, held_since=None, waited=order.waited + event.time - order.held_since)

    def _count_overtaking(self, order: Order, time: float) -> None:
        """Count the start of an order against each waiting one that could have started earlier."""
        mine = self.first_offered.setdefault(order.id, self.picks)
        for other in self.open.values():
            if other.state is order.state and other.release <= time:
                earlier = self.first_offered.setdefault(other.id, self.picks) < mine
                if earlier and other.priority == order.priority:
                    self.overtaken[other.id] += 1

    def _put(self, order: Order) -> None:
        ended = order.state.ended
        order = replace(order, revision=self.revision, ended_at=self.time if ended else None)
        self.orders[order.id] = self.open[order.id] = order
        self.spans_days |= order.release >= DAY or not 0 <= (order.due or 0.0) < DAY
        self.buffered.discard(order.id)
        if order.state is OrderState.BUFFERED:
            self.buffered.add(order.id)
        if order.cobot and order.state.at_cobot:
            self.picking[order.cobot] = order.id
        elif order.cobot and self.picking.get(order.cobot) == order.id:
            del self.picking[order.cobot]
        if ended:
            del self.open[order.id]
            self.overtaken.pop(order.id, None)
            self.first_offered.pop(order.id, None)
            self.quantity_before_cut.pop(order.id, None)
            if order.worker and self.benches.get(order.worker) == order.id:
                del self.benches[order.worker]
            if self._archive and len(self.recent) == RECENT_ORDERS:
                del self.orders[self.recent[0].id], self.arrival[self.recent[0].id]
            self.recent.append(order)
            self.ended[order.state] += 1
