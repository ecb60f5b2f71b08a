"""The order book on disk: its events, and the ended orders for look-up."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from cell_model.errors import quote, suggest
from cell_model.journal import Journal, Record
from cell_model.orders import RECENT_ORDERS, Order
from cell_model.replies import Reason, RefusedError
from cell_scheduler import events
from cell_scheduler.book import OrderBook


class BookStore:
    """Opens the book of a state folder, and keeps it there."""

    def __init__(self, state: Path) -> None:
        self._journal = Journal(state / events.JOURNAL_FILE, events.KINDS)
        self.book = OrderBook(lambda order_id: self._journal.record(order_id, Order))
        for event in self._journal.read():
            self.book.apply(event)

    def save(self, news: Sequence[events.Event]) -> None:
        """Store events that the book has applied."""
        touched = {event.order for event in news if isinstance(event, events.OrderEvent)}
        ended = (self.book.orders[name] for name in touched if name not in self.book.open)
        self._journal.append(news, [Record(o.revision, o.id, json.dumps(vars(o))) for o in ended])

    def history(self, before: int, limit: int) -> tuple[list[Order], int]:
        """Return a page of ended orders, the latest first, and the `before` of the next, or 0."""
        if not 1 <= limit <= RECENT_ORDERS:
            message = f"limit: {limit} is out of range. Ask for 1 to {RECENT_ORDERS} orders."
            raise RefusedError(Reason.INVALID, message)
        orders = self._journal.records(before or self.book.revision + 1, limit + 1, Order)
        return orders[:limit], orders[limit - 1].revision if len(orders) > limit else 0

    def forget(self, worker: str, staff: Collection[str]) -> str:
        """Erase what is stored about a worker, but for what is under way. Return what was done."""
        book = self.book
        held = [order for order in book.open.values() if order.worker == worker]
        standing = [*book.absences[worker].values(), book.calling.get(worker)]
        starts = [*standing, *(order.worker_start for order in held)]
        present = min((start for start in starts if start is not None), default=float("inf"))
        # One who has left the plant is not away, but gone.
        present = present if worker in staff else float("inf")

        def anonymous(event: events.Event) -> events.Event:
            match event:
                case events.OrderEvent() if event.order in book.open:
                    return event
                case events.OrderDone():
                    return replace(event, worker=None, pace=None)
                case events.PickStarted() | events.AssemblyStarted():
                    return replace(event, worker=None)
                case _:
                    return event if event.time >= present else events.Erased(event.time)

        if not self._journal.erase("worker", worker, anonymous) and worker not in staff:
            message = f"Nothing is stored about {quote(worker)}. {suggest(worker, staff)}"
            raise RefusedError(Reason.UNKNOWN, message)
        book.forget(worker)
        book.apply(mark := events.Erased(book.time))
        self.save([mark])
        kept = f" They are still named on {', '.join(o.id for o in held)}, under way." * bool(held)
        return f"The paces, breaks and finished work of {worker} are erased.{kept}"

    def close(self) -> None:
        """Let another process open the book."""
        self._journal.close()
