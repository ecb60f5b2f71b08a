"""The map for Nav2: the fixtures, on an empty floor or on the user's map."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cell_gazebo.world.fixtures import WALL_THICKNESS, Fixture
from cell_model.plant.floor import Floor
from cell_model.plant.floor_map import FloorMap, Occupancy
from cell_model.plant.geometry import Pose

RESOLUTION = 0.05


def empty_map(floor: Floor) -> FloorMap:
    """Return a free map of the floor, with room for the walls around it."""
    width, height = (_cell(length + 2 * WALL_THICKNESS, RESOLUTION) for length in floor.size)
    x, y = (round(value - WALL_THICKNESS, 6) for value in floor.origin)
    return FloorMap(np.full((height, width), Occupancy.FREE, np.uint8), RESOLUTION, Pose(x, y, 0.0))


def with_fixtures(floor_map: FloorMap, fixtures: Iterable[Fixture]) -> FloorMap:
    """Return a map in which a cell is also occupied if a fixture covers its centre.

    It is upright, because Nav2's costmaps and AMCL ignore the yaw of a map's origin.
    """
    upright = floor_map.upright()
    cells = upright.cells.copy()
    for fixture in fixtures:
        for row, start, end in _spans(fixture, upright):
            if 0 <= row < len(cells):
                cells[row, max(start, 0) : max(end, 0)] = Occupancy.OCCUPIED
    return replace(upright, cells=cells)


def _spans(fixture: Fixture, grid: FloorMap) -> Iterator[tuple[int, int, int]]:
    """Yield each row that a fixture crosses, with its first column and the one after its last."""
    size, corner = grid.resolution, grid.origin
    outline = [(round(x - corner.x, 6), round(y - corner.y, 6)) for x, y in fixture.outline]
    heights = [y for _, y in outline]
    for row in range(_cell(min(heights), size), _cell(max(heights), size)):
        y = round((row + 0.5) * size, 6)
        crossings = [
            ax + (bx - ax) * (y - ay) / (by - ay)
            for (ax, ay), (bx, by) in pairwise(outline)
            if ay != by and min(ay, by) <= y <= max(ay, by)
        ]
        if crossings:
            yield row, _cell(min(crossings), size), _cell(max(crossings), size)


def _cell(metres: float, resolution: float) -> int:
    """Return the first cell whose centre is so far from the map's corner, or farther."""
    return math.ceil(round(metres / resolution - 0.5, 6))
