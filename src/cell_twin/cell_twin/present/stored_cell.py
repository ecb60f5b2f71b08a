"""A copy in memory of what a state folder holds, whether or not its cell runs."""

from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from cell_model.errors import InputError
from cell_model.plant.plant import Plant
from cell_model.state.orders import RECENT_ORDERS, Order
from cell_runtime.storage.journal import JournalReader
from cell_runtime.storage.journal_format import explained
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.clock import TICKS, first_tick
from cell_twin.sim.scenario import Present
from mau_fleet.fleet import Fleet
from mau_fleet.inventory import events as fleet_events
from mau_fleet.inventory.ledger import Ledger


class StoredCell:
    """Reads the journals, and never writes to the folder. Close it once it has given its present.

    `time` is the cell time of the last event. It raises InputError if a journal cannot be read,
    or if the plant or the policy lacks what the work under way needs.
    """

    def __init__(self, state: Path, plant: Plant, policy: str, *, dated: bool = True) -> None:
        stock_file = state / fleet_events.JOURNAL_FILE
        # The stock first, so that it is not ahead of the orders that it has followed.
        ledger, stock_time = _read_ledger(stock_file) if stock_file.exists() else (None, 0.0)
        self._journal = journal = JournalReader(state / events.JOURNAL_FILE, events.KINDS)
        with ExitStack() as on_error:
            on_error.callback(journal.close)
            book = _read_book(journal)
            self.rejections = journal.of_kind(events.UnitsRejected)
            self.time = max(book.time, stock_time)
            self.scheduler = Scheduler(plant, policy, book, dated=dated)
            self._fleet = Fleet(plant, plant.floor, ledger) if plant.floor else None
            if self._fleet and ledger is None:
                self._fleet.skip_to(book.revision)
            self._check_fit(state)
            on_error.pop_all()

    def go_on_at(self, now: float, downtime: float = 0.0) -> list[str]:
        """Let work go on at a cell time, after so long a downtime. Return what is assumed.

        Nobody in the twin would end a pause, a halt or a break that no shift announces.
        """
        scheduler, book = self.scheduler, self.scheduler.book
        now = first_tick(now) / TICKS
        notes = []
        scheduler.open(now, (book.epoch or 0.0) + now, downtime)
        if book.paused:
            notes.append(
                f"The cell is {'halted' if book.halted else 'paused'}, and is taken to go on."
            )
            scheduler.start(now)
        for worker in scheduler.plant.worker:
            scheduler.set_break(now, worker, away=False)
        if self._fleet:
            self._fleet.follow(scheduler.views.assignments(self._fleet.ledger.orders_revision))
        self.time = now
        return notes

    def present(self) -> Present:
        """Return the book and the stock as they are now, without the orders that have ended."""
        book = replace(self.scheduler.book)
        return Present(self.time, book, self._fleet.ledger if self._fleet else None)

    def close(self) -> None:
        """Close the journal."""
        self._journal.close()

    def _check_fit(self, state: Path) -> None:
        problems = [*self.scheduler.incompatibilities()]
        problems += self._fleet.incompatibilities() if self._fleet else ()
        if problems:
            fix = "Keep that in the plant and the options."
            raise InputError.listing(
                f"The plant does not fit {state}, where {one}. {fix}" for one in problems
            )


def _read_book(journal: JournalReader[events.Event]) -> OrderBook:
    book, later = journal.restore(OrderBook)
    book = book or OrderBook()
    recent = journal.records(book.revision + 1, RECENT_ORDERS, Order)
    book.use_archive(lambda order_id: journal.record(order_id, Order), reversed(recent))
    with explained(journal.path):
        for event in later:
            book.apply(event)
    return book


def _read_ledger(path: Path) -> tuple[Ledger, float]:
    with closing(JournalReader(path, fleet_events.KINDS)) as journal, explained(path):
        ledger, later = journal.restore(Ledger)
        ledger = ledger or Ledger()
        for event in later:
            ledger.apply(event)
        return ledger, journal.time
