"""The arm as URDF, for robot_state_publisher and RViz."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from cell_gazebo.robots import arm
from cell_gazebo.shapes import Shape
from cell_gazebo.xml_writer import document, tag

# URDF demands a limit on effort. These are newton metres or newtons, and nothing acts on them.
_EFFORT = 150


def arm_urdf() -> str:
    """Return the description. Its last link, `tool`, is the point between the fingertips."""
    robot = tag("robot", _link(arm.ROOT, arm.BASE), name="cobot")
    for part in arm.PARTS:
        travel = {"lower": part.joint.lower, "upper": part.joint.upper}
        joint = tag(
            "joint",
            tag("parent", link=part.parent),
            tag("child", link=part.name),
            tag("origin", xyz=part.at, rpy=(part.roll, 0, 0)),
            tag("axis", xyz=part.axis),
            tag("limit", **travel, velocity=part.joint.speed, effort=_EFFORT),
            name=part.joint.name,
            type="prismatic" if part.slides else "revolute",
        )
        robot.extend([_link(part.name, part.shapes), joint])
    ends = (tag("parent", link=arm.FLANGE), tag("child", link="tool"))
    tool = tag("joint", *ends, tag("origin", xyz=arm.TOOL_POINT), name="tool_joint", type="fixed")
    robot.extend([tag("link", name="tool"), tool])
    return document(robot)


def _link(name: str, shapes: Iterable[Shape]) -> Element:
    link = tag("link", name=name)
    for index, shape in enumerate(shapes):
        geometry = tag("geometry", tag(shape.form.value, **shape.dimensions))
        material = tag("material", tag("color", rgba=(*shape.colour, 1)), name=f"{name}_{index}")
        origin = tag("origin", xyz=shape.at, rpy=shape.rpy)
        link.append(tag("visual", origin, geometry, material))
    return link
