"""Plane geometry on the floor, in metres and radians."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

Point = tuple[float, float]


@dataclass(frozen=True)
class Pose:
    """A position, and a heading anticlockwise from the x axis."""

    x: float
    y: float
    heading: float

    @property
    def point(self) -> Point:
        """The position alone."""
        return (self.x, self.y)


def bearing(start: Point, end: Point) -> float:
    """Return the heading that leads from one point to another."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def turn(start: float, end: float) -> float:
    """Return the shorter rotation from one heading to another."""
    return math.remainder(end - start, math.tau)


def step(start: Point, heading: float, length: float) -> Point:
    """Return the point that lies `length` along a heading."""
    return (start[0] + length * math.cos(heading), start[1] + length * math.sin(heading))


def offset(start: Point, heading: float, ahead: float, left: float) -> Point:
    """Return the point that lies so far ahead and to the left of a start."""
    return step(step(start, heading, ahead), heading + math.pi / 2, left)


def gap(one: Sequence[Point], other: Sequence[Point]) -> float:
    """Return the least distance between two polylines, either of which may be one point."""
    return min(_segment_gap(*a, *b) for a in _segments(one) for b in _segments(other))


def _segments(line: Sequence[Point]) -> Iterator[tuple[Point, Point]]:
    return pairwise(line if len(line) > 1 else [line[0], line[0]])


def _segment_gap(a: Point, b: Point, c: Point, d: Point) -> float:
    if _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0:
        return 0.0
    return min(_point_gap(a, c, d), _point_gap(b, c, d), _point_gap(c, a, b), _point_gap(d, a, b))


def _side(a: Point, b: Point, point: Point) -> float:
    return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])


def _point_gap(point: Point, a: Point, b: Point) -> float:
    dx, dy = b[0] - a[0], b[1] - a[1]
    along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy or 1.0)
    along = min(1.0, max(0.0, along))
    return math.dist(point, (a[0] + along * dx, a[1] + along * dy))
