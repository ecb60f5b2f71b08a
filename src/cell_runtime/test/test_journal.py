import sqlite3
from contextlib import closing
from dataclasses import dataclass

import pytest

from cell_model.errors import InputError
from cell_model.state.orders import Order, OrderRequest, OrderState
from cell_model.state.tasks import OrderProgress, Stage
from cell_runtime.storage.journal import Journal, JournalReader
from cell_runtime.storage.journal_format import MIGRATIONS

KINDS = (Order, OrderProgress)
EVENTS = [
    Order("Zoë", "pump-1", 3, due=0.1 + 0.2, state=OrderState.PICKING),
    OrderProgress("Zoë", Stage.PICK, 2),
]


@pytest.fixture
def path(tmp_path):
    with closing(Journal(tmp_path / "book.sqlite", KINDS)) as journal:
        journal.append(0.0, EVENTS)
    return journal.path


def read(path):
    with closing(Journal(path, KINDS)) as journal:
        return [event for _, event in journal.events()]


def execute(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_events_come_back_equal_typed_and_in_order(path):
    assert read(path) == EVENTS
    assert read(path)[0].state is OrderState.PICKING


def test_an_append_that_fails_halfway_stores_nothing(path):
    execute(
        path,
        "CREATE TRIGGER fail BEFORE INSERT ON event WHEN NEW.kind = 'OrderProgress' "
        "BEGIN SELECT RAISE(FAIL, 'full'); END",
    )
    with closing(Journal(path, KINDS)) as journal:
        with pytest.raises(InputError):
            journal.append(0.0, EVENTS)
        journal.append(0.0, EVENTS[:1])
    assert read(path) == [*EVENTS, EVENTS[0]]


def test_an_event_that_could_not_be_read_back_is_not_stored(path):
    @dataclass
    class Stranger:
        pass

    with closing(Journal(path, KINDS)) as journal, pytest.raises(TypeError, match="Stranger"):
        journal.append(0.0, [EVENTS[0], Stranger()])
    assert read(path) == EVENTS


def test_a_journal_has_one_user_at_a_time(path):
    with closing(Journal(path, KINDS)), pytest.raises(InputError, match="in use by another cell"):
        Journal(path, KINDS)
    assert read(path) == EVENTS


@pytest.mark.parametrize(
    ("damage", "fix"),
    [
        ("PRAGMA user_version = 99", "Upgrade cobot-cell"),
        ("PRAGMA user_version = 0; ALTER TABLE event RENAME TO other", "Restore the folder"),
        ("PRAGMA journal_mode = DELETE; ALTER TABLE event RENAME TO other", "Restore the folder"),
        ("UPDATE event SET body = '{'", "Restore the folder"),
        ("UPDATE event SET body = '{}'", "Restore the folder"),
        ("UPDATE event SET kind = 'Other'", "Restore the folder"),
        ("UPDATE event SET body = replace(body, ':3', ':4')", "Restore the folder"),
        ("UPDATE event SET body = CAST(x'ff' AS TEXT)", "Restore the folder"),
        ("DELETE FROM event WHERE number = 1", "Restore the folder"),
        (lambda content: b"", "Restore the folder"),
        (lambda content: b"\n", "Restore the folder"),
        (lambda content: b"no database" * 100, "Restore the folder"),
        (lambda content: content[:4096], "Restore the folder"),
        (lambda content: content[:4096].ljust(len(content), b"\xff"), "Restore the folder"),
    ],
)
def test_a_newer_foreign_or_damaged_file_is_refused_and_left_untouched(path, damage, fix):
    if callable(damage):
        path.write_bytes(damage(path.read_bytes()))
    else:
        execute(path, damage)
    before = path.read_bytes()
    with pytest.raises(InputError, match=rf"book\.sqlite: .*{fix}") as first:
        read(path)
    with pytest.raises(InputError) as second:
        read(path)
    assert str(second.value) == str(first.value), "the failed attempt kept the lock"
    assert path.read_bytes() == before


def test_a_folder_that_cannot_be_written_is_explained(tmp_path):
    with pytest.raises(InputError, match="folder's permissions"):
        Journal(tmp_path / "gone" / "book.sqlite", KINDS)


RENAMING = """
    UPDATE event SET body = replace(body, 'pump-1', 'pump-one');
    UPDATE event SET crc = checksum(kind, body)
"""


def test_an_older_journal_is_read_as_migrated_and_changed_by_the_first_write(path, monkeypatch):
    monkeypatch.setattr("cell_runtime.storage.journal_format.MIGRATIONS", [*MIGRATIONS, RENAMING])
    before = path.read_bytes()
    with closing(JournalReader(path, KINDS)) as reader:
        assert next(reader.events())[1].product == "pump-one"
    assert read(path)[0].product == "pump-one"
    assert path.read_bytes() == before
    with closing(Journal(path, KINDS)) as journal:
        journal.append(0.0, EVENTS[:1])
    assert (read(path)[0].product, read(path)[-1].product) == ("pump-one", "pump-1")
    monkeypatch.undo()
    with pytest.raises(InputError, match=f"has format {len(MIGRATIONS) + 1}"):
        read(path)


def test_a_migration_that_fails_halfway_changes_nothing(path, monkeypatch):
    scripts = [*MIGRATIONS, RENAMING, "INSERT INTO event (number) VALUES (1)"]
    monkeypatch.setattr("cell_runtime.storage.journal_format.MIGRATIONS", scripts)
    with pytest.raises(InputError):
        read(path)
    monkeypatch.undo()
    assert read(path) == EVENTS


def test_a_snapshot_is_used_only_for_the_class_that_it_was_made_of(path):
    with closing(Journal(path, KINDS)) as journal:
        journal.snapshot(EVENTS[0], every=1)
        journal.append(0.0, EVENTS[1:])
    for kind, state, later in ((Order, EVENTS[0], 1), (OrderRequest, None, 3)):
        with closing(Journal(path, KINDS)) as journal:
            found, events = journal.restore(kind)
            assert (found, len(list(events))) == (state, later)
