"""The scheduler's decisions: commands and the time go in, events come out."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, replace
from itertools import count

from cell_model.errors import quote, suggest
from cell_model.orders import (
    FAILURES_BEFORE_HOLD,
    BookState,
    Order,
    OrderProgress,
    OrderRequest,
    OrderState,
    Pace,
    Stage,
    WorkerState,
)
from cell_model.plant import Plant
from cell_model.refusal import Reason, RefusedError
from cell_scheduler import events
from cell_scheduler.book import OrderBook
from cell_scheduler.policies import policy_named
from cell_scheduler.policies.policy import Situation


class Scheduler:
    """Checks commands against the order book and gives out work.

    A command either raises RefusedError and changes nothing, or is safe to repeat. The caller
    follows it with `dispatch`, and stores `take_events()` before it tells anyone.
    """

    def __init__(self, plant: Plant, policy: str, history: Iterable[events.Event] = ()) -> None:
        self.plant = plant
        self.book = OrderBook()
        self._policy_name = policy
        self._policy = policy_named(policy)
        self._unsaved: list[events.Event] = []
        for event in history:
            self.book.apply(event)

    def take_events(self) -> list[events.Event]:
        """Return the events since the last call."""
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def open(self, now: float, unix_time: float, downtime: float = 0.0) -> None:
        """Begin a new book, or go on with one after a restart."""
        if self.book.epoch is None:
            self._record(events.BookOpened(now, unix_time - now))
        elif any(self._in_state(OrderState.ASSEMBLING)):
            self._record(events.BookReopened(now, downtime))

    def start(self, now: float) -> None:
        """Let work be given out, and count the faults so far as seen."""
        self._record(events.Started(now))

    def stop(self, now: float) -> None:
        """Give out no more work. What is under way goes on."""
        if not self.book.paused:
            self._record(events.Stopped(now))

    def submit(self, now: float, request: OrderRequest) -> tuple[str, bool]:
        """Queue an order. Return its id, and whether the very same one was there already."""
        if problems := request.problems(self.plant):
            raise RefusedError(Reason.INVALID, " ".join(problems))
        if known := self.book.orders.get(request.id):
            if known.request != request:
                differ = [k for k, v in asdict(request).items() if v != getattr(known, k)]
                raise RefusedError(
                    Reason.CONFLICT,
                    f"id: {quote(known.id)} is stored already with another {' and '.join(differ)}. "
                    "If this is a further order, give it a new id.",
                )
            return known.id, True
        if not request.id:
            fresh = (f"order-{number}" for number in count(len(self.book.orders) + 1))
            request = replace(request, id=next(i for i in fresh if i not in self.book.orders))
        self._record(events.OrderAccepted(now, request))
        return request.id, False

    def cancel(self, now: float, order_id: str) -> Order:
        """Cancel an order; one at a cobot ends once the arm is reported to be at rest."""
        order = self.book.orders.get(order_id)
        if order is None:
            raise RefusedError(Reason.UNKNOWN, f"There is no order {quote(order_id)}.")
        if order.state in (OrderState.DONE, OrderState.FAILED):
            message = f"Order {quote(order_id)} has ended already: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        if order.state is OrderState.PICKING:
            self._record(events.CancelAsked(now, order_id))
        elif order.state not in (OrderState.CANCELLING, OrderState.CANCELLED):
            self._record(events.OrderCancelled(now, order_id))
        return self.book.orders[order_id]

    def worker_done(self, now: float, worker: str, order_id: str) -> None:
        """Finish the order on a worker's bench, and learn from the time that it took."""
        benches = {state.id: state.order for state in self._workers()}
        if worker not in benches:
            message = f"There is no worker {quote(worker)}. {suggest(worker, benches)}"
            raise RefusedError(Reason.UNKNOWN, message)
        order = self.book.orders.get(order_id)
        if order and order.worker == worker and order.state is OrderState.DONE:
            return
        if order is None or benches[worker] != order_id:
            held = quote(benches[worker]) if benches[worker] else "no order"
            message = f"{quote(worker)} is assembling {held}, not {quote(order_id)}."
            raise RefusedError(Reason.CONFLICT, message)
        self._record(events.OrderDone(now, order_id, self._pace_sample(now, order)))

    def report(self, now: float, news: OrderProgress) -> None:
        """Take in news from a cobot or a bench. News that is out of date changes nothing."""
        order = self.book.open.get(news.order)
        if order is None:
            return
        if news.stage is Stage.PICK and order.state.at_cobot:
            self._report_pick(now, order, news)
        elif news.stage is Stage.ASSEMBLY and order.state is OrderState.ASSEMBLING:
            self._report_units(now, order, order.begun, news)

    def dispatch(self, now: float, unavailable: Collection[str] = ()) -> None:
        """Give a kit to each free worker and an order to each free cobot, unless stopped."""
        if self.book.paused:
            return
        for worker in self._workers():
            kits = (o for o in self._in_state(OrderState.BUFFERED) if o.worker in (worker.id, None))
            if worker.order is None and (candidates := _most_urgent(kits)):
                kit = self._policy.assemble(self._situation(now), candidates)
                self._record(events.AssemblyStarted(now, kit.id, worker.id))
        busy = {order.cobot for order in self.book.open.values() if order.state.at_cobot}
        for cobot in self.plant.cobots:
            held = self.book.failures_since_start[cobot.id] >= FAILURES_BEFORE_HOLD
            if held or cobot.id in busy or cobot.id in unavailable:
                continue
            released = (o for o in self._in_state(OrderState.QUEUED) if o.release <= now)
            candidates = _most_urgent(released)
            if candidates and (pick := self._policy.pick(self._situation(now), candidates)):
                self._record(events.PickStarted(now, pick.order.id, cobot.id, pick.worker))

    def next_release(self, now: float) -> float | None:
        """Return when the next order is released, which is when to call `dispatch` again."""
        releases = (order.release for order in self._in_state(OrderState.QUEUED))
        return min((release for release in releases if release > now), default=None)

    def overview(self) -> BookState:
        """Return the book with every open order and the latest ended ones."""
        return self._state([*self.book.recent, *self.book.open.values()])

    def assignments(self, stock_revision: int) -> BookState:
        """Return the book with only the orders that another node must act on.

        Those are the ones being worked on, the ones whose parts the fleet has not booked by
        `stock_revision`, and failures that nobody has seen yet.
        """
        return self._state(
            order
            for order in (*self.book.recent, *self.book.open.values())
            if order.state in (OrderState.PICKING, OrderState.CANCELLING, OrderState.ASSEMBLING)
            or (order.picked and order.revision > stock_revision)
            or (order.state is OrderState.FAILED and order.revision > self.book.start_revision)
        )

    def misfits(self) -> Iterator[str]:
        """Yield what the open orders need that the plant no longer has."""
        cobots = {cobot.id for cobot in self.plant.cobots}
        workers = {worker.id for worker in self.plant.workers}
        for order in self.book.open.values():
            if order.product not in self.plant.product:
                yield f"order {quote(order.id)} needs the product {quote(order.product)}"
            if order.state.at_cobot and order.cobot not in cobots:
                yield f"order {quote(order.id)} needs the cobot {quote(order.cobot)}"
            if order.worker and order.worker not in workers:
                yield f"order {quote(order.id)} needs the worker {quote(order.worker)}"

    def _record(self, event: events.Event) -> None:
        self.book.apply(event)
        self._unsaved.append(event)

    def _report_units(self, now: float, order: Order, known: int, news: OrderProgress) -> None:
        units = min(news.units, order.quantity)
        waiting_for = None if order.state is OrderState.CANCELLING else news.waiting_for
        if units > known or (units == known and waiting_for != order.waiting_for):
            self._record(events.Progressed(now, order.id, units, waiting_for))

    def _report_pick(self, now: float, order: Order, news: OrderProgress) -> None:
        self._report_units(now, order, order.picked, news)
        if order.state is OrderState.CANCELLING:
            if news.stopped:
                self._record(events.OrderCancelled(now, order.id))
        elif news.units >= order.quantity:
            self._record(events.KitBuffered(now, order.id))
        elif news.failure:
            self._record(events.OrderFailed(now, order.id, news.failure))

    def _pace_sample(self, now: float, order: Order) -> float | None:
        # Done during a wait for parts means that the wait was not what the book took it for.
        if order.worker_start is None or order.waiting_for or order.id in self.book.interrupted:
            return None
        worked = now - order.worker_start - order.waited
        standard = order.quantity * self.plant.product[order.product].assembly_time
        return worked / standard if worked > 0 else None

    def _in_state(self, state: OrderState) -> Iterator[Order]:
        return (order for order in self.book.open.values() if order.state is state)

    def _workers(self) -> tuple[WorkerState, ...]:
        benches = {order.worker: order.id for order in self._in_state(OrderState.ASSEMBLING)}
        return tuple(
            WorkerState(
                worker.id,
                benches.get(worker.id),
                self.book.finished[worker.id],
                tuple(
                    Pace(product.id, self.book.paces.unit_time(worker.id, product))
                    for product in self.plant.products
                ),
            )
            for worker in self.plant.workers
        )

    def _situation(self, now: float) -> Situation:
        orders = tuple(self.book.open.values())
        return Situation(now, self.plant, orders, self._workers(), self.book.picks)

    def _state(self, orders: Iterable[Order]) -> BookState:
        book = self.book
        return BookState(
            revision=book.revision,
            epoch=book.epoch or 0.0,
            policy=self._policy_name,
            paused=book.paused,
            start_revision=book.start_revision,
            orders=tuple(sorted(orders, key=lambda order: book.arrival[order.id])),
            workers=self._workers(),
            open=len(book.open),
            done=book.ended[OrderState.DONE],
            cancelled=book.ended[OrderState.CANCELLED],
            failed=book.ended[OrderState.FAILED],
        )


def _most_urgent(orders: Iterable[Order]) -> list[Order]:
    waiting = list(orders)
    top = max((order.priority for order in waiting), default=0)
    return [order for order in waiting if order.priority == top]
