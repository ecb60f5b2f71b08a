"""The files in which a driver keeps what it has done to a real robot."""

from enum import Enum
from pathlib import Path


class Mark(Enum):
    """A fact that holds while its file exists."""

    PAUSED = "paused"
    DOCKED = "docked"


def mark_file(state: Path, mau: str, mark: Mark) -> Path:
    """Return where a MAU's driver keeps a mark."""
    return state / f"{mau}.{mark.value}"
