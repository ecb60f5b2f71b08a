"""The floor: stations, markets, boxes, MAUs and the lanes between them."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from cell_model.plant.arms import DEFAULT_MODEL, REACH, Reach
from cell_model.plant.calendars import Resource
from cell_model.plant.fields import (
    Count,
    FileName,
    Id,
    Interval,
    OneOrSeveral,
    Position,
    PositiveCount,
    RosName,
    Seconds,
    Section,
    Share,
)
from cell_model.plant.geometry import Point, Pose, bearing, offset, step
from cell_model.plant.robots import Nav2, Vda5050
from cell_model.plant.shelves import MOST_SHELVES, Shelf, Shelves

MAU_RADIUS = 0.35
"""Metres from the centre of the cell's own MAU to its farthest corner."""

DOCK_TOLERANCE = 0.15
"""Metres from a place within which the cell's own MAU counts as being there."""

_GAP = 0.2
"""Metres that two MAUs keep between them."""

ARM_NEAREST, ARM_FARTHEST = REACH[DEFAULT_MODEL]

_BIN_RADIUS = 0.52
_BOX_PITCH = 0.28
_BENCH_BOX_OFFSET = 0.28
_BENCH_TRAY_OFFSET = 0.35

_Length = Annotated[float, Field(gt=0, le=1000)]
_Rate = Annotated[float, Field(ge=0.01, le=10)]
_MauShelves = Annotated[tuple[Shelf, ...] | None, Field(min_length=1, max_length=MOST_SHELVES)]
_Chains = tuple[Annotated[tuple[Id, ...], Field(min_length=2)], ...]

Route = tuple[str, ...]
"""Places, each one lane from the last."""


class Station(Section):
    """Where one cobot or one machine works, or a bench, or else a station of a paced line.

    `at` is the arm's base or the middle of the bench or machine, and `dock` is where a MAU stops
    to serve it. `tray` is where a cobot sets things down: the shared buffer at its own station,
    the worker's buffer at a bench, the fixture of a machine. Several workers may share a bench.
    """

    id: Id
    at: Position
    dock: Position | None = None
    tray: Position | None = None
    cobot: Id | None = None
    worker: OneOrSeveral | None = None
    machine: Id | None = None

    @property
    def workers(self) -> tuple[str, ...]:
        """The workers whose bench this is."""
        return (self.worker,) if isinstance(self.worker, str) else self.worker or ()

    @property
    def resources(self) -> tuple[str, ...]:
        """The ids of all who work here."""
        return tuple(name for name in (self.cobot, self.machine, *self.workers) if name)


class Market(Section):
    """A store from which boxes are filled. `stock` counts its parts at the first start."""

    id: Id
    at: Position
    dock: Position
    stock: dict[Id, Count]


class Box(Section):
    """A box of one part at a station. It is low at `threshold` parts or fewer.

    `remaining_cycles` gives the threshold in cycles or units instead. `quantity` is its content
    at the first start, full if left out. A box at a cobot's station is also called a bin.
    """

    id: Id
    part: Id
    station: Id
    market: Id
    capacity: PositiveCount
    threshold: Count | None = None
    remaining_cycles: Annotated[float | None, Field(ge=0, le=1e6)] = None
    quantity: Count | None = None
    type: Id = "A"
    at: Position | None = None


class Battery(Section):
    """A full battery lasts `runtime` seconds of driving and handling. Levels are shares of that.

    Trips are planned to leave the `reserve` unused. Below `top_up`, an idle MAU goes to charge.
    """

    runtime: Interval
    charge_time: Interval
    level: Annotated[float, Field(gt=0, le=1)] = 1.0
    reserve: Annotated[float, Field(ge=0, le=0.5)] = 0.1
    top_up: Share = 0.8


