"""What a journal's SQLite file looks like, and how an older one is brought up to date."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cell_model.errors import InputError
from cell_runtime.storage.durable import put_in_place, unusable

# Up to format 2, the scheduler's events knew only a pick and an assembly of a whole order.
_STAGES_TO_TASKS = """
    CREATE TEMP TABLE assembly (id TEXT PRIMARY KEY, number INTEGER);
    INSERT OR IGNORE INTO assembly
        SELECT json_extract(body, '$.order'), number FROM event
        WHERE kind = 'AssemblyStarted' AND crc = checksum(kind, body);
    CREATE TEMP TABLE staged AS
        SELECT number, json_extract(body, '$.order') AS id,
            json_extract(body, '$.cobot') AS cobot, json_extract(body, '$.worker') AS worker
        FROM event
        WHERE crc = checksum(kind, body) AND kind IN ('PickStarted', 'Progressed', 'KitBuffered',
            'AssemblyStarted', 'OrderDone', 'CobotShiftChanged');
    CREATE UNIQUE INDEX temp.staged_number ON staged (number);
    UPDATE event SET
        body = (SELECT CASE kind
            WHEN 'PickStarted' THEN json_set(json_remove(body, '$.worker'), '$.operation', 'pick',
                '$.batch', 1, '$.by', json_array(cobot), '$.by_hand', json('false'),
                '$.tray', worker)
            WHEN 'AssemblyStarted' THEN json_set(json_remove(body, '$.worker'),
                '$.operation', 'assemble', '$.batch', 1, '$.by', json_array(coalesce(worker, '')),
                '$.by_hand', json('true'))
            WHEN 'Progressed' THEN json_set(body, '$.task', id || CASE
                WHEN (SELECT number FROM assembly WHERE assembly.id = staged.id) < event.number
                THEN '/assemble/1' ELSE '/pick/1' END)
            WHEN 'KitBuffered' THEN json_set(body, '$.task', id || '/pick/1', '$.lead', '')
            WHEN 'OrderDone' THEN json_set(json_remove(body, '$.worker'),
                '$.task', id || '/assemble/1', '$.lead', coalesce(worker, ''))
            ELSE json_set(json_remove(body, '$.cobot'), '$.device', cobot)
            END FROM staged WHERE staged.number = event.number),
        kind = CASE kind
            WHEN 'PickStarted' THEN 'TaskStarted' WHEN 'AssemblyStarted' THEN 'TaskStarted'
            WHEN 'KitBuffered' THEN 'TaskDone' WHEN 'OrderDone' THEN 'TaskDone'
            WHEN 'CobotShiftChanged' THEN 'DeviceShiftChanged' ELSE kind END
        WHERE number IN (SELECT number FROM staged);
    UPDATE event SET crc = checksum(kind, body) WHERE number IN (SELECT number FROM staged);
    DELETE FROM staged;
    INSERT INTO staged (number) SELECT number FROM record WHERE crc = checksum(key, body);
    UPDATE record SET body = json_set(body, '$.draws', (
            SELECT json_group_array(
                json_object('operation', operation, 'resource', resource, 'units', units))
            FROM (SELECT 'pick' AS operation, json_extract(body, '$.cobot') AS resource,
                    json_extract(body, '$.picked') AS units
                UNION ALL SELECT 'assemble', coalesce(json_extract(body, '$.worker'), ''),
                    json_extract(body, '$.begun'))
            WHERE units > 0))
        WHERE number IN (SELECT number FROM staged);
    UPDATE record SET crc = checksum(key, body) WHERE number IN (SELECT number FROM staged);
    DROP TABLE staged;
    DROP TABLE assembly;
    DELETE FROM snapshot
"""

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
    _STAGES_TO_TASKS,
]
"""The script at index n takes format n to n + 1. A released one is never changed.

A script that rewrites rows sets their `crc` with the SQL function `checksum(kind, body)`. It
leaves a damaged row alone, so that the damage is still found.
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
