"""What stands in the way of an arm: Gazebo's solids for it, and those of the clearance check."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cell_gazebo.shapes import Shape, placed
from cell_gazebo.world.containers import containers
from cell_gazebo.world.fixtures import WORK_HEIGHT, find_fixtures
from cell_gazebo.world.room import floor_of
from cell_gazebo.world.scenery import fixture_shapes
from cell_model.errors import Location
from cell_model.plant.plant import Plant
from cell_model.plant.resources import Cobot

_BEYOND_REACH = 0.3
"""Metres by which an arm's elbow or wrist may stick out past the farthest that it works."""

_SUNK = 0.01
"""Metres by which a work surface may be drawn lower than it is."""


@dataclass(frozen=True)
class Obstacle:
    """Shapes in the floor's frame, what a message calls them, and where the plant places them."""

    name: str
    location: Location
    shapes: tuple[Shape, ...]


def obstacles(plant: Plant, cobot: Cobot, *, walls: bool = True) -> list[Obstacle]:
    """Return what is near an arm and as high as its table, or higher."""
    base = floor_of(plant).station_of[cobot.id].at
    reach = cobot.working_range[1] + _BEYOND_REACH

    def is_near(shape: Shape) -> bool:
        width, depth, height = shape.extent
        is_high = shape.at[2] + height / 2 > WORK_HEIGHT - _SUNK
        return is_high and math.dist(base, shape.at[:2]) < reach + math.hypot(width, depth) / 2

    return [
        Obstacle(one.name, one.location, near)
        for one in _everything(plant, walls=walls)
        if (near := tuple(filter(is_near, one.shapes)))
    ]


def _everything(plant: Plant, *, walls: bool) -> Iterator[Obstacle]:
    floor = floor_of(plant)
    for fixture in find_fixtures(plant, walls=walls):
        shapes = placed(fixture_shapes(fixture, floor), fixture.at, fixture.heading)
        yield Obstacle(fixture.name, fixture.location, tuple(shapes))
    for one in containers(plant):
        yield Obstacle(one.name, one.location, one.shapes)
