"""A part as a body. Whatever it is, it is a block that fits the gripper."""

from xml.etree.ElementTree import Element

from cell_gazebo import sdf
from cell_gazebo.shapes import ZERO, Colour, Form, Shape
from cell_gazebo.xml_writer import tag

SIZE = (0.024, 0.024, 0.05)

_MASS = 0.03
_INERTIA = 0.00003


def part_model(name: str, colour: Colour) -> Element:
    """Return a part's model, about its middle."""
    shape = Shape(Form.BOX, SIZE, ZERO, colour)
    body = (sdf.inertial(_MASS, _INERTIA), sdf.collision("solid", shape), *sdf.visuals([shape]))
    return tag("model", tag("link", *body, name="link"), name=name)
