"""Where one cobot's bins and trays are, as joint angles."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from cell_model.plant.floor import Floor
from cell_model.plant.geometry import Point, bearing, step
from cell_model.plant.plant import Plant
from cell_model.plant.routing import Product
from cobot_sim.kinematics import Angles, inverse

GRASP_HEIGHT = 0.05
"""Metres above the table at which the tool grasps and releases."""

TRAVEL_HEIGHT = 0.19
"""Metres above the table at which the tool travels, so that its load clears a box of 0.12 m."""

NEAREST = 0.30
"""Metres from the base within which the folded arm and a box would be in each other's way."""

FARTHEST = 0.85
"""Metres from the base beyond which the elbow would be close to its stretched singularity."""

SHARED_BUFFER = ""
"""Stands for the cobot's own tray where a worker's id is expected."""

# For a plant without a floor: close enough together for the papers' 2 s a unit.
DEFAULT_BIN = (-0.64, 0.12)
DEFAULT_TRAY = (-0.64, -0.12)

_SPARE_BIN_GAP = 0.28


@dataclass(frozen=True)
class Spot:
    """A bin or a tray: the angles above it and in it, and the parts that a kit takes from it."""

    above: Angles
    down: Angles
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Route:
    """The bins that one kit comes from, in turn, and the tray that it goes to."""

    bins: tuple[Spot, ...]
    tray: Spot


class Layout:
    """The routes of one cobot, in a plant where `reach.find_problems` finds nothing."""

    def __init__(self, plant: Plant, cobot: str) -> None:
        self._bins, self._trays = _survey(plant.floor, cobot) if plant.floor else ({}, {})
        self._spare_bin = spare_bin(plant, cobot)
        points = [*self._bins.values(), *(self._trays.values() or [DEFAULT_TRAY])]
        self._least_pan = _unvisited_pan([*points, self._spare_bin] if self._spare_bin else points)

    def route(self, product: Product, worker: str) -> Route:
        """Return the way of one unit. A kit without parts is one part, named as its product."""
        tray = self._spot(self._trays[worker] if self._trays else DEFAULT_TRAY)
        if self._spare_bin and not (self._bins and product.kit_parts):
            parts = tuple(product.kit_parts) or (product.id,)
            return Route((self._spot(self._spare_bin, parts),), tray)
        return Route(tuple(self._spot(self._bins[p], (p,)) for p in product.kit_parts), tray)

    def _spot(self, point: Point, parts: tuple[str, ...] = ()) -> Spot:
        above = inverse((*point, TRAVEL_HEIGHT), self._least_pan)
        return Spot(above, inverse((*point, GRASP_HEIGHT), self._least_pan), parts)


def spare_bin(plant: Plant, cobot: str) -> Point | None:
    """Return where kits without bins come from, relative to the arm's base, if there are any.

    On a floor, that is the free spot nearest to the shared buffer, on the same circle.
    """
    if plant.floor is None:
        return DEFAULT_BIN
    if all(product.kit_parts for product in plant.products):
        return None
    bins, trays = _survey(plant.floor, cobot)
    taken = [*bins.values(), *trays.values()]
    base, buffer = (0.0, 0.0), trays[SHARED_BUFFER]
    turns = (math.radians(side * degrees) for degrees in range(0, 181, 5) for side in (-1, 1))
    spots = [step(base, bearing(base, buffer) + turn, math.hypot(*buffer)) for turn in turns]
    return max(spots, key=lambda at: min(_SPARE_BIN_GAP, *(math.dist(at, p) for p in taken)))


def _survey(floor: Floor, cobot: str) -> tuple[dict[str, Point], dict[str, Point]]:
    """Return the bins by part and the trays by worker, relative to the arm's base."""
    own = floor.station_of[cobot]

    def from_base(point: Point) -> Point:
        return (point[0] - own.at[0], point[1] - own.at[1])

    bins = {b.part: from_base(floor.box_position(b)) for b in floor.boxes if b.station == own.id}
    trays = {
        station.worker or SHARED_BUFFER: from_base(floor.tray_position(station))
        for station in floor.stations
        if station.worker or station is own
    }
    return bins, trays


def _unvisited_pan(points: Iterable[Point]) -> float:
    """Return the middle of the widest sector without a bin or tray, between -2 pi and 0.

    The arm never turns through it. Always taking the shorter way round could wind the first
    joint up to its limit.
    """
    pans = sorted(inverse((*point, TRAVEL_HEIGHT))[0] for point in points)
    a, b = max(pairwise([*pans, pans[0] + math.tau]), key=lambda pair: pair[1] - pair[0])
    return (a + b) / 2 % math.tau - math.tau
