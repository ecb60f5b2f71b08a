"""The joints of an arm under ros2_control, from its model or its URDF."""

import math
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cell_model.errors import InputError, quote, suggest
from cell_model.files.text_file import read_bytes
from cell_model.plant.resources import Cobot
from cobot_sim.models import Joint, model_of

_MOVING = ("revolute", "continuous", "prismatic")
_LARGEST_URDF = 10_000_000


def read_urdf(path: Path) -> Element:
    """Return a URDF's root, or raise InputError."""
    try:
        robot = ElementTree.fromstring(read_bytes(path, _LARGEST_URDF))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}:{error.position[0]}: is not XML. Name a URDF file.") from None
    if any("xacro" in element.tag for element in robot.iter()):
        raise InputError(f"{path}: is a template. Run xacro on it, and name the result.")
    if robot.tag != "robot" or robot.find("link") is None:
        raise InputError(f"{path}: has no <robot> with links. Name a URDF file.")
    return robot


def arm_joints(cobot: Cobot, urdf: Path | None) -> tuple[Joint, ...]:
    """Return the joints that the trajectory controller moves, or raise InputError.

    Their speeds and accelerations are within the plant's.
    """
    settings = cobot.ros2_control
    if urdf:
        joints = _joints_in(urdf, cobot)
    else:
        # The plant's names stand for the model's in turn, as with a prefix.
        own = model_of(cobot).arm_joints
        names = settings.joints or [joint.name for joint in own]
        joints = [replace(joint, name=name) for joint, name in zip(own, names, strict=True)]
    return tuple(
        replace(joint, speed=min(joint.speed, settings.speed), acceleration=settings.acceleration)
        for joint in joints
    )


def _joints_in(urdf: Path, cobot: Cobot) -> list[Joint]:
    settings = cobot.ros2_control
    driven = {
        joint.get("name", ""): joint
        for joint in read_urdf(urdf).findall("joint")
        if joint.get("type") in _MOVING and joint.find("mimic") is None
    }
    if settings.joints:
        names = list(settings.joints)
    elif settings.gripper.joint in driven:
        names = [name for name in driven if name != settings.gripper.joint]
    else:
        raise InputError(
            f"{urdf}: has no joint {quote(settings.gripper.joint)}. Name the gripper's in the "
            f"plant as ros2_control.gripper.joint. {suggest(settings.gripper.joint, driven)}"
        )
    for name in names:
        if name not in driven:
            raise InputError(f"{urdf}: has no joint {quote(name)}. {suggest(name, driven)}")
    return [_limits(urdf, name, driven[name]) for name in names]


def _limits(urdf: Path, name: str, joint: Element) -> Joint:
    limit = joint.find("limit")
    given = {} if limit is None else limit.attrib
    try:
        lower, upper, speed = (float(given.get(key, 0)) for key in ("lower", "upper", "velocity"))
    except ValueError:
        raise InputError(f"{urdf}: a limit of {quote(name)} is no number. Write one.") from None
    if joint.get("type") == "continuous":
        lower, upper = -math.inf, math.inf
    return Joint(name, lower, upper, speed if speed > 0 else math.inf, math.inf)
