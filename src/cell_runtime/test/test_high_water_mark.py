"""A journal that has lost its last events says so, and one that has not never does."""

import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import count

import pytest

from cell_model.errors import InputError
from cell_runtime.storage import journal_format
from cell_runtime.storage.high_water_mark import HighWaterMark, log_file, mark_file
from cell_runtime.storage.journal import Journal, JournalReader

LOG_HEADER, FRAME = 32, 24 + 4096


@dataclass(frozen=True)
class Noted:
    worker: str


def add(journal, number):
    """Commit events one by one. Each has its number as its time."""
    for _ in range(number):
        journal.append(journal.length + 1.0, [Noted("Jo")])


def length(path, opener=Journal):
    with closing(opener(path, [Noted])) as journal:
        return len(list(journal.events()))


def contents(path):
    """All files but SQLite's index of the log, which it rebuilds at every opening."""
    return {f.name: f.read_bytes() for f in path.parent.iterdir() if f.suffix != ".sqlite-shm"}


@pytest.fixture
def journal(tmp_path):
    """An open journal with 16 events in its main file, and 16 more in its log."""
    (tmp_path / "live").mkdir()
    with closing(Journal(tmp_path / "live" / "book.sqlite", [Noted])) as first:
        add(first, 16)
    with closing(Journal(first.path, [Noted])) as second:
        add(second, 16)
        yield second


@pytest.fixture
def crash(journal, tmp_path):
    """Copy the files as a kill would leave them, and return the copy's journal."""
    numbers = count()

    def copy():
        folder = shutil.copytree(journal.path.parent, tmp_path / f"crash-{next(numbers)}")
        return folder / journal.path.name

    return copy


def flip(file, offset):
    content = bytearray(file.read_bytes())
    content[offset] ^= 1
    file.write_bytes(content)


def cut(file, size):
    file.write_bytes(file.read_bytes()[:size])


@pytest.mark.parametrize("opener", [Journal, JournalReader])
@pytest.mark.parametrize(
    ("damage", "left"),
    [
        pytest.param(lambda log: log.unlink(), 16, id="missing"),
        pytest.param(lambda log: cut(log, 0), 16, id="empty"),
        pytest.param(lambda log: flip(log, 17), 16, id="bit in the header"),
        pytest.param(lambda log: flip(log, LOG_HEADER + 5 * FRAME + 99), 21, id="bit in a frame"),
        pytest.param(lambda log: cut(log, LOG_HEADER + 9 * FRAME), 25, id="cut between frames"),
        pytest.param(lambda log: cut(log, -1), 31, id="last byte lost"),
    ],
)
def test_a_loss_is_named_and_changes_nothing_until_it_is_accepted(crash, opener, damage, left):
    path = crash()
    damage(log_file(path))
    before = contents(path)
    lost = rf"last {32 - left} of 32 events are missing, from cell time {left}\.0 s to 32\.0 s"
    with pytest.raises(InputError, match=rf"book\.sqlite: is damaged.*{lost}") as refusal:
        length(path, opener)
    assert contents(path) == before
    assert str(refusal.value).endswith(f"delete {mark_file(path)}.")

    mark_file(path).unlink()
    with closing(Journal(path, [Noted])) as accepted:
        add(accepted, 1)
    assert length(path) == HighWaterMark.read(path).events == left + 1


def test_a_log_that_is_put_back_after_a_refusal_makes_the_journal_whole(journal, crash):
    log_file(path := crash()).unlink()
    with pytest.raises(InputError, match=r"book\.sqlite-wal is missing"):
        length(path)
    shutil.copy(log_file(journal.path), log_file(path))
    assert length(path) == 32


def test_no_flipped_bit_in_a_log_that_has_been_reused_is_a_silent_loss(journal, crash):
    add(journal, 1100)  # SQLite checkpoints at 1,000 pages, and then overwrites the log.
    path, chance, refusals = crash(), random.Random(1), 0
    for _ in range(12):
        flip(log_file(path), offset := chance.randrange(400 * FRAME))
        try:
            assert length(path) == 1132
        except InputError:
            refusals += 1
        flip(log_file(path), offset)
    assert 0 < refusals < 12


def test_a_crash_at_any_point_of_a_commit_raises_no_alarm(journal, crash):
    log_before = log_file(journal.path).stat().st_size
    mark_before = mark_file(journal.path).read_bytes()
    journal.append(3000.5, [Noted("Jo")])
    mark_after = mark_file(journal.path).read_bytes()
    for written in (0, 10, 24, 2000, FRAME - 1, FRAME):
        cut(log_file(path := crash()), log_before + written)
        mark_file(path).write_bytes(mark_before)
        assert length(path) == (33 if written == FRAME else 32)
    for torn_at in range(len(mark_after.rstrip()) + 1):
        for rest in (mark_before[torn_at:], bytes(128 - torn_at), b""):
            mark_file(path).write_bytes(mark_after[:torn_at] + rest)
            assert length(path) == 33


