"""The primitives that everything in the world is drawn with, and their colours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from cell_model.plant.geometry import Point, offset

Vector = tuple[float, float, float]
Colour = tuple[float, float, float]

ZERO: Vector = (0.0, 0.0, 0.0)

WHITE: Colour = (0.93, 0.93, 0.92)
STEEL: Colour = (0.62, 0.65, 0.69)
DARK: Colour = (0.15, 0.16, 0.18)
YELLOW: Colour = (0.98, 0.78, 0.1)
ORANGE: Colour = (0.96, 0.45, 0.08)
BRASS: Colour = (0.95, 0.7, 0.15)


class Form(Enum):
    """A primitive that SDF, URDF and RViz's markers all have."""

    BOX = "box"
    CYLINDER = "cylinder"
    SPHERE = "sphere"


@dataclass(frozen=True)
class Shape:
    """A primitive that fills `size`, centred on `at` and turned by roll, pitch and yaw."""

    form: Form
    size: Vector
    at: Vector
    colour: Colour
    rpy: Vector = ZERO

    @property
    def dimensions(self) -> dict[str, float | Vector]:
        """Its size, under the names that SDF and URDF have for its form."""
        if self.form is Form.CYLINDER:
            return {"radius": self.size[0] / 2, "length": self.size[2]}
        return {"size": self.size} if self.form is Form.BOX else {"radius": self.size[0] / 2}

    @property
    def extent(self) -> Vector:
        """The size of the upright box around it, along its heading, across and up."""
        x, y, z = self.size
        roll, pitch, _ = self.rpy
        y, z = _spanned(y, z, roll)
        x, z = _spanned(x, z, pitch)
        return (x, y, z)


def _spanned(a: float, b: float, angle: float) -> tuple[float, float]:
    cos, sin = abs(math.cos(angle)), abs(math.sin(angle))
    return (a * cos + b * sin, a * sin + b * cos)


def block(size: Vector, foot: Vector, colour: Colour, heading: float = 0.0) -> Shape:
    """Return a box that stands on the point `foot`."""
    x, y, z = foot
    return Shape(Form.BOX, size, (x, y, z + size[2] / 2), colour, (0.0, 0.0, heading))


def rod(radius: float, length: float, at: Vector, colour: Colour, axis: str = "z") -> Shape:
    """Return a cylinder along the x, y or z axis, centred on `at`."""
    rpy = {"x": (0.0, math.pi / 2, 0.0), "y": (math.pi / 2, 0.0, 0.0), "z": ZERO}[axis]
    return Shape(Form.CYLINDER, (2 * radius, 2 * radius, length), at, colour, rpy)


def ball(radius: float, at: Vector, colour: Colour) -> Shape:
    """Return a sphere."""
    return Shape(Form.SPHERE, (2 * radius,) * 3, at, colour)


def placed(
    shapes: Iterable[Shape], at: Point, heading: float = 0.0, height: float = 0.0
) -> list[Shape]:
    """Return shapes that were drawn about their own origin, turned and moved to a point."""
    return [
        replace(
            shape,
            at=(*offset(at, heading, *shape.at[:2]), shape.at[2] + height),
            rpy=(*shape.rpy[:2], shape.rpy[2] + heading),
        )
        for shape in shapes
    ]


def quaternion(rpy: Vector) -> tuple[float, float, float, float]:
    """Return roll, pitch and yaw about the fixed axes as x, y, z and w."""
    cr, cp, cy = (math.cos(angle / 2) for angle in rpy)
    sr, sp, sy = (math.sin(angle / 2) for angle in rpy)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )
