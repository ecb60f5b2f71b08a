"""The order book on disk: its events, and the ended orders for look-up."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.state.orders import RECENT_ORDERS, Order
from cell_model.state.replies import Reason, RefusedError
from cell_runtime.storage.journal import SNAPSHOT_EVERY, Journal, Record
from cell_runtime.storage.journal_format import explained
from cell_scheduler.book import events
from cell_scheduler.book.erasure import Erasure
from cell_scheduler.book.order_book import OrderBook


class BookStore:
    """Loads the order book from a state folder's journal, and saves its changes there."""

    def __init__(self, state: Path) -> None:
        self.journal = journal = Journal(state / events.JOURNAL_FILE, events.KINDS)
        with ExitStack() as on_error:
            on_error.callback(journal.close)
            book, later = journal.restore(OrderBook)
            self.book = book = book or OrderBook()
            recent = journal.records(book.revision + 1, RECENT_ORDERS, Order)
            book.use_archive(lambda order_id: journal.record(order_id, Order), reversed(recent))
            with explained(journal.path):
                for event in later:
                    book.apply(event)
            on_error.pop_all()

    def save(self, new_events: Sequence[events.Event]) -> None:
        """Store the events that the book has applied since the last call."""
        book = self.book
        touched = {event.order for event in new_events if isinstance(event, events.OrderEvent)}
        ended = (book.orders[name] for name in touched if name not in book.open)
        records = [Record(order.revision, order.id, order) for order in ended]
        reopened = [event.order for event in new_events if isinstance(event, events.DoneTakenBack)]
        self.journal.append(book.time, new_events, records, reopened)
        # A snapshot's cost grows with the open orders, so a long book takes them less often.
        self.journal.snapshot(book, every=max(SNAPSHOT_EVERY, len(book.open)))

    def history(self, before: int, limit: int) -> tuple[list[Order], int]:
        """Return a page of ended orders, the latest first, and the `before` of the next, or 0."""
        orders = self.journal.records(before or self.book.revision + 1, limit + 1, Order)
        return orders[:limit], orders[limit - 1].revision if len(orders) > limit else 0

    def forget(self, worker: str, plant: Plant) -> str:
        """Erase what is stored about a worker, except what is under way. Return a summary."""
        book, staff = self.book, plant.worker
        if worker in plant.kind and worker not in staff:
            message = f"{quote(worker)} is a {plant.kind[worker]}. Name a worker."
            raise RefusedError(Reason.UNKNOWN, message)
        erasure = Erasure(book, worker, in_plant=worker in staff)
        rewritten = self.journal.erase(worker, erasure.event, Order, erasure.order)
        held = [name for name in book.open if name in erasure.still_named_on]
        if not (rewritten or held or worker in staff):
            message = f"Nothing is stored about {quote(worker)}. {suggest(worker, staff)}"
            raise RefusedError(Reason.UNKNOWN, message)
        book.forget(worker)
        if worker not in staff:
            book.absences.pop(worker, None)
            book.help_calls.pop(worker, None)
        book.apply(erased := events.Erased(book.time))
        self.save([erased])
        summary = f"The paces, breaks and finished work of {worker} are erased."
        if held:
            summary += f" They are still named on {', '.join(held)}, under way."
        return summary

    def close(self) -> None:
        """Let another process open the book."""
        self.journal.close()
