"""The order book: the state that the scheduler's events add up to."""

from collections import Counter, deque
from dataclasses import asdict, replace

from cell_model.orders import Order, OrderState
from cell_scheduler import events
from cell_scheduler.pace import Paces

RECENT_ORDERS = 1000


class OrderBook:
    """Orders, paces and the stop flag. Only `apply` changes them, and it decides nothing."""

    def __init__(self) -> None:
        self.revision = 0
        self.time = 0.0
        self.epoch: float | None = None
        self.paused = False
        self.start_revision = 0
        self.picks = 0
        self.orders: dict[str, Order] = {}
        self.open: dict[str, Order] = {}
        self.arrival: dict[str, int] = {}
        self.recent: deque[Order] = deque(maxlen=RECENT_ORDERS)
        self.ended: Counter[OrderState] = Counter()
        self.finished: Counter[str | None] = Counter()
        self.failures_since_start: Counter[str | None] = Counter()
        self.paces = Paces()
        self.interrupted: set[str] = set()
        self._waiting_since: dict[str, float] = {}

    def apply(self, event: events.Event) -> None:
        """Bring the book one revision on."""
        self.revision += 1
        self.time = max(self.time, event.time)
        match event:
            case events.BookOpened():
                self.epoch = event.epoch
            case events.BookReopened():
                self._interrupt(event.downtime)
            case events.Started():
                self.paused, self.start_revision = False, self.revision
                self.failures_since_start.clear()
            case events.Stopped():
                self.paused = True
            case events.OrderAccepted():
                self.arrival[event.request.id] = len(self.arrival)
                self._store(Order(**asdict(event.request)))
            case _:
                self._store(self._advance(self.open[event.order], event))

    def _interrupt(self, downtime: float) -> None:
        on_benches = [o for o in self.open.values() if o.state is OrderState.ASSEMBLING]
        self.interrupted = {order.id for order in on_benches}
        for order in on_benches:
            if not order.waiting_for:
                self._store(replace(order, waited=order.waited + downtime))

    def _advance(self, order: Order, event: events.OrderEvent) -> Order:
        order = self._end_wait(order, event.time)
        match event:
            case events.PickStarted():
                self.picks += 1
                order = replace(order, cobot=event.cobot, worker=event.worker)
                return replace(order, state=OrderState.PICKING, cobot_start=event.time)
            case events.Progressed() if order.state.at_cobot:
                return replace(order, picked=event.units, waiting_for=event.waiting_for)
            case events.Progressed():
                if event.waiting_for:
                    self._waiting_since[order.id] = event.time
                return replace(order, begun=event.units, waiting_for=event.waiting_for)
            case events.KitBuffered():
                return replace(order, state=OrderState.BUFFERED, cobot_end=event.time)
            case events.AssemblyStarted():
                order = replace(order, worker=event.worker)
                return replace(order, state=OrderState.ASSEMBLING, worker_start=event.time)
            case events.OrderDone():
                self.finished[order.worker] += 1
                if order.worker and event.pace is not None:
                    self.paces.learn(order.worker, event.pace)
                order = replace(order, begun=order.quantity)
                return replace(order, state=OrderState.DONE, worker_end=event.time)
            case events.CancelAsked():
                return replace(order, state=OrderState.CANCELLING)
            case events.OrderFailed():
                self.failures_since_start[order.cobot] += 1
                return replace(order, state=OrderState.FAILED, reason=event.reason)
            case _:
                return replace(order, state=OrderState.CANCELLED)

    def _end_wait(self, order: Order, time: float) -> Order:
        if order.waiting_for is None:
            return order
        waited = time - self._waiting_since.pop(order.id, time)
        return replace(order, waiting_for=None, waited=order.waited + waited)

    def _store(self, order: Order) -> None:
        order = replace(order, revision=self.revision)
        self.orders[order.id] = self.open[order.id] = order
        if order.state.ended:
            del self.open[order.id]
            self.recent.append(order)
            self.ended[order.state] += 1
