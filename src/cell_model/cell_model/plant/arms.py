"""Which arm a cobot is, and how its controllers are reached."""

from typing import Annotated

from pydantic import AfterValidator, Field, model_validator

from cell_model.errors import quote, suggest
from cell_model.plant.fields import Id, Section
from cell_model.plant.robots import GraphName

Reach = tuple[float, float]
"""The least and the most metres from an arm's base at which it works."""

DEFAULT_MODEL = "ur5e"

REACH: dict[str, Reach] = {"ur3e": (0.24, 0.44), DEFAULT_MODEL: (0.30, 0.85), "ur10e": (0.40, 1.25)}
"""Nearer, the folded arm and a box would be in each other's way. Farther, the elbow would be close
to its stretched singularity."""


def _check_model(text: str) -> str:
    if text.lower() not in REACH:
        fix = f"{suggest(text, REACH)} For another arm, give its 'urdf' and 'poses'."
        raise ValueError(f"there are no figures for {quote(text)}. {fix}")
    return text.lower()


def _check_reach(reach: Reach) -> Reach:
    if not 0 <= reach[0] < reach[1]:
        raise ValueError("write the nearest and then the farthest, in metres, as in [0.3, 0.85].")
    return reach


ModelName = Annotated[str, AfterValidator(_check_model)]
StatedReach = Annotated[Reach, AfterValidator(_check_reach)]
_Position = Annotated[float, Field(ge=-100, le=100)]


class Gripper(Section):
    """A gripper with one driven joint, and that joint's position when it is open and closed.

    Its action is a `GripperCommand` or, if `parallel`, a `ParallelGripperCommand`.
    """

    action: GraphName = "gripper_controller/gripper_cmd"
    parallel: bool = False
    joint: Id = "left_finger_joint"
    open: _Position = 0.04
    closed: _Position = 0.0
    effort: Annotated[float, Field(gt=0, le=10_000)] = 20.0

    @model_validator(mode="after")
    def _check_travel(self) -> "Gripper":
        if self.open == self.closed:
            raise ValueError("'open' and 'closed' are the same. Give the joint's two positions.")
        return self

    def opening(self, position: float) -> float:
        """Return a position as a share of the way from closed to open."""
        return (position - self.closed) / (self.open - self.closed)


class Ros2Control(Section):
    """An arm's controllers. Names that do not start with a slash are under /cell/<id>.

    Whoever names the `action` also starts them. `speed` and `acceleration` limit every joint.
    """

    action: GraphName | None = None
    joint_states: GraphName = "joint_states"
    joints: Annotated[tuple[Id, ...], Field(min_length=1)] | None = None
    gripper: Gripper = Field(default_factory=Gripper)
    speed: Annotated[float, Field(ge=0.01, le=10)] = 2.0
    acceleration: Annotated[float, Field(ge=0.01, le=50)] = 8.0
