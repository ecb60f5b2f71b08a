"""An append-only journal of events, from which a node rebuilds its state."""

import fcntl
import hashlib
import json
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time as unix_time
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import TypeAdapter

from cell_model.errors import InputError
from cell_runtime.storage import journal_format
from cell_runtime.storage.durable import flush, put_in_place
from cell_runtime.storage.high_water_mark import HighWaterMark, log_file, mark_file
from cell_runtime.storage.journal_format import checksum, explained

SNAPSHOT_EVERY = 1000
"""Events between two snapshots, and so the most that a restart must apply."""

_CHECKPOINT_TRIES = 12
"""Each try waits up to five seconds for readers to finish."""

_LOG_HEADER = 32
"""Bytes at the start of a write-ahead log."""

Event = TypeVar("Event")
_Value = TypeVar("_Value")


class Record(NamedTuple):
    """Something that has ended, kept for look-up. `number` is that of the event that ended it."""

    number: int
    key: str
    value: object


class JournalReader(Generic[Event]):
    """Reads a journal without changing it, also while a node writes to it or if it is read-only.

    `length` is the number of its events, and `time` the cell time of the last. Opening and reading
    raise InputError if the journal is missing, damaged, or shorter than its high-water mark.
    """

    def __init__(self, path: Path, kinds: Sequence[type[Event]]) -> None:
        self.path = path
        self._log = log_file(path)
        self._kinds = {kind.__name__: kind for kind in kinds}
        self._opened = ExitStack()
        self._snapshot_at = 0
        with explained(path), self._opened:
            self._open()
            self._migrate_a_copy()
            self._opened = self._opened.pop_all()

    def _open(self) -> None:
        self._open_untouched()
        if not self._log.exists() and self._is_writable():
            # Take SQLite's locks after all, in case a cell starts while this is being read.
            self._database = self._connect(self.path, "mode=ro")

    def _open_untouched(self) -> None:
        """Connect so that SQLite cannot checkpoint, delete or create the log, and check the end."""
        if not self.path.exists():
            raise InputError(f"{self.path}: is missing. Restore the folder from a backup.")
        in_wal_mode = journal_format.in_wal_mode(self.path)
        # The mark before the events, so that a node which is writing cannot put it ahead of them.
        mark = HighWaterMark.read(self.path) if in_wal_mode else None
        index = Path(f"{self.path}-shm")
        if not (in_wal_mode and self._log.exists()):
            self._database = self._connect(self.path, "immutable=1")
        elif self._is_writable() or (index.exists() and self._log.stat().st_size != _LOG_HEADER):
            self._database = self._connect(self.path, "mode=ro")
        else:
            # SQLite must write to read a log that has no index file, or that is only a header.
            scratch = self._opened.enter_context(TemporaryDirectory())
            shutil.copyfile(self._log, Path(scratch, self._log.name))
            copy = shutil.copyfile(self.path, Path(scratch, self.path.name))
            self._database = self._connect(copy, "mode=ro")
        self._format = journal_format.format_of(self._database, self.path)
        query = "SELECT number, time FROM event ORDER BY number DESC LIMIT 1"
        last: tuple[int, float] = self._database.execute(query).fetchone() or (0, 0.0)
        self.length, self.time = last
        if mark:
            mark.check(self.path, self.length, self.time)

    def _is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _connect(self, path: Path, options: str) -> sqlite3.Connection:
        database = sqlite3.connect(f"{path.absolute().as_uri()}?{options}", uri=True)
        return self._opened.enter_context(closing(database))

    def _migrate_a_copy(self) -> None:
        """Read a journal of an older format from a temporary copy in the newest."""
        if self._format < len(journal_format.MIGRATIONS):
            scratch = self._opened.enter_context(closing(sqlite3.connect("")))
            self._database.backup(scratch)
            self._database.close()
            self._database = scratch
            journal_format.migrate(scratch)

    def restore(self, kind: type[_Value]) -> tuple[_Value | None, Iterator[Event]]:
        """Return the last snapshot if it can be used, and the events that follow it."""
        query = "SELECT number, shape, body, crc FROM snapshot WHERE shape = ?"
        with explained(self.path):
            row = self._database.execute(query, [_schema_hash(_adapter(kind))]).fetchone()
            if row and row[0] > self.length:
                raise sqlite3.DatabaseError
        state = None
        with suppress(sqlite3.DatabaseError, ValueError):
            if row:
                state = _adapter(kind).validate_json(_checked(*row[1:]))
                self._snapshot_at = row[0]
        return state, (event for _, event in self.events(self._snapshot_at))

    def of_kind(self, kind: type[_Value]) -> list[_Value]:
        """Return the events of one class, oldest first."""
        query = "SELECT kind, body, crc FROM event WHERE kind = ? ORDER BY number"
        return self._values(query, [kind.__name__], kind)

    def events(self, after: int = 0) -> Iterator[tuple[float, Event]]:
        """Yield the events after a number, oldest first, each with its commit's cell time."""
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
        """Close the file."""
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
    is not. It only saves time, and is ignored if it is damaged or its class has changed.
    One process at a time has a journal open.
    """

    def _open(self) -> None:
        # A file of its own, as closing a second handle to the database drops SQLite's locks.
        lock = self._opened.enter_context(self.path.with_suffix(".lock").open("w"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.path}: is in use by another cell. Stop that one, or choose another --state."
            ) from None
        if not self.path.exists() and not mark_file(self.path).exists():
            journal_format.create(self.path)
        self._writing = False
        self._open_untouched()

    def append(
        self,
        time: float,
        events: Sequence[Event],
        records: Iterable[Record] = (),
        withdrawn: Iterable[str] = (),
    ) -> None:
        """Store all of the events and records or none, and return once they are on disk.

        The records with the keys in `withdrawn` are deleted first.
        """
        if events:
            time = max(time, self.time)
            rows = [(time, *self._event_row(event)) for event in events]
            ended = [(number, *_row(key, value)) for number, key, value in records]
            with explained(self.path):
                with self._transaction() as database:
                    database.executemany("INSERT INTO event VALUES (NULL, ?, ?, ?, ?)", rows)
                    database.executemany("DELETE FROM record WHERE key = ?", zip(withdrawn))
                    database.executemany("INSERT INTO record VALUES (?, ?, ?, ?)", ended)
                self.length += len(rows)
                self.time = time
                mark = HighWaterMark(self.length, time, int(unix_time()))
                os.pwrite(self._mark_descriptor, mark.encode(), 0)

    def snapshot(self, state: object, every: int = SNAPSHOT_EVERY) -> None:
        """Store the state after the last event, if `every` events have followed the last one."""
        if self.length - self._snapshot_at >= every:
            row = (self.length, *_row(_schema_hash(_adapter(type(state))), state))
            with explained(self.path), self._transaction() as database:
                database.execute("DELETE FROM snapshot")
                database.execute("INSERT INTO snapshot VALUES (?, ?, ?, ?)", row)
            self._snapshot_at = self.length

    def erase(
        self,
        name: str,
        in_event: Callable[[Event], Event],
        kind: type[_Value],
        in_record: Callable[[_Value], _Value],
    ) -> int:
        """Rewrite the events and the records in which a name stands as a value.

        Returns how many events have changed. Nothing of the old ones is left in the file.
        """
        where = "WHERE EXISTS (SELECT 1 FROM json_tree(body) WHERE atom = ?)"
        changed = 0
        with explained(self.path):
            with self._transaction() as database:
                query = f"SELECT number, kind, body, crc FROM event {where}"
                for number, *row in database.execute(query, [name]).fetchall():
                    old = self._event(row[0], _checked(*row))
                    event = in_event(old)
                    changed += event != old
                    update = "UPDATE event SET kind = ?, body = ?, crc = ? WHERE number = ?"
                    database.execute(update, (*self._event_row(event), number))
                query = f"SELECT key, body, crc FROM record {where}"
                for row in database.execute(query, [name]).fetchall():
                    value = in_record(_adapter(kind).validate_json(_checked(*row)))
                    key, body, crc = _row(row[0], value)
                    update = "UPDATE record SET body = ?, crc = ? WHERE key = ?"
                    database.execute(update, (body, crc, key))
                database.execute("DELETE FROM snapshot")
            self._snapshot_at = 0
            database.execute("VACUUM")
            # A reader, such as a backup, keeps the old pages in the log until it has finished.
            for _ in range(_CHECKPOINT_TRIES):
                if not database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                    break
        return changed

    def _transaction(self) -> sqlite3.Connection:
        # Only the first write opens the file for writing, so one that is refused stays untouched.
        if not self._writing:
            self._database.close()
            if not journal_format.in_wal_mode(self.path):
                self._log.unlink(missing_ok=True)
                mark_file(self.path).unlink(missing_ok=True)
                flush(self.path.parent)
            self._mark_descriptor = os.open(mark_file(self.path), os.O_WRONLY | os.O_CREAT, 0o666)
            self._opened.callback(os.close, self._mark_descriptor)
            self._database = self._connect(self.path, "mode=rw")
            self._database.execute("PRAGMA synchronous = FULL")
            self._database.execute("PRAGMA journal_mode = WAL")
            journal_format.migrate(self._database)
            self._writing = True
        return self._database

    def _event_row(self, event: Event) -> tuple[str, str, int]:
        if (kind := type(event).__name__) not in self._kinds:
            raise TypeError(f"{kind} could not be read back. Add it to the kinds.")
        return _row(kind, event)


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


@cache
def _schema_hash(adapter: TypeAdapter[Any]) -> str:
    return hashlib.sha256(json.dumps(adapter.json_schema()).encode()).hexdigest()


def _row(label: str, value: object) -> tuple[str, str, int]:
    body = _adapter(type(value)).dump_json(value).decode()
    return label, body, checksum(label, body)


def _checked(label: str, body: str, crc: int) -> str:
    if checksum(label, body) != crc:
        raise sqlite3.DatabaseError
    return body
