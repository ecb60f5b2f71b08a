"""What an arm needs of its trajectory controller, its gripper's controller and its joint states."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from cell_model.state.status import Check
from cobot_sim.moves import Move


class Ending(NamedTuple):
    """How a controller's goal has ended.

    A gripper that has stalled has no `failure`, and like any other says its `position`.
    """

    failure: str | None = None
    rejected: bool = False
    position: float = 0.0


class Goal(Protocol):
    """A goal that has been sent to a controller."""

    def ending(self) -> Ending | None:
        """Return how it has ended, once it has."""

    def cancel(self) -> None:
        """Have the controller hold the joints where they are."""


class Controllers(Protocol):
    """No method blocks."""

    positions: dict[str, float]
    """The last that were measured, by joint."""
    measured_at: dict[str, tuple[float, float]]
    """The cell time and the wall time at which each of those came."""

    def checks(self) -> tuple[Check, ...]:
        """Return whether the two actions are served."""

    def move(self, joints: Sequence[str], move: Move) -> Goal:
        """Send a trajectory."""

    def grip(self, position: float) -> Goal:
        """Send the gripper to a position."""
