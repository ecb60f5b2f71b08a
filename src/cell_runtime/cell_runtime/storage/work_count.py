"""How far a device has got with its job, kept so that a restart does nothing twice."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from cell_runtime.storage.durable import write_durably


def count_file(state: Path, device: str) -> Path:
    """Return where a device keeps its count."""
    return state / f"{device}.count.json"


class WorkCount:
    """The units finished of a cobot's or a machine's task, or the steps done of a MAU's trip.

    A simulated device has no tray or shelf to look at, so this is the only record. It is stored
    before it is reported. Without a file it lasts as long as the process.
    """

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self.stored: tuple[str, int] | None = None
        self.note: dict[str, Any] = {}
        """What the device has begun of the next unit or step. It ends when the count changes."""
        if file:
            with suppress(OSError, ValueError, KeyError, TypeError):
                stored = json.loads(file.read_bytes())
                self.stored = (str(stored["job"]), int(stored["count"]))
                self.note = dict(stored.get("note", {}))

    def start_of(self, job: str, goal_count: int, *, resumed: bool) -> int | None:
        """Return the count to go on from, or None if an earlier process may have got further.

        The stored count applies only to a resumed goal, because a cell with another state folder
        may send the same job id.
        """
        if not resumed:
            return goal_count
        if self.stored is None:
            return None
        return max(goal_count, self.stored[1]) if job == self.stored[0] else goal_count

    def keep(self, job: str, count: int) -> range:
        """Store a job's count, and return the numbers of the units or steps that are new."""
        before = self.stored
        self.stored = (job, count)
        if before != self.stored:
            self.note = {}
            self._write()
        return range(before[1] + 1 if before and before[0] == job else count + 1, count + 1)

    def keep_note(self, note: dict[str, Any]) -> None:
        """Store a note beside the count."""
        if note != self.note:
            self.note = note
            self._write()

    def _write(self) -> None:
        if self._file and self.stored:
            job, count = self.stored
            stored = {"job": job, "count": count} | ({"note": self.note} if self.note else {})
            write_durably(self._file, json.dumps(stored).encode())
