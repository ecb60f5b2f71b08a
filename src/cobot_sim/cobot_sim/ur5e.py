"""The arm as data: a Universal Robots UR5e, with a parallel gripper of our own.

The Denavit-Hartenberg table is the maker's. Joint names, ranges and speeds are as in
`config/ur5e/joint_limits.yaml` of Universal_Robots_ROS2_Description. The maker publishes no
limit on acceleration, so that one is ours.
"""

import math
from dataclasses import dataclass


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


LINKS = (
    Link(d=0.1625, a=0.0, alpha=math.pi / 2),
    Link(d=0.0, a=-0.425, alpha=0.0),
    Link(d=0.0, a=-0.3922, alpha=0.0),
    Link(d=0.1333, a=0.0, alpha=math.pi / 2),
    Link(d=0.0997, a=0.0, alpha=-math.pi / 2),
    Link(d=0.0996, a=0.0, alpha=0.0),
)

_SPEED = math.radians(180)
_ACCELERATION = math.radians(900)

ARM_JOINTS = (
    Joint("shoulder_pan_joint", -math.tau, math.tau, _SPEED, _ACCELERATION),
    Joint("shoulder_lift_joint", -math.tau, math.tau, _SPEED, _ACCELERATION),
    # Past half a turn, the forearm would run into the shoulder.
    Joint("elbow_joint", -math.pi, math.pi, _SPEED, _ACCELERATION),
    Joint("wrist_1_joint", -math.tau, math.tau, _SPEED, _ACCELERATION),
    Joint("wrist_2_joint", -math.tau, math.tau, _SPEED, _ACCELERATION),
    Joint("wrist_3_joint", -math.tau, math.tau, _SPEED, _ACCELERATION),
)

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

JOINTS = ARM_JOINTS + FINGER_JOINTS
