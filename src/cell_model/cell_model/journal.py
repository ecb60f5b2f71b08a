"""An append-only SQLite journal of events, from which a node rebuilds its state."""

import fcntl
import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from pydantic import TypeAdapter

from cell_model.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

VERSION = 1

# SQLite takes a file of one stray byte for an empty database.
_SMALLEST_PAGE = 512

Event = TypeVar("Event", bound="DataclassInstance")
_Value = TypeVar("_Value")

_READERS: dict[type, TypeAdapter[Any]] = {}


def _reader(kind: type[_Value]) -> TypeAdapter[_Value]:
    if kind not in _READERS:
        _READERS[kind] = TypeAdapter(kind)
    return _READERS[kind]


class Record(NamedTuple):
    """Something that has ended, kept for look-up. `number` is that of the event that ended it."""

    number: int
    key: str
    body: str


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
                "CREATE TABLE record"
                " (number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, body TEXT NOT NULL);"
                f"PRAGMA user_version = {VERSION};"
                "COMMIT;"
            )

    def read(self) -> list[Event]:
        """Return every event, oldest first."""
        with self._explained():
            rows = self._database.execute("SELECT kind, body FROM event ORDER BY number")
            return [self._event(kind, body) for kind, body in rows]

    def append(self, events: Sequence[Event], records: Iterable[Record] = ()) -> None:
        """Store all of the events and records or none, and return once they are on disk."""
        if events:
            rows = [self._row(event) for event in events]
            with self._explained(), self._database as database:
                database.executemany("INSERT INTO event (kind, body) VALUES (?, ?)", rows)
                database.executemany("INSERT INTO record VALUES (?, ?, ?)", records)

    def record(self, key: str, kind: type[_Value]) -> _Value | None:
        """Return the record with a key, if there is one."""
        with self._explained():
            row = self._database.execute("SELECT body FROM record WHERE key = ?", [key]).fetchone()
            return _reader(kind).validate_json(row[0]) if row else None

    def records(self, before: int, limit: int, kind: type[_Value]) -> list[_Value]:
        """Return the last records before an event's number, the latest first."""
        query = "SELECT body FROM record WHERE number < ? ORDER BY number DESC LIMIT ?"
        with self._explained():
            rows = self._database.execute(query, [min(before, 2**63 - 1), limit])
            return [_reader(kind).validate_json(body) for (body,) in rows]

    def erase(self, field: str, value: str, without: Callable[[Event], Event]) -> int:
        """Rewrite the events whose field has a value, and empty that field in the records.

        Returns how many events there were. Nothing of the old ones is left in the file.
        """
        where, values = "WHERE json_extract(body, ?) = ?", (f"$.{field}", value)
        with self._explained():
            with self._database as database:
                found = database.execute(f"SELECT * FROM event {where}", values).fetchall()
                database.executemany(
                    "UPDATE event SET kind = ?, body = ? WHERE number = ?",
                    ((*self._row(without(self._event(*row))), number) for number, *row in found),
                )
                update = f"UPDATE record SET body = json_set(body, ?, NULL) {where}"
                database.execute(update, (values[0], *values))
            database.execute("VACUUM")
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return len(found)

    def _event(self, kind: str, body: str) -> Event:
        return _reader(self._kinds[kind]).validate_json(body)

    def _row(self, event: Event) -> tuple[str, str]:
        if (kind := type(event).__name__) not in self._kinds:
            raise TypeError(f"{kind} could not be read back. Add it to the kinds.")
        return kind, json.dumps(asdict(event))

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
