"""An append-only journal of events, from which a node rebuilds its state."""

import fcntl
import hashlib
import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import TypeAdapter

from cell_model.errors import InputError
from cell_runtime.storage import journal_format
from cell_runtime.storage.durable import put_in_place
from cell_runtime.storage.journal_format import checksum, explained

SNAPSHOT_EVERY = 1000
"""Events, and so the most that a restart must apply."""

_CHECKPOINTS = 12
"""Each waits five seconds for readers."""

Event = TypeVar("Event")
_Value = TypeVar("_Value")


class Record(NamedTuple):
    """Something that has ended, kept for look-up. `number` is that of the event that ended it."""

    number: int
    key: str
    value: object


class JournalReader(Generic[Event]):
    """Reads a journal without changing it, also while a node writes to it."""

    def __init__(self, path: Path, kinds: Sequence[type[Event]]) -> None:
        self.path = path
        self._kinds = {kind.__name__: kind for kind in kinds}
        with explained(path), ExitStack() as opened:
            self._database = self._connect(opened)
            query = "SELECT number, time FROM event ORDER BY number DESC LIMIT 1"
            last: tuple[int, float] = self._database.execute(query).fetchone() or (0, 0.0)
            self.length, self.time = last
            self._opened = opened.pop_all()

    def _connect(self, opened: ExitStack) -> sqlite3.Connection:
        database = sqlite3.connect(f"{self.path.resolve().as_uri()}?mode=ro", uri=True)
        return self._up_to_date(opened.enter_context(closing(database)), opened)

    def _up_to_date(self, database: sqlite3.Connection, opened: ExitStack) -> sqlite3.Connection:
        """Return the database or, if it has an older format, a migrated copy."""
        version = journal_format.format_of(database, self.path)
        if version < len(journal_format.MIGRATIONS):
            scratch = opened.enter_context(closing(sqlite3.connect("")))
            database.backup(scratch)
            journal_format.migrate(database := scratch, version)
        return database

    def of_kind(self, kind: type[_Value]) -> list[_Value]:
        """Return the events of one class, oldest first."""
        query = "SELECT kind, body, crc FROM event WHERE kind = ? ORDER BY number"
        return self._values(query, [kind.__name__], kind)

    def events(self, after: int = 0) -> Iterator[tuple[float, Event]]:
        """Yield the events after a number, oldest first, with the cell time of their storing."""
        with explained(self.path):
            for time, kind, body in self._rows(after):
                yield time, self._event(kind, body)

    def record(self, key: str, kind: type[_Value]) -> _Value | None:
        """Return the record with a key, if there is one."""
        query = "SELECT key, body, crc FROM record WHERE key = ?"
        return next(iter(self._values(query, [key], kind)), None)

    def records(self, before: int, limit: int, kind: type[_Value]) -> list[_Value]:
        """Return the last records before an event's number, the latest first."""
        query = "SELECT key, body, crc FROM record WHERE number < ? ORDER BY number DESC LIMIT ?"
        return self._values(query, [min(before, 2**63 - 1), limit], kind)

    def check_pages(self) -> None:
        """Raise InputError if the file's structure is damaged anywhere."""
        with explained(self.path):
            if self._database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise sqlite3.DatabaseError

    def copy_to(self, copy: Path) -> None:
        """Write the journal as it is at one moment, or raise InputError if a row is damaged."""
        self.check_pages()
        with explained(self.path):
            for _ in self._rows(0):
                pass
            for row in self._database.execute("SELECT key, body, crc FROM record"):
                _checked(*row)
        draft = copy.with_suffix(".new")
        with explained(copy):
            self._database.execute("VACUUM INTO ?", [str(draft)])
            put_in_place(draft, copy)

    def close(self) -> None:
        """Let go of the file."""
        self._opened.close()

    def _rows(self, after: int) -> Iterator[tuple[float, str, str]]:
        query = "SELECT number, time, kind, body, crc FROM event WHERE number > ? ORDER BY number"
        for expected, row in enumerate(self._database.execute(query, [after]), start=after + 1):
            if row[0] != expected:
                raise sqlite3.DatabaseError
            yield row[1], row[2], _checked(*row[2:])

    def _values(self, query: str, values: list[Any], kind: type[_Value]) -> list[_Value]:
        with explained(self.path):
            rows = self._database.execute(query, values)
            return [_adapter(kind).validate_json(_checked(*row)) for row in rows]

    def _event(self, kind: str, body: str) -> Event:
        event: Event = _adapter(self._kinds[kind]).validate_json(body)
        return event


