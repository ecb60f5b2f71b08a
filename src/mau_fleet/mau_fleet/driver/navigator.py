"""What a MAU's driver needs of whatever moves the MAU."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from cell_model.plant.geometry import Point, Pose

LANE_TOLERANCE = 0.3
"""Metres from its lane at which a MAU is stopped, whatever its navigator reports."""


@dataclass(frozen=True)
class Arrival:
    """How a drive ended. `failure` says why, if the navigator gave up.

    It is `obstructed` if the cause lies on the floor, and not in the navigator.
    """

    failure: str | None = None
    obstructed: bool = False


class Navigator(Protocol):
    """Drives one MAU in straight legs. No method may block."""

    def problem(self) -> str | None:
        """Return why the MAU cannot drive, if it cannot."""

    def pose(self, now: float) -> Pose:
        """Return where the MAU is, on the floor."""

    def go_to(self, now: float, goal: Point) -> None:
        """Start to drive to a point. A drive under way in that direction goes on to it."""

    def arrival(self, now: float) -> Arrival | None:
        """Return how the last drive ended, or None while it goes on."""

    def halt(self, now: float) -> None:
        """Stop the wheels."""

    def next_wake(self, now: float, ahead: Sequence[Point]) -> float:
        """Return when to look at the drive again, given the points of the route ahead."""
