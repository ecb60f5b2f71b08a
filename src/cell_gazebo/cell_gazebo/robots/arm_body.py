"""The arm as a body in Gazebo, with mass and collision shapes, which gz_ros2_control moves."""

import math
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from cell_gazebo import bridge, sdf
from cell_gazebo.robots import arm
from cell_gazebo.shapes import ZERO, Form, Shape
from cell_gazebo.xml_writer import leaf, leaves, tag
from cell_model import names
from cell_model.plant.resources import Cobot
from cobot_sim.control.description import arm_joints
from cobot_sim.models import FINGER_JOINTS, model_of

CONTACTS = "gazebo/contacts"
"""Gazebo's topic, under the cobot's id, for whatever the arm touches."""

_DENSITY = 1250.0
"""Kilograms in a cubic metre, at which a UR5e weighs about its 20 kg."""

_TORQUE = 330.0
_PAD_FRICTION = 1.5

_SLIDE_FRICTION = 0.4
"""A share of the fingers' force. They push equally hard, so only this keeps them in place."""

_GAIN = 0.2
"""The share of its error that a joint makes up in one cycle of the controllers."""


def link_name(cobot: str, link: str) -> str:
    """Return a link's name in Gazebo, whose list of poses does not say which model it is of."""
    return f"{cobot}-{link}"


def arm_body(cobot: Cobot, controllers: Path, namespace: str) -> Element:
    """Return a cobot's SDF, with the file of its controllers' parameters.

    It must be spawned. In a world's first step, gz_ros2_control crashes on a mimic joint.
    """
    root = link_name(cobot.id, arm.ROOT)
    model = tag(
        "model",
        tag("link", _inertial(arm.BASE), *sdf.visuals(arm.BASE), name=root),
        sdf.joint("mount", "fixed", "world", root),
        name=sdf.model_name(cobot.id),
    )
    joints = (*arm_joints(cobot, None), *FINGER_JOINTS)
    grip = cobot.ros2_control.gripper.effort
    for part, joint in zip(arm.parts(model_of(cobot)), joints, strict=True):
        link = _link(cobot.id, part)
        ends = (link_name(cobot.id, part.parent), link.attrib["name"])
        element = sdf.joint(joint.name, "prismatic" if part.slides else "revolute", *ends)
        # No limits of travel or speed: at either, DART stops obeying a joint's commands.
        limit = tag("limit", *leaves(effort=grip if part.slides else _TORQUE))
        dynamics = tag("dynamics", *leaves(friction=_SLIDE_FRICTION * grip if part.slides else 0))
        element.append(tag("axis", leaf("xyz", part.axis), limit, dynamics))
        model.extend([link, element])
    model.append(_controller_manager(cobot.id, controllers, namespace))
    return tag("sdf", model, version="1.9")


def _link(cobot: str, part: arm.Part) -> Element:
    name = link_name(cobot, part.name)
    friction = _PAD_FRICTION if part.slides else None
    solids = {f"solid_{index}": shape for index, shape in enumerate(part.shapes)}
    touched = (leaf("collision", solid) for solid in solids)
    contact = tag("contact", *touched, leaf("topic", bridge.topic(cobot, CONTACTS)))
    return tag(
        "link",
        leaf("pose", (*part.at, part.roll, 0, 0), relative_to=link_name(cobot, part.parent)),
        _inertial(part.shapes),
        *sdf.visuals(part.shapes),
        *(sdf.collision(solid, shape, friction) for solid, shape in solids.items()),
        tag("sensor", contact, name="touch", type="contact"),
        name=name,
    )


def _inertial(shapes: Sequence[Shape]) -> Element:
    """Return the mass of solid shapes. For its moments, each counts as the box around it."""
    masses = [
        _DENSITY * math.prod(shape.size) * (1.0 if shape.form is Form.BOX else math.pi / 4)
        for shape in shapes
    ]
    weighed = list(zip(masses, shapes, strict=True))
    centre = tuple(sum(m * shape.at[i] for m, shape in weighed) / sum(masses) for i in range(3))
    x, y, z = (
        sum(
            m * (shape.extent[i] ** 2 / 12 + (shape.at[i] - centre[i]) ** 2) for m, shape in weighed
        )
        for i in range(3)
    )
    moments = tag("inertia", *leaves(ixx=y + z, iyy=x + z, izz=x + y))
    return tag("inertial", *leaves(pose=centre + ZERO, mass=sum(masses)), moments)


def _controller_manager(cobot: str, controllers: Path, namespace: str) -> Element:
    clock = f"{names.TIME}:={names.remappings(namespace)[names.TIME]}"
    return tag(
        "plugin",
        leaf("parameters", str(controllers.resolve())),
        leaf("position_proportional_gain", _GAIN),
        tag("ros", *leaves(namespace=f"/{namespace}/{cobot}", remapping=clock)),
        filename="gz_ros2_control-system",
        name="gz_ros2_control::GazeboSimROS2ControlPlugin",
    )
