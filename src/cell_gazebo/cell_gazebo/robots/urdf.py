"""The arm and the MAU as URDF, for robot_state_publisher, ros2_control and RViz."""

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from cell_gazebo.robots import arm, mau
from cell_gazebo.shapes import Shape
from cell_gazebo.xml_writer import tag
from cobot_sim.models import Model

MAU_ROOT = "base_link"

# URDF demands a limit on effort. These are newton metres or newtons, and nothing acts on them.
_EFFORT = 150


def arm_urdf(model: Model, names: Sequence[str] | None = None) -> Element:
    """Return an arm, whose joints may have other `names`. Its link `tool` is at the fingertips."""
    robot = tag("robot", _link(arm.ROOT, arm.BASE), name="cobot")
    renamed = dict(zip((joint.name for joint in model.arm_joints), names or (), strict=False))
    for part in arm.parts(model):
        travel = {"lower": part.joint.lower, "upper": part.joint.upper}
        joint = tag(
            "joint",
            tag("parent", link=part.parent),
            tag("child", link=part.name),
            tag("origin", xyz=part.at, rpy=(part.roll, 0, 0)),
            tag("axis", xyz=part.axis),
            tag("limit", **travel, velocity=part.joint.speed, effort=_EFFORT),
            name=renamed.get(part.joint.name, part.joint.name),
            type="prismatic" if part.slides else "revolute",
        )
        robot.extend([_link(part.name, part.shapes), joint])
    driven, follower = robot.findall("joint[@type='prismatic']")
    follower.append(tag("mimic", joint=driven.attrib["name"]))
    ends = (tag("parent", link=arm.FLANGE), tag("child", link="tool"))
    origin = tag("origin", xyz=arm.tool_point(model))
    robot.extend(
        [tag("link", name="tool"), tag("joint", *ends, origin, name="tool_joint", type="fixed")]
    )
    return robot


def mau_urdf() -> Element:
    """Return a MAU as one link."""
    return tag("robot", _link(MAU_ROOT, mau.body()), name="mau")


def root_link(robot: Element) -> str:
    """Return the link that is no joint's child."""
    children = {child.get("link") for child in robot.findall("joint/child")}
    links = [link.get("name", "") for link in robot.findall("link")]
    return next((name for name in links if name not in children), links[0])


def _link(name: str, shapes: Iterable[Shape]) -> Element:
    link = tag("link", name=name)
    # RViz paints a whole link in the colour of its first shape.
    for index, shape in enumerate(sorted(shapes, key=lambda shape: -math.prod(shape.size))):
        geometry = tag("geometry", tag(shape.form.value, **shape.dimensions))
        material = tag("material", tag("color", rgba=(*shape.colour, 1)), name=f"{name}_{index}")
        origin = tag("origin", xyz=shape.at, rpy=shape.rpy)
        link.append(tag("visual", origin, geometry, material))
    return link
