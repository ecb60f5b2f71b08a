"""How a machine looks. It is open at the front, so that an arm reaches its fixture from above."""

import math
from collections.abc import Iterator

from cell_gazebo.shapes import DARK, STEEL, WHITE, YELLOW, Shape, block, placed, rod
from cell_gazebo.world import boxes
from cell_gazebo.world.fixtures import WORK_HEIGHT, Fixture, Kind
from cell_model.plant.floor import ARM_FARTHEST, Floor
from cell_model.plant.geometry import offset

HOUSING_HEIGHT = 0.8
"""Metres from the work surface to the top of the housing."""

# The back, the front and the width of each housing, in metres from the middle. Largest first.
_HOUSINGS = (
    (-0.44, 0.1, 0.86),
    (-0.44, -0.05, 0.86),
    (-0.12, 0.1, 0.86),
    (-0.44, 0.1, 0.24),
    (-0.44, -0.22, 0.86),
    (-0.11, 0.1, 0.22),
)
_FROM_ARMS = ARM_FARTHEST + 0.07
_FROM_BOXES = boxes.SIDE / math.sqrt(2)

_ENAMEL = (0.12, 0.5, 0.52)
_GLASS = (0.55, 0.78, 0.9)
_HEAD = 0.2


def housing(machine: Fixture, floor: Floor) -> list[Shape]:
    """Return the largest housing that is clear of every arm, box and tray, if any is.

    It is drawn about the middle of the machine, with its front towards +x.
    """
    for back, front, width in _HOUSINGS:
        middle = (back + front) / 2
        at = offset(machine.at, machine.heading, middle, 0.0)
        size = (front - back, width)
        if _is_clear(Fixture(Kind.MACHINE, at, machine.heading, size, machine.location), floor):
            return placed(_housing(*size), (middle, 0.0), height=WORK_HEIGHT)
    return []


def vice() -> list[Shape]:
    """Return the fixture that takes a part, drawn like a tray about the middle of its underside."""
    return [
        block((boxes.SIDE, boxes.SIDE, 0.012), (0, 0, 0), YELLOW),
        *(block((0.16, 0.025, 0.025), (0, y, 0.012), DARK) for y in (-0.085, 0.085)),
    ]


def _is_clear(outline: Fixture, floor: Floor) -> bool:
    arms = [station.at for station in floor.stations if station.cobot]
    things = [*map(floor.box_position, floor.boxes), *map(floor.tray_position, floor.stations)]
    return all(outline.distance([arm]) >= _FROM_ARMS for arm in arms) and all(
        outline.distance([thing]) >= _FROM_BOXES for thing in things
    )


def _housing(depth: float, width: float) -> Iterator[Shape]:
    """Yield a back wall and two sides around a spindle, under a head with a screen."""
    opening = HOUSING_HEIGHT - _HEAD
    side = width / 5
    yield block((depth / 3, width - 2 * side, opening), (-depth / 3, 0, 0), DARK)
    for y in (-2 * side, 2 * side):
        yield block((depth, side, opening), (0, y, 0), WHITE)
    yield block((depth, width, _HEAD), (0, 0, opening), _ENAMEL)
    yield block((0.004, side, _HEAD / 2), (depth / 2, 1.5 * side, opening + _HEAD / 4), _GLASS)
    yield rod(0.05, 0.2, (depth / 6, 0, opening - 0.1), STEEL)
    yield rod(0.012, 0.14, (depth / 6, 0, opening - 0.27), STEEL)
