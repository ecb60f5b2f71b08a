"""The arms as data: Universal Robots' UR3e, UR5e and UR10e, with a parallel gripper of our own.

Lengths, joint names, ranges and speeds are the maker's, as in `config/` of
Universal_Robots_ROS2_Description. The maker publishes no limit on acceleration, so that is ours.
"""

import math
from dataclasses import dataclass

from cell_model.plant.arms import DEFAULT_MODEL
from cell_model.plant.resources import Cobot


@dataclass(frozen=True)
class Link:
    """A row of a standard Denavit-Hartenberg table, in metres and radians."""

    d: float
    a: float
    alpha: float


@dataclass(frozen=True)
class Joint:
    """A joint's limits, in seconds and radians, or for a finger in seconds and metres."""

    name: str
    lower: float
    upper: float
    speed: float
    acceleration: float


GRIPPER_LENGTH = 0.15
"""Metres from the flange to the tool point between the fingertips."""

FINGERS_OPEN = 0.04
"""Metres from the gripper's axis to each finger when it holds nothing."""

FINGERS_ON_KIT = 0.028
"""Metres from the gripper's axis to each finger when it holds a whole kit."""

FINGER_JOINTS = (
    Joint("left_finger_joint", 0.0, FINGERS_OPEN, speed=0.2, acceleration=5.0),
    Joint("right_finger_joint", 0.0, FINGERS_OPEN, speed=0.2, acceleration=5.0),
)

_ACCELERATION = math.radians(900)
_NAMES = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")


@dataclass(frozen=True)
class Model:
    """An arm with Universal Robots' geometry."""

    links: tuple[Link, ...]
    arm_joints: tuple[Joint, ...]

    @property
    def joints(self) -> tuple[Joint, ...]:
        """The arm's joints, and then the fingers'."""
        return self.arm_joints + FINGER_JOINTS


def _model(lengths: tuple[float, ...], degrees_a_second: tuple[float, ...]) -> Model:
    shoulder, upper_arm, forearm, wrist_1, wrist_2, wrist_3 = lengths
    links = (
        Link(d=shoulder, a=0.0, alpha=math.pi / 2),
        Link(d=0.0, a=-upper_arm, alpha=0.0),
        Link(d=0.0, a=-forearm, alpha=0.0),
        Link(d=wrist_1, a=0.0, alpha=math.pi / 2),
        Link(d=wrist_2, a=0.0, alpha=-math.pi / 2),
        Link(d=wrist_3, a=0.0, alpha=0.0),
    )
    joints = []
    for name, speed in zip(_NAMES, degrees_a_second, strict=True):
        # Past half a turn, the forearm would run into the shoulder.
        limit = math.pi if name == "elbow" else math.tau
        joints.append(Joint(f"{name}_joint", -limit, limit, math.radians(speed), _ACCELERATION))
    return Model(links, tuple(joints))


MODELS = {
    "ur3e": _model((0.15185, 0.24355, 0.2132, 0.13105, 0.08535, 0.0921), (180,) * 3 + (360,) * 3),
    "ur5e": _model((0.1625, 0.425, 0.3922, 0.1333, 0.0997, 0.0996), (180,) * 6),
    "ur10e": _model((0.1807, 0.6127, 0.57155, 0.17415, 0.11985, 0.11655), (120,) * 2 + (180,) * 4),
}

UR5E = MODELS[DEFAULT_MODEL]


def model_of(cobot: Cobot) -> Model:
    """Return a cobot's model. One that has only a URDF is simulated as a UR5e."""
    return MODELS[cobot.model or DEFAULT_MODEL]
