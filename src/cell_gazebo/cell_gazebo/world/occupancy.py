"""The map for Nav2: the fixtures as a grey image, in the floor's own frame."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from cell_gazebo.world.fixtures import WALL_THICKNESS, Fixture
from cell_model.plant.floor import Floor

RESOLUTION = 0.05

_ORIGIN = -WALL_THICKNESS
_FREE = b"\xfe"
_OCCUPIED = b"\x00"


def map_settings(image: str) -> dict[str, object]:
    """Return what the map server reads beside the image."""
    return {
        "image": image,
        "mode": "trinary",
        "resolution": RESOLUTION,
        "origin": [_ORIGIN, _ORIGIN, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
    }


def map_image(floor: Floor, fixtures: Iterable[Fixture]) -> bytes:
    """Return a PGM file in which a cell is occupied if a fixture covers its centre."""
    width, height = (_cell(length + WALL_THICKNESS) for length in floor.size)
    rows = [bytearray(_FREE * width) for _ in range(height)]
    for fixture in fixtures:
        for row, start, end in _spans(fixture):
            first, last = max(start, 0), min(end, width)
            if 0 <= row < height and first < last:
                rows[row][first:last] = _OCCUPIED * (last - first)
    return b"".join([f"P5\n{width} {height}\n255\n".encode(), *reversed(rows)])


def _spans(fixture: Fixture) -> Iterator[tuple[int, int, int]]:
    """Yield each row that a fixture crosses, with its first column and the one after its last."""
    outline = [(round(x, 6), round(y, 6)) for x, y in fixture.outline]
    heights = [y for _, y in outline]
    for row in range(_cell(min(heights)), _cell(max(heights))):
        y = round(_ORIGIN + (row + 0.5) * RESOLUTION, 6)
        crossings = [
            ax + (bx - ax) * (y - ay) / (by - ay)
            for (ax, ay), (bx, by) in pairwise(outline)
            if ay != by and min(ay, by) <= y <= max(ay, by)
        ]
        if crossings:
            yield row, _cell(min(crossings)), _cell(max(crossings))


def _cell(metres: float) -> int:
    """Return the first cell whose centre is at or beyond a coordinate."""
    return math.ceil(round((metres - _ORIGIN) / RESOLUTION - 0.5, 6))
