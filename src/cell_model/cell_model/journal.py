"""An append-only SQLite journal of events, from which a node rebuilds its state."""

import fcntl
import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from pydantic import TypeAdapter

from cell_model.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

VERSION = 1

# SQLite takes a file of one stray byte for an empty database.
_SMALLEST_PAGE = 512

Event = TypeVar("Event", bound="DataclassInstance")


class Journal(Generic[Event]):
    """Events of the given dataclasses, stored as JSON under their class names.

    Those names and their fields are a stored format: renaming one needs a migration.
    One process at a time has a journal open.
    """

    def __init__(self, path: Path, kinds: Sequence[type[Event]]) -> None:
        self.path = path
        self._kinds = {kind.__name__: kind for kind in kinds}
        with self._explained(), ExitStack() as opened:
            # A file of its own, as closing a second handle to the database drops SQLite's locks.
            lock = opened.enter_context(path.with_suffix(".lock").open("w"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{path}: is in use by another cell. Stop that one, or choose another --state."
                ) from None
            self._database = sqlite3.connect(path)
            opened.callback(self._database.close)
            self._prepare()
            self._opened = opened.pop_all()

    def _prepare(self) -> None:
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise InputError(
                f"{self.path}: has format {version}, and this release reads up to {VERSION}. "
                "Upgrade cobot-cell."
            )
        tables = [name for (name,) in self._database.execute("SELECT name FROM sqlite_master")]
        is_new = version == 0 and not tables and self.path.stat().st_size % _SMALLEST_PAGE == 0
        if not (is_new or (version == VERSION and "event" in tables)):
            raise sqlite3.DatabaseError
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = FULL")
        if is_new:
            self._database.executescript(
                "BEGIN;"
                "CREATE TABLE event"
                " (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, body TEXT NOT NULL);"
                f"PRAGMA user_version = {VERSION};"
                "COMMIT;"
            )

    def read(self) -> list[Event]:
        """Return every event, oldest first."""
        with self._explained():
            rows = self._database.execute("SELECT kind, body FROM event ORDER BY number").fetchall()
            readers = {name: TypeAdapter(self._kinds[name]) for name in {kind for kind, _ in rows}}
            return [readers[kind].validate_json(body) for kind, body in rows]

    def append(self, events: Sequence[Event]) -> None:
        """Store all of the events or none, and return once they are on disk."""
        if unknown := {type(event).__name__ for event in events} - self._kinds.keys():
            raise TypeError(f"{sorted(unknown)} could not be read back. Add them to the kinds.")
        if events:
            rows = [(type(event).__name__, json.dumps(asdict(event))) for event in events]
            with self._explained(), self._database:
                self._database.executemany("INSERT INTO event (kind, body) VALUES (?, ?)", rows)

    def close(self) -> None:
        """Let another process open the journal."""
        self._opened.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise  # A bug of ours, such as use after close, and no fault of the file.
        except (OSError, sqlite3.OperationalError) as error:
            raise InputError(
                f"{self.path}: cannot be used ({error}). Check the disk's free space and the "
                "folder's permissions, then start again; what was stored is kept."
            ) from None
        except (sqlite3.DatabaseError, KeyError, ValueError):
            raise InputError(
                f"{self.path}: is damaged or not a journal. It was left as it is. "
                "Restore it from a copy, or choose another --state."
            ) from None
