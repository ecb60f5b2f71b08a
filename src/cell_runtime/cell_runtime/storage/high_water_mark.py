"""How far a journal had got, kept beside it so that a loss of its last events is noticed.

SQLite reads a write-ahead log up to the first bad frame and drops the rest without an error,
because a commit that a crash interrupted looks the same.
"""

import json
import time
import zlib
from pathlib import Path
from typing import NamedTuple

from cell_model.errors import InputError

_SIZE = 128
"""Bytes in the file. Each mark overwrites all of the last one, within one sector of the disk."""


def log_file(journal: Path) -> Path:
    """Return where SQLite keeps a journal's write-ahead log."""
    return journal.with_name(f"{journal.name}-wal")


def mark_file(journal: Path) -> Path:
    """Return where a journal's mark is kept."""
    return journal.with_suffix(".mark.json")


class HighWaterMark(NamedTuple):
    """How many events were committed, and the cell time and the Unix time of the last commit.

    A mark is written after its commit is on disk, and is not flushed itself, which would double
    the cost of a commit. So a power cut can leave it behind the journal, but never ahead of it.
    """

    events: int
    cell_time: float
    unix_time: int

    @classmethod
    def read(cls, journal: Path) -> "HighWaterMark | None":
        """Return a journal's mark, or None if there is none or it is torn."""
        try:
            content = mark_file(journal).read_bytes()[:_SIZE]
            mark = cls(*json.loads(content)["mark"])
            return mark if mark.encode() == content else None
        except (FileNotFoundError, ValueError, KeyError, TypeError, OverflowError):
            return None

    def encode(self) -> bytes:
        """Return the content of the file."""
        fields = b"[%d, %.3f, %d]" % self
        return (b'{"mark": %s, "crc": %d}' % (fields, zlib.crc32(fields))).ljust(_SIZE)

    def check(self, journal: Path, events: int, cell_time: float) -> None:
        """Raise InputError if a journal, given its length and its last time, ends too early."""
        if events < self.events:
            log = log_file(journal)
            fault = "corrupt or cut short" if log.exists() else "missing"
            date = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(self.unix_time))
            raise InputError(
                f"{journal}: is damaged: its write-ahead log {log.name} is {fault}. The last "
                f"{self.events - events} of {self.events} events are missing, from cell time "
                f"{cell_time:.1f} s to {self.cell_time:.1f} s ({date}). It was left as it is. "
                "Put the log back if you have it, or restore the folder from a backup. To go on "
                f"without those events, delete {mark_file(journal)}."
            )
