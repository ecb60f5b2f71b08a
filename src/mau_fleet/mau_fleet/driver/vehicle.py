"""What a MAU's driver needs of the vehicle: the kinematic floor, Nav2, or a VDA 5050 robot."""

from typing import NamedTuple, Protocol

from cell_model.plant.floor import Route
from cell_model.plant.geometry import Pose
from cell_model.state.goals import GoalError
from cell_model.state.status import Check
from cell_model.state.supply import TripStep

ASTRAY = 1.0
"""Metres from a lane beyond which a MAU is not on it, however it got there."""


class StepError(Exception):
    """A step of a trip is not done. The message goes on from the MAU's name."""

    def __init__(self, code: GoalError, message: str) -> None:
        super().__init__(message)
        self.code = code


class Failure(NamedTuple):
    """Why a drive has ended short of its goal.

    It is `obstructed` if the cause lies on the floor, and `missed` if the vehicle said that it had
    arrived.
    """

    reason: str
    obstructed: bool = False
    missed: bool = False


class Progress(NamedTuple):
    """The last place of its route that a vehicle has reached, and whether it stands at the end."""

    place: str
    arrived: bool = False
    failure: Failure | None = None


class Vehicle(Protocol):
    """Moves one MAU and its loads. No method blocks.

    The driver repeats `follow`, `handle` and `charge` until they have ended.
    """

    @property
    def is_real(self) -> bool:
        """Whether it is a robot of the user's, which people may move."""

    @property
    def turns_back(self) -> bool:
        """Whether, once stopped on a free lane, it returns to the lane's start or else goes on."""

    @property
    def is_settling(self) -> bool:
        """Whether it is still ending earlier work, so that its lanes must stay as they are."""

    @property
    def is_handling(self) -> bool:
        """Whether it has begun a handling that cannot be undone, and `handle` has yet to end."""

    def poll(self) -> None:
        """Take in the robot's news, and repeat what it has not confirmed."""

    def checks(self) -> tuple[Check, ...]:
        """Return what it needs in order to work, and what has been heard of each."""

    def problem(self) -> str | None:
        """Return why it cannot work, if it cannot."""

    def pose(self, now: float) -> Pose:
        """Return where it is on the floor. It has been without a problem at least once."""

    def is_at(self, now: float, place: str) -> bool:
        """Return whether it stands close enough to a place to handle a load there."""

    def follow(self, now: float, route: Route, horizon: Route) -> Progress:
        """Drive the released route, which starts at the place behind it and may have grown.

        A route of one place is the way back to it. The horizon is what is planned after it.
        """

    def handle(self, now: float, step: TripStep) -> bool:
        """Load or unload, and return whether the load has moved. Raises StepError."""

    def charge(self, now: float, place: str) -> None:
        """Charge where it stands, until it is next told to drive. Raises StepError."""

    def stop(self, now: float) -> None:
        """Stop at once, and forget the route."""

    def pause(self, now: float) -> None:
        """Stand still until `resume`. The same route may then be followed on."""

    def resume(self) -> None:
        """End the pause, if there is one."""

    def next_wake(self, now: float) -> float:
        """Return when it next passes a place or ends its work, if that can be foreseen."""