class Journal(JournalReader[Event]):
    """Events of the given dataclasses, stored as JSON under their class names.

    Those names and their fields are a stored format: renaming one needs a migration. A snapshot
    is not. It only saves time, and is passed over if it is damaged or its class has changed.
    One process at a time has a journal open.
    """

    def _connect(self, opened: ExitStack) -> sqlite3.Connection:
        # A file of its own, as closing a second handle to the database drops SQLite's locks.
        lock = opened.enter_context(self.path.with_suffix(".lock").open("w"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.path}: is in use by another cell. Stop that one, or choose another --state."
            ) from None
        if not self.path.exists():
            journal_format.create(self.path)
        self._file = opened.enter_context(closing(sqlite3.connect(self.path)))
        self._snapshot_at = 0
        self._writing = False
        return self._up_to_date(self._file, opened)

    def restore(self, kind: type[_Value]) -> tuple[_Value | None, Iterator[Event]]:
        """Return the last snapshot if it can be used, and the events that follow it."""
        query = "SELECT number, shape, body, crc FROM snapshot WHERE shape = ?"
        with explained(self.path):
            row = self._database.execute(query, [_shape(kind)]).fetchone()
            if row and row[0] > self.length:
                raise sqlite3.DatabaseError
        state = None
        with suppress(sqlite3.DatabaseError, ValueError):
            if row:
                state, self._snapshot_at = _adapter(kind).validate_json(_checked(*row[1:])), row[0]
        return state, (event for _, event in self.events(self._snapshot_at))

    def append(self, time: float, events: Sequence[Event], records: Iterable[Record] = ()) -> None:
        """Store all of the events and records or none, and return once they are on disk."""
        if events:
            time = max(time, self.time)
            rows = [(time, *self._event_row(event)) for event in events]
            ended = [(number, *_row(key, value)) for number, key, value in records]
            with explained(self.path), self._transaction() as database:
                database.executemany("INSERT INTO event VALUES (NULL, ?, ?, ?, ?)", rows)
                database.executemany("INSERT INTO record VALUES (?, ?, ?, ?)", ended)
            self.length, self.time = self.length + len(rows), time

    def snapshot(self, state: object, every: int = SNAPSHOT_EVERY) -> None:
        """Store what all events add up to, if so many have come since the last time."""
        if self.length - self._snapshot_at >= every:
            row = (self.length, *_row(_shape(type(state)), state))
            with explained(self.path), self._transaction() as database:
                database.execute("DELETE FROM snapshot")
                database.execute("INSERT INTO snapshot VALUES (?, ?, ?, ?)", row)
            self._snapshot_at = self.length

    def erase(self, field: str, value: str, without: Callable[[Event], Event]) -> int:
        """Rewrite the events whose field has a value, and empty that field in the records.

        Returns how many events there were. Nothing of the old ones is left in the file.
        """
        where, values = "WHERE json_extract(body, ?) = ?", (f"$.{field}", value)
        with explained(self.path):
            with self._transaction() as database:
                query = f"SELECT number, kind, body, crc FROM event {where}"
                found = database.execute(query, values).fetchall()
                for number, *row in found:
                    event = without(self._event(row[0], _checked(*row)))
                    update = "UPDATE event SET kind = ?, body = ?, crc = ? WHERE number = ?"
                    database.execute(update, (*self._event_row(event), number))
                query = f"SELECT key, body, crc FROM record {where}"
                for key, body, crc in database.execute(query, values).fetchall():
                    emptied = json.dumps(json.loads(_checked(key, body, crc)) | {field: None})
                    update = "UPDATE record SET body = ?, crc = ? WHERE key = ?"
                    database.execute(update, (emptied, checksum(key, emptied), key))
                database.execute("DELETE FROM snapshot")
            self._snapshot_at = 0
            database.execute("VACUUM")
            # A reader, such as a backup, keeps the old pages in the log until it has finished.
            for _ in range(_CHECKPOINTS):
                if not database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                    break
        return len(found)

    def _transaction(self) -> sqlite3.Connection:
        # Not at the opening, so that a file that is then refused has not been touched.
        if not self._writing:
            self._file.execute("PRAGMA synchronous = FULL")
            journal_format.migrate(self._file, journal_format.format_of(self._file, self.path))
            self._file.execute("PRAGMA journal_mode = WAL")
            self._database, self._writing = self._file, True
        return self._database

    def _event_row(self, event: Event) -> tuple[str, str, int]:
        if (kind := type(event).__name__) not in self._kinds:
            raise TypeError(f"{kind} could not be read back. Add it to the kinds.")
        return _row(kind, event)


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


@cache
def _shape(kind: type) -> str:
    return hashlib.sha256(json.dumps(_adapter(kind).json_schema()).encode()).hexdigest()


def _row(label: str, value: object) -> tuple[str, str, int]:
    body = _adapter(type(value)).dump_json(value).decode()
    return label, body, checksum(label, body)


def _checked(label: str, body: str, crc: int) -> str:
    if checksum(label, body) != crc:
        raise sqlite3.DatabaseError
    return body