class Mau(Resource):
    """A mobile assistant unit. It waits at `home`. Rates are in m/s, m/s² and rad/s.

    Without a `spare_shelf`, it sets a full box down before it takes the empty one. It turns on the
    spot, so its footprint is the `radius` from its centre to its farthest corner. It is simulated
    unless it has `vda5050` or `nav2`.
    """

    id: RosName
    home: Position
    speed: _Rate = 0.8
    acceleration: _Rate = 0.8
    turn_rate: _Rate = 1.0
    shelves: _MauShelves = None
    spare_shelf: bool = True
    battery: Battery | None = None
    radius: Annotated[float, Field(ge=0.05, le=5)] = MAU_RADIUS
    vda5050: Vda5050 | None = None
    nav2: Nav2 | None = None

    @property
    def is_simulated(self) -> bool:
        """Whether the cell itself moves it, on the kinematic floor or in Gazebo."""
        return self.vda5050 is None and self.nav2 is None

    @property
    def tolerance(self) -> float:
        """The metres from a place within which it counts as being there."""
        link = self.vda5050 or self.nav2
        return link.tolerance if link else DOCK_TOLERANCE


class Floor(Section):
    """The factory floor: a rectangle of this `size`, whose lower left corner is at `origin`.

    `map` names a Nav2 map's YAML file, relative to the plant file. Positions are in its frame.

    A *place* is a junction, the dock of a station or market, a waiting place, a charger, or the
    home of a MAU, and goes by that one's id. Each lane is a chain of places, straight from one to
    the next, and one MAU wide. Without `chargers`, each MAU charges at its home.

    `areas` group the stations between which batches pass by hand. MAUs carry them from one area
    to another, and once they are finished to the market `finished_goods`.
    """

    size: tuple[_Length, _Length]
    origin: Position = (0.0, 0.0)
    map: FileName | None = None
    junctions: dict[Id, Position] = Field(default_factory=dict)
    lanes: _Chains = ()
    one_way: _Chains = ()
    waiting_places: dict[Id, Position] = Field(default_factory=dict)
    chargers: dict[Id, Position] = Field(default_factory=dict)
    walls: tuple[tuple[Position, Position], ...] = ()
    stations: tuple[Station, ...]
    markets: tuple[Market, ...] = ()
    boxes: tuple[Box, ...] = ()
    maus: tuple[Mau, ...] = ()
    handling_time: Seconds = 3.0
    areas: tuple[Annotated[tuple[Id, ...], Field(min_length=1)], ...] = ()
    finished_goods: Id | None = None

    @property
    def centre(self) -> Point:
        """The middle of the floor."""
        return (self.origin[0] + self.size[0] / 2, self.origin[1] + self.size[1] / 2)

    @property
    def far_corner(self) -> Point:
        """The upper right corner."""
        return (self.origin[0] + self.size[0], self.origin[1] + self.size[1])

    def margin(self, point: Point) -> float:
        """Return the metres from a point to the nearest edge, negative if it is off the floor."""
        (left, bottom), (right, top), (x, y) = self.origin, self.far_corner, point
        return round(min(x - left, y - bottom, right - x, top - y), 9)

    @cached_property
    def places(self) -> dict[str, Point]:
        """Every place, by id."""
        return {**self.junctions, **self.docks, **self.bays}

    @cached_property
    def mau_radius(self) -> float:
        """The radius of the largest MAU."""
        return max((mau.radius for mau in self.maus), default=MAU_RADIUS)

    @cached_property
    def clearance(self) -> float:
        """The metres that the centres of two MAUs keep apart."""
        return 2 * self.mau_radius + _GAP

    @cached_property
    def docks(self) -> dict[str, Point]:
        """The places where a MAU can load and unload."""
        stations = {station.id: station.dock for station in self.stations if station.dock}
        return stations | {market.id: market.dock for market in self.markets}

    @cached_property
    def bays(self) -> dict[str, Point]:
        """The places where a MAU blocks no lane: homes, waiting places and chargers."""
        return {**{mau.id: mau.home for mau in self.maus}, **self.waiting_places, **self.chargers}

    @cached_property
    def stretches(self) -> list[tuple[str, str]]:
        """The two ends of each straight segment of a lane, without repeats."""
        pairs = (pair for lane in (*self.lanes, *self.one_way) for pair in pairwise(lane))
        return list({frozenset(pair): pair for pair in pairs if pair[0] != pair[1]}.values())

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        """The places that one lane leads to from each place."""
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for lane in (*self.lanes, *(lane[::-1] for lane in self.lanes), *self.one_way):
            for a, b in pairwise(lane):
                found[a][b] = None
        return {place: [there for there in found[place] if there != place] for place in self.places}

    def routes(self, start: str, closed: Collection[frozenset[str]] = ()) -> dict[str, Route]:
        """Return the shortest route to each reachable place, avoiding the `closed` segments."""
        frontier: list[tuple[float, Route]] = [(0.0, (start,))]
        found: dict[str, Route] = {}
        while frontier:
            length, route = heapq.heappop(frontier)
            here = route[-1]
            if found.setdefault(here, route) is route:
                for there in self.neighbours[here]:
                    if there not in found and frozenset((here, there)) not in closed:
                        lane = math.dist(self.places[here], self.places[there])
                        heapq.heappush(frontier, (length + lane, (*route, there)))
        return found

    def route(self, start: str, goal: str) -> Route | None:
        """Return the shortest route between two places, ends included, or None."""
        return self.routes(start).get(goal)

    def shelves_of(self, mau: Mau) -> Shelves:
        """Return a MAU's shelves: as given, or else one that takes any one box."""
        return mau.shelves or [[{kind: 1} for kind in dict.fromkeys(b.type for b in self.boxes)]]

    def points(self, places: Iterable[str]) -> list[Point]:
        """Return a route as a polyline."""
        return [self.places[place] for place in places]

    def length(self, places: Iterable[str]) -> float:
        """Return a route's length in metres."""
        return sum(math.dist(a, b) for a, b in pairwise(self.points(places)))

    def pose_at(self, place: str) -> Pose:
        """Return how a MAU starts at a place: facing out along its first lane."""
        here = self.places[place]
        ahead = self.neighbours[place]
        return Pose(*here, bearing(here, self.places[ahead[0]]) if ahead else 0.0)

    @cached_property
    def station_of(self) -> dict[str, Station]:
        """Where each cobot, machine and worker works."""
        return {name: station for station in self.stations for name in station.resources}

    def in_reach(self, cobot: str, resource: str, reach: Reach = REACH[DEFAULT_MODEL]) -> bool:
        """Return whether a cobot reaches the tray of a worker or a machine."""
        if not self.station_of.keys() >= {cobot, resource}:
            return False
        tray = self.tray_position(self.station_of[resource])
        return reach[0] <= round(math.dist(self.station_of[cobot].at, tray), 3) <= reach[1]

    def box_of(self, station: str, part: str) -> Box:
        """Return the box that holds a part at a station."""
        return next(box for box in self.boxes if (box.station, box.part) == (station, part))

    def box_position(self, box: Box) -> Point:
        """Return where a box stands: as given, or else lined up on its station's dock side."""
        if box.at:
            return box.at
        station = next(station for station in self.stations if station.id == box.station)
        row = [other.id for other in self.boxes if other.station == station.id and not other.at]
        aside = (row.index(box.id) - (len(row) - 1) / 2) * _BOX_PITCH
        front = facing(station)
        if station.cobot:
            return step(station.at, front + aside / _BIN_RADIUS, _BIN_RADIUS)
        return offset(station.at, front, _BENCH_BOX_OFFSET, aside)

    def tray_position(self, station: Station) -> Point:
        """Return where kits are set down: as given, behind the arm, or on the bench's arm side."""
        if station.tray:
            return station.tray
        if station.cobot:
            return step(station.at, facing(station), -_BIN_RADIUS)
        arms = [other.at for other in self.stations if other.cobot]
        nearest = min(arms, key=lambda arm: math.dist(arm, station.at), default=station.at)
        return step(station.at, bearing(station.at, nearest), _BENCH_TRAY_OFFSET)


def facing(fixture: Station | Market) -> float:
    """Return the heading from a station or market to its dock."""
    return bearing(fixture.at, fixture.dock) if fixture.dock else math.pi
