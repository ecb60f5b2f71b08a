"""Between joint angles and the tool's pose, in the frame of the arm's base.

That is frame 0 of the Denavit-Hartenberg table, which the maker's controller calls `base`.
Its axes are parallel to the floor's, and z is the height above the table.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cobot_sim.models import GRIPPER_LENGTH, UR5E, Model

Vector = tuple[float, float, float]
Angles = tuple[float, ...]


@dataclass(frozen=True)
class Frame:
    """An origin and three unit axes. The tool points along its z."""

    origin: Vector
    x: Vector
    y: Vector
    z: Vector


def link_frames(angles: Sequence[float], model: Model = UR5E) -> list[Frame]:
    """Return the frame at the far end of each link; the last is the flange."""
    frame = Frame((0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    frames = []
    for link, angle in zip(model.links, angles, strict=True):
        x, y = _turned(frame.x, frame.y, angle)
        origin = _shifted(_shifted(frame.origin, frame.z, link.d), x, link.a)
        frame = Frame(origin, x, *_turned(y, frame.z, link.alpha))
        frames.append(frame)
    return frames


def forward(angles: Sequence[float], model: Model = UR5E) -> Frame:
    """Return the frame of the tool point."""
    flange = link_frames(angles, model)[-1]
    return Frame(_shifted(flange.origin, flange.z, GRIPPER_LENGTH), flange.x, flange.y, flange.z)


def inverse(tool: Vector, least_pan: float = -math.pi, model: Model = UR5E) -> Angles:
    """Return the angles that put the tool at a point, pointing down, or raise ValueError.

    Of the eight solutions this is always the one with the elbow up and the wrist ahead of the
    forearm, so a straight line between two results keeps the tool upright and meets no
    singularity. The last joint stays at 0, and the first within one turn above `least_pan`.
    """
    shoulder, upper_arm, forearm, wrist_1, wrist_2, wrist_3 = model.links
    upper, fore = -upper_arm.a, -forearm.a
    x, y, z = tool
    radius = math.hypot(x, y)
    if radius < wrist_1.d:
        raise ValueError(f"{tool} is too near the axis of the arm's base")
    # With the tool upright, what is left is a two-link arm in a vertical plane.
    ahead = math.sqrt(radius**2 - wrist_1.d**2) - wrist_2.d
    above = z + (wrist_3.d + GRIPPER_LENGTH) - shoulder.d
    bend = (ahead**2 + above**2 - upper**2 - fore**2) / (2 * upper * fore)
    if abs(bend) > 1:
        raise ValueError(f"{tool} is out of the arm's reach")
    elbow = math.acos(bend)
    lift = -math.atan2(above, ahead) - math.atan2(fore * math.sin(elbow), upper + fore * bend)
    # The links have negative `a`: at a pan of 0, the arm points along -x.
    pan = math.atan2(y, x) + math.pi - math.asin(wrist_1.d / radius)
    pan = least_pan + (pan - least_pan) % math.tau
    return (pan, lift, elbow, -math.pi / 2 - lift - elbow, -math.pi / 2, 0.0)


def _shifted(point: Vector, axis: Vector, length: float) -> Vector:
    return (point[0] + length * axis[0], point[1] + length * axis[1], point[2] + length * axis[2])


def _turned(u: Vector, v: Vector, angle: float) -> tuple[Vector, Vector]:
    cos, sin = math.cos(angle), math.sin(angle)
    return (
        (cos * u[0] + sin * v[0], cos * u[1] + sin * v[1], cos * u[2] + sin * v[2]),
        (cos * v[0] - sin * u[0], cos * v[1] - sin * u[1], cos * v[2] - sin * u[2]),
    )
