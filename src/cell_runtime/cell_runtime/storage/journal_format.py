"""What a journal's SQLite file looks like, and how an older one is brought up to date."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cell_model.errors import InputError
from cell_runtime.storage.durable import put_in_place, unusable

MIGRATIONS = [
    """
    CREATE TABLE event (number INTEGER PRIMARY KEY, time REAL NOT NULL,
                        kind TEXT NOT NULL, body TEXT NOT NULL, crc INTEGER NOT NULL);
    CREATE TABLE record (number INTEGER PRIMARY KEY,
                         key TEXT NOT NULL UNIQUE, body TEXT NOT NULL, crc INTEGER NOT NULL);
    CREATE TABLE snapshot (number INTEGER PRIMARY KEY,
                           shape TEXT NOT NULL, body TEXT NOT NULL, crc INTEGER NOT NULL);
    """,
    # Format 2 has the same tables, and kinds of event that format 1 does not know.
    "DELETE FROM snapshot",
]
"""The script at index n takes format n to n + 1. A released one is never changed.

A script that rewrites rows sets their `crc` with the SQL function `checksum(kind, body)`.
"""


def checksum(label: str, body: str) -> int:
    """Return a row's check value. SQLite itself notices no damage inside a text."""
    return zlib.crc32(f"{label} {body}".encode())


def create(path: Path) -> None:
    """Make an empty journal, in one step: a file without tables counts as damaged."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as database:
        migrate(database)
    put_in_place(draft, path)


def in_wal_mode(path: Path) -> bool:
    """Return whether a node has written to this file, which is not so for a new one or a backup.

    If not, a log or a mark beside it is left over from an earlier file of that name.
    """
    with path.open("rb") as file:
        versions = file.read(20)[18:]  # See "The Database Header" in SQLite's file format.
    if versions not in (b"\1\1", b"\2\2"):
        raise sqlite3.DatabaseError
    return versions == b"\2\2"


def format_of(database: sqlite3.Connection, path: Path) -> int:
    """Return a journal's format, or raise if this release cannot read it."""
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise InputError(
            f"{path}: has format {version}, and this release reads up to {len(MIGRATIONS)}. "
            "It was left as it is. Upgrade cobot-cell."
        )
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if version < 1 or not tables >= {"event", "record", "snapshot"}:
        raise sqlite3.DatabaseError
    return version


def migrate(database: sqlite3.Connection) -> None:
    """Bring a journal to the newest format, wholly or not at all."""
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if scripts := MIGRATIONS[version:]:
        database.create_function("checksum", 2, checksum, deterministic=True)
        with database:
            database.executescript(
                f"BEGIN; {';'.join(scripts)}; PRAGMA user_version = {len(MIGRATIONS)};"
            )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn what can go wrong with a journal into InputError."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise  # A bug of ours, such as use after close, and no fault of the file.
    except OSError as error:
        raise unusable(path, error.strerror) from None
    except (sqlite3.DatabaseError, KeyError, ValueError) as error:
        garbled = "decode" in str(error) or "no such" in str(error)
        if isinstance(error, sqlite3.OperationalError) and not garbled:
            raise unusable(path, error) from None
        raise InputError(
            f"{path}: is damaged or not a journal. It was left as it is. "
            "Restore the folder from a backup, or choose another --state."
        ) from None
