"""The devices' actions, as a node's logic sends and serves them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from cell_model import names
from cell_model.state.goals import DOWN, Feedback, MachineGoal, PickGoal, Result, TripGoal

Goal = TypeVar("Goal")
_Sent_contra = TypeVar("_Sent_contra", contravariant=True)


@dataclass(frozen=True)
class Action(Generic[Goal]):
    """An action's name under a device's id, its interface, and the field that has its count."""

    name: str
    interface: str
    goal_type: type[Goal]
    count_field: str


PICK_AND_PLACE = Action(names.PICK_AND_PLACE, "PickAndPlace", PickGoal, "picked")
RUN_MACHINE = Action(names.RUN_MACHINE, "RunMachine", MachineGoal, "done")
SUPPLY_TRIP = Action(names.SUPPLY_TRIP, "SupplyTrip", TripGoal, "done")


@dataclass
class SentGoal:
    """What has been heard of a goal so far. Its client keeps it up to date."""

    cancel: Callable[[], None]
    accepted: bool = False
    feedback: Feedback | None = None
    result: Result | None = None

    @property
    def count(self) -> int:
        """The highest count that the device has reported."""
        return max((news.count for news in (self.feedback, self.result) if news), default=0)

    def hear(self, feedback: Feedback) -> bool:
        """Take in feedback. Return whether it has a higher count, a breakdown or a repair."""
        known = self.count
        was_down = self.feedback is not None and self.feedback.phase == DOWN
        self.feedback = replace(feedback, count=max(known, feedback.count))
        return feedback.count > known or was_down != (feedback.phase == DOWN)


class ActionClient(Protocol[_Sent_contra]):
    """Sends goals to one device, without waiting."""

    def is_ready(self) -> bool:
        """Return whether the action has a server."""

    def send(self, goal: _Sent_contra) -> SentGoal:
        """Send a goal."""


class ActionServer(Protocol):
    """Holds the one goal that a device is working on."""

    @property
    def has_goal(self) -> bool:
        """Whether a goal is in hand."""

    @property
    def cancel_requested(self) -> bool:
        """Whether the client has cancelled the goal in hand."""

    def feedback(self, feedback: Feedback) -> None:
        """Send feedback on the goal in hand, unless it is the same as the last."""

    def finish(self, result: Result) -> None:
        """End the goal in hand, if there is one."""
