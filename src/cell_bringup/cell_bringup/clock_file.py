"""What the cell remembers of its time, so that it never runs backwards across a restart."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from cell_runtime.storage.durable import write_durably

CLOCK_FILE = "clock.json"

EARLIEST = 1e-6
"""A ROS time of exactly 0 means that no clock has been heard."""


@dataclass(frozen=True)
class ClockMark:
    """`epoch` is the Unix time of cell time 0, and no cell time past `reached` has been told."""

    epoch: float
    reached: float

    @classmethod
    def read(cls, state: Path) -> "ClockMark | None":
        """Return a state folder's mark. One that is damaged can be rebuilt from the journal."""
        try:
            stored = json.loads((state / CLOCK_FILE).read_text())
            return cls(float(stored["epoch"]), float(stored["reached"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, state: Path) -> None:
        """Replace the folder's mark in one step."""
        write_durably(state / CLOCK_FILE, json.dumps(asdict(self)).encode())