def test_a_flipped_bit_in_the_mark_raises_no_alarm(crash):
    path = crash()
    for offset in range(mark_file(path).stat().st_size):
        flip(mark_file(path), offset)
        assert length(path) == 32
        flip(mark_file(path), offset)


def test_a_commit_that_fails_does_not_move_the_mark(journal):
    with pytest.raises(InputError):
        journal.append(40.0, [Noted("Jo")], [(33, "twice", 1), (34, "twice", 2)])
    assert HighWaterMark.read(journal.path).events == 32


WRITER = """
import dataclasses, pathlib, sys
from cell_runtime.storage.journal import Journal

Noted = dataclasses.make_dataclass("Noted", [("worker", str)])
journal = Journal(pathlib.Path(sys.argv[1]), [Noted])
while True:
    journal.append(0.0, [Noted("Jo")])
    print(journal.length, flush=True)
"""


def test_a_reader_beside_a_writer_and_after_its_kill_finds_every_acknowledged_event(tmp_path):
    path = tmp_path / "book.sqlite"
    with subprocess.Popen([sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE) as writer:
        try:
            for _ in range(200):
                acknowledged = int(writer.stdout.readline())
                with closing(JournalReader(path, [Noted])) as reader:
                    assert reader.length >= acknowledged
        finally:
            writer.kill()
        acknowledged = max(acknowledged, *map(int, writer.stdout), 0)
    assert length(path) >= HighWaterMark.read(path).events >= acknowledged
    log_file(path).unlink()
    with pytest.raises(InputError, match="is damaged"):
        length(path)


def test_a_commit_while_a_reader_opens_the_journal_raises_no_alarm(journal, monkeypatch):
    read = HighWaterMark.read

    def read_between_commits(path):
        add(journal, 1)
        mark = read(path)
        add(journal, 1)
        return mark

    monkeypatch.setattr(HighWaterMark, "read", read_between_commits)
    assert length(journal.path, JournalReader) == 34


def test_a_reader_of_a_stopped_journal_follows_a_writer_that_starts_meanwhile(journal):
    journal.close()
    with closing(JournalReader(journal.path, [Noted])) as reader:
        with closing(Journal(journal.path, [Noted])) as restarted:
            add(restarted, 300)
        assert len(list(reader.events())) == 332


def test_an_erasure_raises_no_alarm_and_later_losses_are_still_noticed(journal, crash):
    journal.erase("Jo", lambda event: replace(event, worker=""), Noted, lambda same: same)
    log_file(path := crash()).unlink()
    assert length(path) == 32
    add(journal, 1)
    log_file(path := crash()).unlink()
    with pytest.raises(InputError, match="last 1 of 33 events"):
        length(path)


def test_a_log_that_another_program_has_checkpointed_is_not_missed(crash):
    with closing(sqlite3.connect(path := crash())) as database:
        database.execute("SELECT * FROM event").fetchall()
    assert (log_file(path).exists(), length(path)) == (False, 32)


@pytest.mark.parametrize("opener", [Journal, JournalReader])
def test_a_backup_restored_over_a_later_log_and_mark_is_read_without_them(journal, crash, opener):
    journal.copy_to(backup := journal.path.with_name("backup.sqlite"))
    add(journal, 200)
    shutil.copy(backup, path := crash())
    assert length(path, opener) == 32
    with closing(Journal(path, [Noted])) as restored:
        add(restored, 1)
        restored.check_pages()
    assert length(path, opener) == HighWaterMark.read(path).events == 33


def test_a_crash_in_the_first_write_to_a_restored_backup_raises_no_alarm(
    journal, crash, monkeypatch
):
    journal.copy_to(backup := journal.path.with_name("backup.sqlite"))
    add(journal, 5)
    shutil.copy(backup, path := crash())
    monkeypatch.setattr(journal_format, "migrate", lambda _: sys.exit())
    with closing(Journal(path, [Noted])) as restored, suppress(SystemExit):
        add(restored, 1)
    assert (journal_format.in_wal_mode(path), length(path)) == (True, 32)


def test_a_journal_that_is_gone_is_not_made_anew_while_its_mark_is_there(crash):
    (path := crash()).unlink()
    with pytest.raises(InputError, match="is missing"):
        length(path)
    mark_file(path).unlink()
    assert length(path) == 0


@pytest.mark.parametrize("damage", [lambda path: cut(path, 0), lambda path: flip(path, 18)])
def test_a_damaged_main_file_does_not_cost_the_log(crash, damage):
    damage(path := crash())
    before = contents(path)
    with pytest.raises(InputError, match="is damaged"):
        length(path)
    assert contents(path) == before
