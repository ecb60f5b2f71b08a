"""The one description of the arm, from which its URDF and its model in Gazebo are written.

Each link's frame sits on the joint that moves it, with z along a turning joint's axis. The
root is frame 0 of the Denavit-Hartenberg table, as in `cobot_sim.kinematics`.
"""

from dataclasses import dataclass

from cell_gazebo.shapes import BRASS, DARK, STEEL, ZERO, Colour, Shape, Vector, block, rod
from cobot_sim.models import FINGER_JOINTS, FINGERS_ON_KIT, GRIPPER_LENGTH, Joint, Model

ROOT = "base"
FLANGE = "wrist_3_link"
FINGERS = ("left_finger_link", "right_finger_link")

_ALUMINIUM: Colour = (0.8, 0.82, 0.84)
_HOUSING: Colour = (0.36, 0.38, 0.41)
_CAP: Colour = (0.45, 0.7, 0.9)

# The radii of the joints' housings.
_LARGE = 0.06
_SMALL = 0.042
_BEYOND_THE_WRIST = 0.0047
_PALM = 0.09

FINGER_LENGTH = GRIPPER_LENGTH - _PALM
"""Metres from the palm to the tool point."""


@dataclass(frozen=True)
class Part:
    """A link, and the joint by which it turns about or slides along `axis` on its parent."""

    name: str
    parent: str
    joint: Joint
    at: Vector
    shapes: tuple[Shape, ...]
    roll: float = 0.0
    axis: Vector = (0.0, 0.0, 1.0)
    slides: bool = False


def _joint_housing(
    radius: float, centre: Vector, axis: str, back: float, cap: float
) -> list[Shape]:
    """Return a joint's housing, which reaches from `back` to its cap along an axis."""

    def along(distance: float) -> Vector:
        x, y, z = centre
        return (x, y + distance, z) if axis == "y" else (x, y, z + distance)

    return [
        rod(radius, abs(cap - back), along((back + cap) / 2), _HOUSING, axis),
        rod(radius * 0.92, 0.024, along(cap), _CAP, axis),
    ]


def _arm_shapes(model: Model) -> dict[str, list[Shape]]:
    shoulder, upper, fore, wrist_1, wrist_2, wrist_3 = model.links
    aside = wrist_1.d + _BEYOND_THE_WRIST
    return {
        "shoulder_link": [
            *_joint_housing(_LARGE, (0, 0, shoulder.d), "z", -0.065, 0.065),
            rod(_LARGE - 0.002, 0.075, (0, -0.0375, shoulder.d), _HOUSING, "y"),
        ],
        "upper_arm_link": [
            *_joint_housing(_LARGE, (0, 0, aside), "z", -0.062, 0.065),
            rod(0.046, -upper.a, (upper.a / 2, 0, aside), _ALUMINIUM, "x"),
            *_joint_housing(_LARGE, (upper.a, 0, aside), "z", -0.062, 0.065),
        ],
        "forearm_link": [
            rod(_LARGE - 0.004, 0.115, (0, 0, 0.0175), _HOUSING),
            rod(0.037, -fore.a, (fore.a / 2, 0, 0.007), _ALUMINIUM, "x"),
            *_joint_housing(_SMALL, (fore.a, 0, 0), "z", 0.075, -0.045),
        ],
        "wrist_1_link": [
            rod(_SMALL - 0.002, 0.058, (0, 0, wrist_1.d - 0.029), _ALUMINIUM),
            *_joint_housing(_SMALL, (0, 0, wrist_1.d), "y", -0.05, 0.05),
        ],
        "wrist_2_link": [
            rod(_SMALL - 0.002, 0.05, (0, 0, wrist_2.d - 0.025), _ALUMINIUM),
            *_joint_housing(_SMALL, (0, 0, wrist_2.d), "y", 0.05, -0.05),
        ],
        FLANGE: [
            rod(_SMALL - 0.004, 0.05, (0, 0, wrist_3.d - 0.025), _ALUMINIUM),
            block((0.11, 0.08, _PALM), (0, 0, wrist_3.d), DARK),
        ],
    }


def tool_point(model: Model) -> Vector:
    """Return where the fingertips meet, in the frame of `FLANGE`."""
    return (0.0, 0.0, model.links[5].d + GRIPPER_LENGTH)


def parts(model: Model) -> tuple[Part, ...]:
    """Return the moving links, in the order of the model's joints."""
    found = []
    parent = ROOT
    at = ZERO
    roll = 0.0
    rows = zip(_arm_shapes(model).items(), model.arm_joints, model.links, strict=True)
    for (name, shapes), joint, row in rows:
        found.append(Part(name, parent, joint, at, tuple(shapes), roll))
        parent = name
        at = (row.a, 0.0, row.d)
        roll = row.alpha
    palm = (0.0, 0.0, model.links[5].d + _PALM)
    for name, joint, side in zip(FINGERS, FINGER_JOINTS, (1.0, -1.0), strict=True):
        finger = block((0.012, 0.028, FINGER_LENGTH + 0.01), (side * 0.006, 0, 0), STEEL)
        found.append(Part(name, FLANGE, joint, palm, (finger,), axis=(side, 0, 0), slides=True))
    return tuple(found)


BASE = (rod(0.078, 0.016, (0, 0, 0.008), DARK), rod(0.064, 0.08, (0, 0, 0.056), _ALUMINIUM))
"""The shapes of the root link."""

KIT_JOINT = Joint("kit_joint", 0.0, GRIPPER_LENGTH - _PALM / 2, speed=1.0, acceleration=10.0)


def kit(model: Model) -> Part:
    """Return Gazebo's kit, which slides from inside the gripper to between the fingers."""
    shape = block((2 * FINGERS_ON_KIT, 0.074, 0.064), (0, 0, -0.032), BRASS)
    hidden = (0.0, 0.0, model.links[5].d + _PALM / 2)
    return Part("kit_link", FLANGE, KIT_JOINT, hidden, (shape,), slides=True)
