"""The fleet's ledger on disk."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from cell_runtime.storage.journal import Journal
from cell_runtime.storage.journal_format import explained
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger


class LedgerStore:
    """Loads the ledger from a state folder's journal, and saves its changes there."""

    def __init__(self, state: Path) -> None:
        self.journal = journal = Journal(state / events.JOURNAL_FILE, events.KINDS)
        with ExitStack() as on_error, explained(journal.path):
            on_error.callback(journal.close)
            ledger, later = journal.restore(Ledger)
            self.ledger = ledger or Ledger()
            for event in later:
                self.ledger.apply(event)
            on_error.pop_all()

    def save(self, now: float, new_events: Sequence[events.Event]) -> None:
        """Store the events that the ledger has applied since the last call."""
        self.journal.append(now, new_events)
        self.journal.snapshot(self.ledger)

    def close(self) -> None:
        """Let another process open the ledger."""
        self.journal.close()
