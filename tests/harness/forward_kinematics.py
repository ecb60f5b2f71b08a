"""The arm's frames from its joint angles, by the Denavit-Hartenberg table alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cobot_sim.kinematics import Vector
from cobot_sim.ur5e import GRIPPER_LENGTH, LINKS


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


def _shifted(point: Vector, axis: Vector, length: float) -> Vector:
    return (point[0] + length * axis[0], point[1] + length * axis[1], point[2] + length * axis[2])


def _turned(u: Vector, v: Vector, angle: float) -> tuple[Vector, Vector]:
    cos, sin = math.cos(angle), math.sin(angle)
    return (
        (cos * u[0] + sin * v[0], cos * u[1] + sin * v[1], cos * u[2] + sin * v[2]),
        (cos * v[0] - sin * u[0], cos * v[1] - sin * u[1], cos * v[2] - sin * u[2]),
    )
