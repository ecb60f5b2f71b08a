"""The views of the order book that are published to the other nodes."""

from collections.abc import Iterable
from dataclasses import replace

from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState, Order, OrderState, Pace, WorkerState
from cell_model.times import WallClock, machine_timezone
from cell_scheduler.book.order_book import OrderBook

_LAST_REVISIONS = 30


class BookViews:
    """Each method returns an immutable view of the book as it is now."""

    def __init__(self, book: OrderBook, plant: Plant, policy: str, dated: bool | None) -> None:
        self._book, self._plant, self._policy, self._dated = book, plant, policy, dated
        self._order_files = plant.order_files.settings()
        self._paces: tuple[object, dict[str, tuple[Pace, ...]]] = (None, {})

    def clock(self) -> WallClock:
        """Return the clock that converts the book's times to dates."""
        book = self._book
        if (dated := self._dated) is None:
            dated = self._plant.has_calendar or book.spans_days
        return WallClock(book.epoch or 0.0, self._plant.timezone, dated, tuple(book.corrections))

    def workers(self) -> tuple[WorkerState, ...]:
        """Return each worker's state."""
        book = self._book
        if self._paces[0] != (learned := (book.ended[OrderState.DONE], len(book.finished))):
            paces = {w.id: book.paces.of(w.id, self._plant.products) for w in self._plant.workers}
            self._paces = (learned, paces)
        return tuple(
            WorkerState(
                name,
                book.benches.get(name),
                book.finished[name],
                paces,
                book.paces.variation(name),
                book.set_up_for.get(name),
                max(book.absences.get(name, ()), default=None),
                name in book.help_calls,
            )
            for name, paces in self._paces[1].items()
        )

    def overview(self) -> BookState:
        """Return the book with every open order and the latest ended ones."""
        return self._state([*self._book.recent, *self._book.open.values()])

    def changes(self, published: int | None = None) -> BookState:
        """Return the book with the orders that changed recently, or since a revision.

        An erasure can change any order, so the result never reaches back past one.
        """
        book = self._book
        published = book.revision if published is None else published
        since = max(min(book.revision - _LAST_REVISIONS, published), book.erased_revision)
        changed = (o for o in (*book.recent, *book.open.values()) if o.revision > since)
        return replace(self._state(changed), since=since)

    def assignments(self, stock_revision: int) -> BookState:
        """Return the book with only the orders that another node must act on.

        Those are the ones being worked on, the ones whose parts the fleet has not booked by
        `stock_revision`, and failures that nobody has seen yet.
        """
        worked_on = {order.id for order in self._book.under_way()}
        return self._state(
            order
            for order in (*self._book.recent, *self._book.open.values())
            if order.id in worked_on
            or (order.picked and order.revision > stock_revision)
            or (order.state is OrderState.FAILED and order.revision > self._book.start_revision)
        )

    def _state(self, orders: Iterable[Order]) -> BookState:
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
        )
