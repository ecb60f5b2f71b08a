"""A robot's pose from its tf tree, through any chain of frames."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cell_model.errors import quote
from cell_model.plant.geometry import Pose

_ODOMETRY_LIFE = 3.0
_CORRECTION_LIFE = 10.0
"""Seconds for which a transform holds. The one from the map only corrects a slow drift."""

_MOST_FRAMES = 1000


class Transform(NamedTuple):
    """A frame's place in its parent. A static one has no `stamp`, which is on the robot's clock."""

    parent: str
    child: str
    shift: tuple[float, float, float]
    rotation: tuple[float, float, float, float]
    """A quaternion as x, y, z, w."""
    stamp: float | None

    def matrix(self) -> NDArray[np.float64]:
        """Return it as a homogeneous matrix."""
        x, y, z, w = (part / math.hypot(*self.rotation) for part in self.rotation)
        return np.array(
            [
                [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), self.shift[0]],
                [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), self.shift[1]],
                [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), self.shift[2]],
                [0, 0, 0, 1],
            ]
        )


class Frames:
    """Keeps each frame's latest transform. The caller gives the time on a clock of its choice."""

    def __init__(self, map_frame: str, base_frame: str) -> None:
        self._map = map_frame
        self._base = base_frame
        self._transforms: dict[str, Transform] = {}
        self._renewed_at: dict[str, float] = {}
        """By child, when its stamp last changed."""
        self._pose: Pose | None = None

    def hear(self, time: float, transform: Transform) -> None:
        """Take in a transform, unless it is none."""
        numbers = (*transform.shift, *transform.rotation)
        known = self._transforms.get(transform.child)
        if not all(map(math.isfinite, numbers)) or not any(transform.rotation):
            return
        if known is None and len(self._transforms) >= _MOST_FRAMES:
            return
        if known is None or known.stamp != transform.stamp:
            self._renewed_at[transform.child] = time
        self._transforms[transform.child] = transform
        self._pose = None

    def problem(self, time: float) -> str | None:
        """Return which frame is missing or out of date, if one is."""
        if (chain := self.chain()) is None:
            return f"it is not localised: {self._gap()}"
        moving = [link for link in chain if link.stamp is not None]
        newest = max((link.stamp or 0.0 for link in moving), default=0.0)
        for link in reversed(moving):
            corrects = link is moving[0] and len(moving) > 1
            life = _CORRECTION_LIFE if corrects else _ODOMETRY_LIFE
            age = max(time - self._renewed_at[link.child], newest - (link.stamp or 0.0))
            if age > life:
                ends = f"{quote(link.parent)} to {quote(link.child)}"
                return f"it is not localised: the transform from {ends} is over {life:g} s old"
        return None

    def chain(self) -> list[Transform] | None:
        """Return the transforms from the map down to the base, if they are linked."""
        chain: list[Transform] = []
        for link in self._above(self._base):
            chain.insert(0, link)
            if link.parent == self._map:
                return chain
        return None

    def pose(self) -> Pose | None:
        """Return the base's pose on the map, however old."""
        if self._pose is None and (chain := self.chain()):
            matrix = np.identity(4)
            for link in chain:
                matrix = matrix @ link.matrix()
            heading = math.atan2(matrix[1, 0], matrix[0, 0])
            self._pose = Pose(float(matrix[0, 3]), float(matrix[1, 3]), heading)
        return self._pose

    def robot_time(self, time: float) -> float:
        """Return the time on the robot's clock, by its odometry, or 0 if there is none."""
        for link in self._above(self._base):
            if link.stamp is not None:
                return link.stamp + time - self._renewed_at[link.child]
        return 0.0

    def _above(self, frame: str) -> Iterator[Transform]:
        """Yield the transforms from a frame up to the root, also if the tree has a loop."""
        seen = set()
        while frame not in seen and (link := self._transforms.get(frame)):
            seen.add(frame)
            yield link
            frame = link.parent

    def _gap(self) -> str:
        if not self._transforms:
            return "no transform has been heard"
        if above := list(self._above(self._base)):
            return f"tf has nothing from {quote(self._map)} to {quote(above[-1].parent)}"
        heard = ", ".join(map(quote, sorted(self._transforms)[:8]))
        return f"tf has nothing that leads to {quote(self._base)}, only to {heard}"
