"""The views of the order book that are published to the other nodes."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState, Order, OrderState, WorkerState
from cell_model.state.tasks import Shortage, Task
from cell_model.state.transports import Transport
from cell_model.times import WallClock, machine_timezone
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.book.resource_views import ResourceViews

_LAST_REVISIONS = 30


class BookViews:
    """Each method returns an immutable view of the book as it is now."""

    def __init__(self, book: OrderBook, plant: Plant, policy: str, dated: bool | None) -> None:
        self._book, self._plant, self._policy, self._dated = book, plant, policy, dated
        self._order_files = plant.order_files.settings()
        self.resources = ResourceViews(book, plant)
        self.shortages: tuple[Shortage, ...] = ()
        """What the views say of the stock, which the book does not know."""

    def clock(self) -> WallClock:
        """Return the clock that converts the book's times to dates."""
        book = self._book
        if (dated := self._dated) is None:
            dated = self._plant.has_calendar or book.spans_days
        return WallClock(book.epoch or 0.0, self._plant.timezone, dated, tuple(book.corrections))

    def workers(self) -> tuple[WorkerState, ...]:
        """Return each worker's state."""
        return self.resources.workers()

    def transports(self) -> tuple[Transport, ...]:
        """Return the batches that the fleet is to carry."""
        return tuple(move.transport for move in self._book.loads.moves.values())

    def overview(self) -> BookState:
        """Return the book with every open order, and the latest ended orders and tasks."""
        book = self._book
        return self._state([*book.recent, *book.open.values()], book.tasks.recent)

    def changes(self, published: int | None = None) -> BookState:
        """Return the book with the orders and tasks that changed recently, or since a revision.

        An erasure can change any order, so the result never reaches back past one.
        """
        book = self._book
        published = book.revision if published is None else published
        since = max(min(book.revision - _LAST_REVISIONS, published), book.erased_revision)
        changed = (o for o in (*book.recent, *book.open.values()) if o.revision > since)
        ended = list(takewhile(lambda task: task.revision > since, reversed(book.tasks.recent)))
        return replace(self._state(changed, reversed(ended)), since=since)

    def assignments(self, stock_revision: int) -> BookState:
        """Return the book with only the orders that another node must act on.

        Those are the ones being worked on, the ones whose parts the fleet has not booked by
        `stock_revision`, and failures that nobody has seen yet.
        """
        book = self._book
        worked_on = {task.order for task in book.tasks.under_way.values()}
        return self._state(
            order
            for order in (*book.recent, *(book.open[name] for name in book.begun))
            if order.id in worked_on
            or (order.draws and order.revision > stock_revision)
            or self._is_new_failure(order)
        )

    def _is_new_failure(self, order: Order) -> bool:
        is_new = order.revision > self._book.start_revision
        return (
            order.state is OrderState.FAILED and is_new and order.id not in self._book.failures_seen
        )

    def _state(self, orders: Iterable[Order], ended_tasks: Iterable[Task] = ()) -> BookState:
        book = self._book
        clock = self.clock()
        return BookState(
            revision=book.revision,
            epoch=clock.epoch,
            policy=self._policy,
            paused=book.paused,
            start_revision=book.start_revision,
            orders=tuple(sorted(orders, key=lambda order: book.arrival[order.id])),
            workers=self.workers(),
            open=len(book.open),
            done=book.ended[OrderState.DONE],
            cancelled=book.ended[OrderState.CANCELLED],
            failed=book.ended[OrderState.FAILED],
            units=book.units,
            starved=book.starved,
            late=book.late,
            timezone=clock.timezone or machine_timezone(),
            dated=clock.dated,
            corrections=clock.corrections,
            off_shift=tuple(sorted(book.off_shift)),
            order_files=self._order_files,
            devices=self.resources.devices(),
            tasks=(*ended_tasks, *book.tasks.under_way.values()),
            shortages=self.shortages,
            scrap=book.scrap,
            halted=book.halted,
            disabled=tuple(sorted(book.disabled())),
            pause_lost_at=book.pause_lost_at,
            transports=self.transports(),
        )
