"""How far a device has got with its job, kept so that a restart does nothing twice."""

import json
from contextlib import suppress
from pathlib import Path

from cell_runtime.storage.durable import write_durably


def count_file(state: Path, device: str) -> Path:
    """Return where a device keeps its count."""
    return state / f"{device}.count.json"


class WorkCount:
    """The units set down for a cobot's order, or the steps done of a MAU's trip.

    A simulated device has no tray or shelf to look at, so this is its truth: it is on disk
    before anyone hears of it. Without a file it lasts as long as the process.
    """

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._kept: tuple[str, int] | None = None
        if file:
            with suppress(OSError, ValueError, KeyError, TypeError):
                stored = json.loads(file.read_bytes())
                self._kept = (str(stored["job"]), int(stored["count"]))

    def start_of(self, job: str, told: int, *, resumed: bool) -> int | None:
        """Return the count to go on from, or None if an earlier process may have got further.

        `told` is the goal's own count. Only a resumed goal can be for the job that is kept:
        the same id may come again from a cell with another state folder.
        """
        if not resumed:
            return told
        if self._kept is None:
            return None
        return max(told, self._kept[1]) if job == self._kept[0] else told

    def keep(self, job: str, count: int) -> range:
        """Note a job's count, and return the numbers of the units or steps that are new."""
        before, self._kept = self._kept, (job, count)
        if self._file and before != self._kept:
            write_durably(self._file, json.dumps({"job": job, "count": count}).encode())
        return range(before[1] + 1 if before and before[0] == job else count + 1, count + 1)
