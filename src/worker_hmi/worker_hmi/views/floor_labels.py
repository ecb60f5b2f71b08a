"""Where the names of stations and markets go on the drawing of the floor, clear of each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

_GAP = 85.0
"""From a fixture's middle to a name beside it, in the drawing's units."""

_LETTER = 0.6
"""A letter's width, as a share of the font's size."""

SMALL = 0.75
"""The size of the second line, as a share of the first's."""


@dataclass(frozen=True)
class Area:
    """An upright rectangle of the drawing, whose y grows downwards."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "Area":
        """Return the rectangle with this middle and size."""
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def overlap(self, other: "Area") -> float:
        """Return the area that the two share."""
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.bottom, other.bottom) - max(self.top, other.top)
        return width * height if width > 0 and height > 0 else 0.0


@dataclass(frozen=True)
class Label:
    """Where a name's first line is anchored. Those who work there follow it, or are `stacked`."""

    x: float
    y: float
    anchor: str
    stacked: bool
    area: Area


class LabelPlacer:
    """Gives each name the first free side of its fixture, or else the side that covers least."""

    def __init__(self, floor: Area, obstacles: list[Area], font_size: float) -> None:
        self._floor = floor
        self._taken = list(obstacles)
        self._font_size = font_size

    def place(self, x: float, y: float, name: str, who: str) -> Label:
        """Return the label of a fixture at a point, and keep later ones clear of it."""
        best = None
        least = math.inf
        for label in self._candidates(x, y, name, who):
            area = label.area
            outside = area.overlap(area) - area.overlap(self._floor)
            covered = round(outside + sum(map(area.overlap, self._taken)))
            if covered < least:
                best = label
                least = covered
            if not covered:
                break
        assert best
        self._taken.append(best.area)
        return best

    def _candidates(self, x: float, y: float, name: str, who: str) -> Iterator[Label]:
        size = self._font_size
        letter = _LETTER * size
        in_line = letter * len(f"{name} {who}".strip())
        yield Label(
            x + _GAP, y, "start", False, Area.around(x + _GAP + in_line / 2, y, in_line, size)
        )
        width = letter * max(len(name), SMALL * len(who))
        height = size * (1 + SMALL) if who else size
        rise = _GAP - 10 + height / 2
        sides = [(1, 0), (0, -1), (0, 1), (-1, 0), (1, -0.6), (1, 0.6), (-1, -0.6), (-1, 0.6)]
        for right, down in sides:
            middle = (x + right * (_GAP + width / 2), y + down * rise)
            anchor = {1: "start", 0: "middle", -1: "end"}[right]
            first_line = middle[1] - (height - size) / 2
            area = Area.around(*middle, width, height)
            yield Label(x + right * _GAP, first_line, anchor, True, area)
