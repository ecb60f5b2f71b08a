"""The stored cell time, so that it never runs backwards across a restart."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from cell_runtime.storage.durable import write_durably

CLOCK_FILE = "clock.json"

EARLIEST = 1e-6
"""A ROS time of exactly 0 means that no clock message has arrived."""


@dataclass(frozen=True)
class ClockMark:
    """`epoch` is the Unix time of cell time 0. No time after `reached` has been published."""

    epoch: float
    reached: float

    @classmethod
    def read(cls, state: Path) -> "ClockMark | None":
        """Return a state folder's mark, or None if it is missing or damaged."""
        try:
            stored = json.loads((state / CLOCK_FILE).read_text())
            return cls(float(stored["epoch"]), float(stored["reached"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, state: Path) -> None:
        """Replace the folder's mark in one step."""
        write_durably(state / CLOCK_FILE, json.dumps(asdict(self)).encode())
