"""The elements that the world's models are made of."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element

from cell_gazebo.shapes import ZERO, Shape, Vector
from cell_gazebo.xml_writer import Value, leaves, tag

STEP = 0.01
"""Seconds that physics advances at a time."""

# For each unit of inertia. They settle an error in about ten steps, without ringing.
_STIFFNESS = 0.2 / STEP**2
_DAMPING = 0.7 / STEP


def model_name(device: str) -> str:
    """Return a device's model name: its id, unless that is SDF's reserved name "world"."""
    return "world-model" if device == "world" else device


def visuals(shapes: Iterable[Shape], label: str = "visual") -> list[Element]:
    """Return shapes as visuals, numbered after a label."""
    elements = []
    for index, shape in enumerate(shapes):
        material = tag("material", *leaves(ambient=(*shape.colour, 1), diffuse=(*shape.colour, 1)))
        elements.append(tag("visual", *_body(shape), material, name=f"{label}_{index}"))
    return elements


def collision(name: str, shape: Shape, friction: float | None = None) -> Element:
    """Return a shape as something solid."""
    element = tag("collision", *_body(shape), name=name)
    if friction is not None:
        ode = tag("ode", *leaves(mu=friction, mu2=friction))
        element.append(tag("surface", tag("friction", ode)))
    return element


def inertial(mass: float, inertia: float, centre: Vector = ZERO) -> Element:
    """Return a mass that has the same inertia about every axis."""
    moments = tag("inertia", *leaves(ixx=inertia, iyy=inertia, izz=inertia))
    return tag("inertial", *leaves(pose=centre + ZERO, mass=mass), moments)


def joint(name: str, kind: str, parent: str, child: str, axis: Vector | None = None) -> Element:
    """Return a joint at its child's origin."""
    axes = [tag("axis", *leaves(xyz=axis))] if axis else []
    return tag("joint", *leaves(parent=parent, child=child), *axes, name=name, type=kind)


def system(name: str, /, *children: Element, **settings: Value) -> Element:
    """Return one of Gazebo's own systems, by its class name."""
    words = re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower()
    names = {"filename": f"gz-sim-{words}-system", "name": f"gz::sim::systems::{name}"}
    return tag("plugin", *leaves(**settings), *children, **names)


def servos(topic: str, inertias: Mapping[str, float], rest: Mapping[str, float]) -> Element:
    """Return a controller that makes joints follow trajectories, with gains for their inertias.

    A trajectory starts when it arrives. With `use_header_start_time`, gz-sim 8 never gets past the
    first point.
    """
    settings = []
    for name, inertia in inertias.items():
        settings += leaves(joint_name=name, initial_position=rest.get(name, 0.0))
        settings += leaves(position_p_gain=_STIFFNESS * inertia, velocity_p_gain=_DAMPING * inertia)
    return system("JointTrajectoryController", *settings, topic=topic)


def _body(shape: Shape) -> list[Element]:
    geometry = tag("geometry", tag(shape.form.value, *leaves(**shape.dimensions)))
    return [*leaves(pose=shape.at + shape.rpy), geometry]
