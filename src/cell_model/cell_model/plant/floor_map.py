"""An occupancy grid that the floor lies on, as SLAM makes one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cell_model.plant.geometry import Point, Pose, offset

Cells = NDArray[np.uint8]


class Occupancy(IntEnum):
    """What a cell holds. The higher one wins where several cells become one."""

    FREE = 0
    UNKNOWN = 1
    OCCUPIED = 2


@dataclass(frozen=True)
class Obstacle:
    """A cell that is not free: its centre, and the metres from a path to its edge."""

    kind: Occupancy
    at: Point
    distance: float


@dataclass(frozen=True, eq=False)
class FloorMap:
    """Square cells of `resolution` metres, each an `Occupancy`, with the lowest row first.

    `origin` is the outer corner of the first cell, and the heading of the rows. `files` are
    those that it was read from.
    """

    cells: Cells
    resolution: float
    origin: Pose
    files: tuple[Path, ...] = ()

    @property
    def corners(self) -> list[Point]:
        """Its four corners on the floor."""
        rows, columns = self.cells.shape
        return [self._on_floor(x, y) for x in (0, columns) for y in (0, rows)]

    def holds(self, point: Point, margin: float = 0.0) -> bool:
        """Return whether a point is on the map, and `margin` metres or more from its edge."""
        rows, columns = self.cells.shape
        x, y = self._in_cells(point)
        return round(min(x, y, columns - x, rows - y) * self.resolution, 6) >= margin

    def obstacle_near(self, path: Sequence[Point], reach: float) -> Obstacle | None:
        """Return the nearest cell within `reach` of one point, or of the line between two.

        An occupied cell goes before an unknown one, and of those on the line the first is taken.
        """
        ends = np.array([self._in_cells(path[0]), self._in_cells(path[-1])])
        margin = reach / self.resolution + 1
        left, bottom = np.maximum(ends.min(axis=0) - margin, 0).astype(int)
        right, top = np.maximum(ends.max(axis=0) + margin, 0).astype(int)
        for kind in (Occupancy.OCCUPIED, Occupancy.UNKNOWN):
            rows, columns = np.nonzero(self.cells[bottom:top, left:right] == kind.value)
            centres = np.column_stack([columns + left, rows + bottom]) + 0.5
            distances = (_gaps(centres, ends[0], ends[1]) * self.resolution).round(6)
            if len(centres) and (least := distances.min()) < reach:
                x, y = min(centres[distances == least], key=lambda at: math.dist(at, ends[0]))
                return Obstacle(kind, self._on_floor(x, y), float(least))
        return None

    def upright(self) -> "FloorMap":
        """Return the map with its rows along the x axis. The corners that it gains are unknown."""
        if self.origin.heading == 0:
            return self
        (left, bottom), (right, top) = np.min(self.corners, axis=0), np.max(self.corners, axis=0)
        size = self.resolution
        shape = [math.ceil(round(side / size, 6)) for side in (top - bottom, right - left)]
        cells = np.full(shape, Occupancy.UNKNOWN, np.uint8)
        cos, sin = math.cos(self.origin.heading), math.sin(self.origin.heading)
        steps = np.arange(shape[1])
        for index, row in enumerate(cells):
            x, y = self._in_cells((left + size / 2, bottom + (index + 0.5) * size))
            xs, ys = np.floor([x + cos * steps, y - sin * steps]).astype(int)
            inside = (xs >= 0) & (ys >= 0) & (xs < self.cells.shape[1]) & (ys < len(self.cells))
            row[inside] = self.cells[ys[inside], xs[inside]]
        # Sampling alone would miss some lone cells, such as a table's leg.
        ys, xs = np.nonzero(self.cells == Occupancy.OCCUPIED.value)
        x, y = self._on_floor(0.5, 0.5)
        rows = ((y - bottom) / size + sin * xs + cos * ys).astype(int)
        columns = ((x - left) / size + cos * xs - sin * ys).astype(int)
        cells[rows, columns] = Occupancy.OCCUPIED
        return FloorMap(cells, size, Pose(float(left), float(bottom), 0.0), self.files)

    def _in_cells(self, point: Point) -> Point:
        origin = self.origin
        x, y = offset((0, 0), -origin.heading, point[0] - origin.x, point[1] - origin.y)
        return x / self.resolution, y / self.resolution

    def _on_floor(self, x: float, y: float) -> Point:
        size = self.resolution
        return offset(self.origin.point, self.origin.heading, float(x) * size, float(y) * size)


def _gaps(
    centres: NDArray[np.float64], start: NDArray[np.float64], end: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return the distance from each unit square to the line's point nearest to its centre."""
    line = end - start
    along = np.clip((centres - start) @ line / (line @ line or 1.0), 0, 1)
    apart = np.maximum(np.abs(centres - start - np.outer(along, line)) - 0.5, 0)
    gaps: NDArray[np.float64] = np.hypot(apart[:, 0], apart[:, 1])
    return gaps
