import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass

import pytest

from cell_model.errors import InputError
from cell_model.journal import Journal
from cell_model.orders import Order, OrderProgress, OrderState, Stage

KINDS = (Order, OrderProgress)
EVENTS = [
    Order("Zoë", "pump-1", 3, due=0.1 + 0.2, state=OrderState.PICKING),
    OrderProgress("Zoë", Stage.PICK, 2),
]


@pytest.fixture
def path(tmp_path):
    with closing(Journal(tmp_path / "book.sqlite", KINDS)) as journal:
        journal.append(EVENTS)
    return journal.path


def read(path):
    with closing(Journal(path, KINDS)) as journal:
        return journal.read()


def execute(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_events_come_back_equal_typed_and_in_order(path):
    assert read(path) == EVENTS
    assert read(path)[0].state is OrderState.PICKING


def test_an_append_outlives_a_process_that_dies_without_closing(path):
    script = (
        "import os, pathlib, sys\n"
        "from cell_model.journal import Journal\n"
        "from cell_model.orders import Order\n"
        "journal = Journal(pathlib.Path(sys.argv[1]), [Order])\n"
        "journal.append([Order('b', 'pump-1', 1)])\n"
        "os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True, timeout=60)
    assert read(path) == [*EVENTS, Order("b", "pump-1", 1)]


def test_an_append_that_fails_halfway_stores_nothing(path):
    execute(
        path,
        "CREATE TRIGGER fail BEFORE INSERT ON event WHEN NEW.kind = 'OrderProgress' "
        "BEGIN SELECT RAISE(FAIL, 'full'); END",
    )
    with closing(Journal(path, KINDS)) as journal:
        with pytest.raises(InputError):
            journal.append(EVENTS)
        journal.append(EVENTS[:1])
    assert read(path) == [*EVENTS, EVENTS[0]]


def test_an_event_that_could_not_be_read_back_is_not_stored(path):
    @dataclass
    class Stranger:
        pass

    with closing(Journal(path, KINDS)) as journal, pytest.raises(TypeError, match="Stranger"):
        journal.append([EVENTS[0], Stranger()])
    assert read(path) == EVENTS


def test_a_journal_has_one_user_at_a_time(path):
    with closing(Journal(path, KINDS)), pytest.raises(InputError, match="in use by another cell"):
        Journal(path, KINDS)
    assert read(path) == EVENTS


@pytest.mark.parametrize(
    ("damage", "mend"),
    [
        ("PRAGMA user_version = 99", "Upgrade cobot-cell"),
        ("PRAGMA user_version = 0; ALTER TABLE event RENAME TO other", "Restore it"),
        ("PRAGMA journal_mode = DELETE; ALTER TABLE event RENAME TO other", "Restore it"),
        ("UPDATE event SET body = '{'", "Restore it"),
        ("UPDATE event SET body = '{}'", "Restore it"),
        ("UPDATE event SET kind = 'Other'", "Restore it"),
        (lambda content: b"\n", "Restore it"),
        (lambda content: b"no database" * 100, "Restore it"),
        (lambda content: content[:4096], "Restore it"),
        (lambda content: content[:4096].ljust(len(content), b"\xff"), "Restore it"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_and_left_untouched(path, damage, mend):
    if callable(damage):
        path.write_bytes(damage(path.read_bytes()))
    else:
        execute(path, damage)
    before = path.read_bytes()
    with pytest.raises(InputError, match=rf"book\.sqlite: .*{mend}") as first:
        read(path)
    with pytest.raises(InputError) as second:
        read(path)
    assert str(second.value) == str(first.value), "the failed attempt kept the lock"
    assert path.read_bytes() == before


def test_a_folder_that_cannot_be_written_is_explained(tmp_path):
    with pytest.raises(InputError, match="folder's permissions"):
        Journal(tmp_path / "gone" / "book.sqlite", KINDS)
