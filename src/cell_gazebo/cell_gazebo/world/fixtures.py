"""What stands on the floor. The world's solids, the map and the warnings all come from here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import partial
from itertools import pairwise

from cell_gazebo.world.room import floor_of
from cell_model.errors import Location, quote
from cell_model.plant.floor import Floor, Station, facing
from cell_model.plant.geometry import Point, bearing, gap, offset
from cell_model.plant.plant import Plant
from cobot_sim.layout import spare_bin

WORK_HEIGHT = 0.75
"""Metres from the floor to every work surface, and so to the arm's base."""

WALL_THICKNESS = 0.1

# Metres towards the dock, and across.
_TABLE = (1.3, 1.2)
_BENCH = (0.9, 1.3)
_RACK = (0.6, 1.4)
_STAND = (0.3, 0.3)
_FIGURE = (0.3, 0.4)
_MACHINE = (0.9, 0.9)

_FIGURE_GAP = 0.25
_FIGURE_FROM_MAUS = 0.3
_LEAST_SUPPORT = 0.06


class Kind(Enum):
    """What a fixture is, in the words of a message."""

    EDGE = "the floor's edge"
    WALL = "the wall"
    TABLE = "the arm's table"
    BENCH = "the bench"
    MACHINE = "the machine"
    RACK = "the rack"
    STAND = "the stand"
    WORKER = "the worker"


@dataclass(frozen=True)
class Fixture:
    """A rectangle that no MAU can enter: `size` is along its heading, and across it.

    `owner` is the id of what it belongs to, and `location` is where the plant file places it.
    """

    kind: Kind
    at: Point
    heading: float
    size: tuple[float, float]
    location: Location
    owner: str = ""

    @property
    def name(self) -> str:
        """What a message calls it."""
        return f"{self.kind.value} of {quote(self.owner)}" if self.owner else self.kind.value

    @property
    def outline(self) -> list[Point]:
        """The corners, with the first repeated at the end."""
        ahead, left = self.size[0] / 2, self.size[1] / 2
        signs = ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))
        return [offset(self.at, self.heading, a * ahead, b * left) for a, b in signs]

    def covers(self, point: Point, margin: float = 0.0) -> bool:
        """Return whether a point is inside, by a margin."""
        local = offset((0, 0), -self.heading, point[0] - self.at[0], point[1] - self.at[1])
        return all(abs(a) <= side / 2 - margin for a, side in zip(local, self.size, strict=True))

    def distance(self, line: Sequence[Point]) -> float:
        """Return the metres to a polyline or a single point."""
        return 0.0 if self.covers(line[0]) else gap(self.outline, line)


def find_fixtures(plant: Plant, *, walls: bool = True) -> list[Fixture]:
    """Return the furniture, the machines and the workers, after the walls if those are wanted."""
    floor = floor_of(plant)
    fixtures = [*_walls(floor), *_furniture(floor)]
    surfaces = [one for one in fixtures if one.kind in {Kind.TABLE, Kind.BENCH, Kind.MACHINE}]
    fixtures += [
        stand
        for stand in _stands(plant, floor)
        if not any(surface.covers(stand.at, _LEAST_SUPPORT) for surface in surfaces)
    ]
    for bench in surfaces:
        if bench.kind is Kind.BENCH and (figure := _worker(floor, bench, fixtures)):
            fixtures.append(figure)
    return [one for one in fixtures if walls or one.kind not in {Kind.EDGE, Kind.WALL}]


def stretches(floor: Floor) -> list[tuple[Point, Point]]:
    """Return each straight piece of lane once."""
    pairs = map(sorted, floor.stretches)
    return [(floor.places[a], floor.places[b]) for a, b in sorted(pairs)]


def heading_of(floor: Floor, station: Station) -> float:
    """Return the way that a station faces.

    A machine faces the nearest arm that reaches it. Any other stands square to the walls, with
    its tray in front.
    """
    if not station.machine:
        return facing(station)
    arms = [s.at for s in floor.stations if s.cobot and floor.in_reach(s.cobot, station.machine)]
    if arms:
        return bearing(station.at, min(arms, key=partial(math.dist, station.at)))
    quarter = math.pi / 2
    return round(bearing(station.at, floor.tray_position(station)) / quarter) * quarter


def _walls(floor: Floor) -> Iterator[Fixture]:
    def wall(kind: Kind, a: Point, b: Point, location: Location) -> Fixture:
        middle = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
        size = (math.dist(a, b) + WALL_THICKNESS, WALL_THICKNESS)
        return Fixture(kind, middle, bearing(a, b), size, location)

    left, low = (value - WALL_THICKNESS / 2 for value in floor.origin)
    right, top = (value + WALL_THICKNESS / 2 for value in floor.far_corner)
    for a, b in pairwise([(left, low), (right, low), (right, top), (left, top), (left, low)]):
        yield wall(Kind.EDGE, a, b, ("floor", "size"))
    for index, (a, b) in enumerate(floor.walls):
        yield wall(Kind.WALL, a, b, ("floor", "walls", index))


def _furniture(floor: Floor) -> Iterator[Fixture]:
    for index, station in enumerate(floor.stations):
        kind = Kind.TABLE if station.cobot else Kind.MACHINE if station.machine else Kind.BENCH
        size = {Kind.TABLE: _TABLE, Kind.MACHINE: _MACHINE, Kind.BENCH: _BENCH}[kind]
        at = ("floor", "stations", index, "at")
        yield Fixture(kind, station.at, heading_of(floor, station), size, at, station.id)
    for index, market in enumerate(floor.markets):
        at = ("floor", "markets", index, "at")
        yield Fixture(Kind.RACK, market.at, facing(market), _RACK, at, market.id)


def _stands(plant: Plant, floor: Floor) -> Iterator[Fixture]:
    """Yield a stand under every box and tray."""
    for index, station in enumerate(floor.stations):
        at: Location = ("floor", "stations", index)
        points = [floor.tray_position(station)]
        if station.cobot and (spare := spare_bin(plant, station.cobot)):
            points.append(offset(station.at, 0.0, *spare))
        for point in points:
            yield Fixture(Kind.STAND, point, heading_of(floor, station), _STAND, at, station.id)
    headings = {station.id: facing(station) for station in floor.stations}
    for index, box in enumerate(floor.boxes):
        at = ("floor", "boxes", index)
        point = floor.box_position(box)
        yield Fixture(Kind.STAND, point, headings[box.station], _STAND, at, box.id)


def _worker(floor: Floor, bench: Fixture, fixtures: list[Fixture]) -> Fixture | None:
    """Return a figure at the free side of a bench that is farthest from the lanes, if any is."""
    lanes = [*stretches(floor), *([place] for place in floor.places.values())]

    def room(figure: Fixture) -> float:
        return round(min(map(figure.distance, lanes), default=math.inf), 3)

    figures = []
    for quarters in (2, 1, 3, 0):
        side = bench.heading + quarters * math.pi / 2
        at = offset(bench.at, side, bench.size[quarters % 2] / 2 + _FIGURE_GAP, 0.0)
        figure = Fixture(Kind.WORKER, at, side + math.pi, _FIGURE, bench.location, bench.owner)
        inside = floor.margin(at) > 0
        free = inside and all(other.distance(figure.outline) > 0 for other in fixtures)
        if free and room(figure) >= floor.mau_radius + _FIGURE_FROM_MAUS:
            figures.append(figure)
    return max(figures, key=room, default=None)
