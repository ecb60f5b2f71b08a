"""How the factory looks: all that never moves, for Gazebo and for RViz."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, pairwise, product

from cell_gazebo.shapes import DARK, ORANGE, STEEL, WHITE, YELLOW, Shape, ball, block, placed, rod
from cell_gazebo.world import boxes, machines
from cell_gazebo.world.containers import containers
from cell_gazebo.world.fixtures import (
    WORK_HEIGHT,
    Fixture,
    Kind,
    find_fixtures,
    stretches,
)
from cell_gazebo.world.room import floor_of
from cell_model.plant.floor import Floor
from cell_model.plant.geometry import bearing, offset
from cell_model.plant.plant import Plant

LASER_HEIGHT = 0.2
"""Metres above the floor at which every fixture fills its whole outline, as the map has it."""

_CONCRETE = (0.7, 0.7, 0.69)
_LANE = (0.42, 0.45, 0.48)
_DOCK = (0.2, 0.55, 0.42)
_HOME = (0.25, 0.45, 0.72)
_PAINT = (0.2, 0.33, 0.5)
_WOOD = (0.83, 0.68, 0.47)
_SKIN = (0.8, 0.6, 0.46)

_WALL_HEIGHT = 1.2
_PLINTH = LASER_HEIGHT + 0.1
_TOP = 0.04
_SHELVES = (_PLINTH, 0.8, 1.3)
_LINE = 0.05
_PAINT_LAYER = 0.002  # Two layers at one height would flicker.


def ground(floor: Floor) -> Shape:
    """Return the slab under everything."""
    return block((*floor.size, 0.1), (*floor.centre, -0.1), _CONCRETE)


def scenery(plant: Plant, *, walls: bool = True, heaps: bool = True) -> dict[str, list[Shape]]:
    """Return all that is painted on the ground or stands on it, in named groups.

    Without `heaps`, the boxes at the stations are empty.
    """
    floor = floor_of(plant)
    groups = {"lanes": list(_lanes(floor)), "docks": list(_docks(floor))}
    for fixture in find_fixtures(plant, walls=walls):
        shapes = placed(fixture_shapes(fixture, floor), fixture.at, fixture.heading)
        groups.setdefault(fixture.kind.name.lower(), []).extend(shapes)
    groups["boxes"] = [
        shape for one in containers(plant) for shape in (*one.shapes, *(one.heap if heaps else ()))
    ]
    return groups


def _lane_width(floor: Floor) -> float:
    return 2 * floor.mau_radius + 0.1


def _lanes(floor: Floor) -> Iterator[Shape]:
    # All of the border first and the lane on top, which leaves the junctions open.
    lanes = stretches(floor)
    inner = _lane_width(floor)
    layers = ((inner + 2 * _LINE, YELLOW), (inner, _LANE))
    for layer, (width, colour) in enumerate(layers):
        for a, b in lanes:
            middle = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, layer * _PAINT_LAYER)
            yield block((math.dist(a, b), width, _PAINT_LAYER), middle, colour, bearing(a, b))
        for end in sorted({end for lane in lanes for end in lane}):
            yield rod(width / 2, _PAINT_LAYER, (*end, (layer + 0.5) * _PAINT_LAYER), colour)
    for a, b in (ends for lane in floor.one_way for ends in pairwise(floor.points(lane))):
        tip = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
        for side in (bearing(b, a) - 0.7, bearing(b, a) + 0.7):
            foot = (*offset(tip, side, 0.18, 0), 2 * _PAINT_LAYER)
            yield block((0.4, _LINE, _PAINT_LAYER), foot, WHITE, side)


def _docks(floor: Floor) -> Iterator[Shape]:
    colours = dict.fromkeys(floor.bays, _HOME) | dict.fromkeys(floor.chargers, ORANGE)
    inner = _lane_width(floor)
    for place in floor.places:
        if place not in floor.junctions:
            pose = floor.pose_at(place)
            layers = ((inner + 2 * _LINE, WHITE), (inner, colours.get(place, _DOCK)))
            for layer, (side, colour) in enumerate(layers, start=2):
                foot = (*pose.point, layer * _PAINT_LAYER)
                yield block((side, side, _PAINT_LAYER), foot, colour, pose.heading)


def fixture_shapes(fixture: Fixture, floor: Floor) -> list[Shape]:
    """Return a fixture, drawn about its middle with its front towards +x."""
    if fixture.kind in {Kind.EDGE, Kind.WALL}:
        return [
            block((*fixture.size, _PLINTH), (0, 0, 0), _PAINT),
            block((*fixture.size, _WALL_HEIGHT - _PLINTH), (0, 0, _PLINTH), WHITE),
        ]
    if fixture.kind is Kind.RACK:
        return _rack(fixture, floor)
    if fixture.kind is Kind.WORKER:
        return _figure(fixture)
    if fixture.kind is Kind.MACHINE:
        return [*_cabinet(fixture), *machines.housing(fixture, floor)]
    return _cabinet(fixture)


def _cabinet(fixture: Fixture) -> list[Shape]:
    depth, width = fixture.size
    # Tops of different kinds may overlap, and must not lie in one plane.
    sunk = {Kind.BENCH: 0.0, Kind.TABLE: 0.001, Kind.STAND: 0.002, Kind.MACHINE: 0.003}[
        fixture.kind
    ]
    top = {Kind.BENCH: _WOOD, Kind.MACHINE: _LANE}.get(fixture.kind, STEEL)
    body = WORK_HEIGHT - _TOP
    shapes = [
        block((depth, width, _PLINTH), (0, 0, 0), _PAINT),
        block((depth - 0.06, width - 0.06, body - _PLINTH), (0, 0, _PLINTH), STEEL),
        block((depth, width, _TOP - sunk), (0, 0, body), top),
    ]
    if fixture.kind is not Kind.STAND:
        for y, z in product((-width / 4, width / 4), (0.34, 0.52)):
            shapes.append(block((depth - 0.04, width / 2 - 0.1, 0.15), (0, y, z), _PAINT))
    return shapes


def _rack(fixture: Fixture, floor: Floor) -> list[Shape]:
    depth, width = fixture.size
    colours = boxes.type_colours(floor)
    stocked = cycle(
        [colours[box.type] for box in floor.boxes if box.market == fixture.owner] or [boxes.PLAIN]
    )
    shapes = [block((depth, width, _PLINTH - _TOP), (0, 0, 0), DARK)]
    for x, y in product((-1.0, 1.0), repeat=2):
        foot = (x * (depth / 2 - 0.03), y * (width / 2 - 0.03), _PLINTH - _TOP)
        shapes.append(block((0.06, 0.06, _SHELVES[-1]), foot, _PAINT))
    for height in _SHELVES:
        shapes.append(block((depth - 0.02, width - 0.02, _TOP), (0, 0, height - _TOP), ORANGE))
        colour = next(stocked)
        for y in (-0.45, -0.15, 0.15, 0.45):
            shapes += placed(boxes.full_box(colour), (0.15, y), height=height)
    return shapes


def _figure(fixture: Fixture) -> list[Shape]:
    depth, width = fixture.size
    shapes = [
        block((0.22, 0.36, 0.55), (0, 0, 0.85), ORANGE),
        block((0.225, 0.365, 0.05), (0, 0, 1.05), WHITE),
        ball(0.105, (0, 0, 1.53), _SKIN),
        ball(0.108, (-0.008, 0, 1.57), YELLOW),
        rod(0.125, 0.012, (0.015, 0, 1.575), YELLOW),
    ]
    for side in (-1, 1):
        shapes += [
            block((depth, width / 2 - 0.01, _PLINTH - 0.08), (0, side * 0.105, 0), DARK),
            rod(0.085, 0.66, (-0.02, side * 0.095, 0.53), _PAINT),
            rod(0.048, 0.36, (0, side * 0.23, 1.2), _PAINT),
            replace(rod(0.0425, 0.38, (0.16, side * 0.23, 0.95), _PAINT), rpy=(0, 2, 0)),
            ball(0.048, (0.35, side * 0.23, 0.86), _SKIN),
        ]
    return shapes
