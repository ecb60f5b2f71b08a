"""Between joint angles and the tool's pose, in the frame of the arm's base.

That is frame 0 of the Denavit-Hartenberg table, which the maker's controller calls `base`.
Its axes are parallel to the floor's, and z is the height above the table.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cobot_sim.ur5e import GRIPPER_LENGTH, LINKS

Vector = tuple[float, float, float]
Angles = tuple[float, ...]

_SHOULDER_HEIGHT = LINKS[0].d
_UPPER_ARM = -LINKS[1].a
_FOREARM = -LINKS[2].a
_WRIST_ASIDE = LINKS[3].d
_WRIST_AHEAD = LINKS[4].d
_WRIST_ABOVE_TOOL = LINKS[5].d + GRIPPER_LENGTH


@dataclass(frozen=True)
class Frame:
    """An origin and three unit axes. The tool points along its z."""

    origin: Vector
    x: Vector
    y: Vector
    z: Vector


def link_frames(angles: Sequence[float]) -> list[Frame]:
    """Return the frame at the far end of each link; the last is the flange."""
    frame = Frame((0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    frames = []
    for link, angle in zip(LINKS, angles, strict=True):
        x, y = _turned(frame.x, frame.y, angle)
        origin = _shifted(_shifted(frame.origin, frame.z, link.d), x, link.a)
        frame = Frame(origin, x, *_turned(y, frame.z, link.alpha))
        frames.append(frame)
    return frames


def forward(angles: Sequence[float]) -> Frame:
    """Return the frame of the tool point."""
    flange = link_frames(angles)[-1]
    return Frame(_shifted(flange.origin, flange.z, GRIPPER_LENGTH), flange.x, flange.y, flange.z)


def inverse(tool: Vector, least_pan: float = -math.pi) -> Angles:
    """Return the angles that put the tool at a point, pointing down, or raise ValueError.

    Of the eight solutions this is always the one with the elbow up and the wrist ahead of the
    forearm, so a straight line between two results keeps the tool upright and meets no
    singularity. The last joint stays at 0, and the first within one turn above `least_pan`.
    """
    x, y, z = tool
    radius = math.hypot(x, y)
    if radius < _WRIST_ASIDE:
        raise ValueError(f"{tool} is too near the axis of the arm's base")
    # With the tool upright, what is left is a two-link arm in a vertical plane.
    ahead = math.sqrt(radius**2 - _WRIST_ASIDE**2) - _WRIST_AHEAD
    above = z + _WRIST_ABOVE_TOOL - _SHOULDER_HEIGHT
    bend = (ahead**2 + above**2 - _UPPER_ARM**2 - _FOREARM**2) / (2 * _UPPER_ARM * _FOREARM)
    if abs(bend) > 1:
        raise ValueError(f"{tool} is out of the arm's reach")
    elbow = math.acos(bend)
    lift = -math.atan2(above, ahead) - math.atan2(
        _FOREARM * math.sin(elbow), _UPPER_ARM + _FOREARM * bend
    )
    # The links have negative `a`: at a pan of 0, the arm points along -x.
    pan = math.atan2(y, x) + math.pi - math.asin(_WRIST_ASIDE / radius)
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
