"""Where one cobot's bins and trays are, as joint angles."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

from cell_model.plant.floor import Floor
from cell_model.plant.geometry import Point, bearing, step
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, Mode, Operation
from cobot_sim.kinematics import Angles, inverse
from cobot_sim.models import Joint, Model, model_of

GRASP_HEIGHT = 0.05
"""Metres above the table at which the tool grasps and releases."""

TRAVEL_HEIGHT = 0.19
"""Metres above the table at which the tool travels, so that its load clears a box of 0.12 m."""

SHARED_BUFFER = ""
"""Stands for the cobot's own tray where the id of a worker or a machine is expected."""

# For a plant without a floor: close enough together for the papers' 2 s a unit.
DEFAULT_BIN = (-0.64, 0.12)
DEFAULT_TRAY = (-0.64, -0.12)
DEFAULT_FIXTURE = (-0.54, -0.36)

_SPARE_BIN_GAP = 0.28


@dataclass(frozen=True)
class Spot:
    """A bin or a tray: the angles above it and in it, and the parts that a kit takes from it."""

    above: Angles
    down: Angles
    parts: tuple[str, ...] = ()
    name: str = field(default="", compare=False)
    """As poses are taught: bin/PART, tray/OWNER, or bin and tray for the cobot's own."""


@dataclass(frozen=True)
class Route:
    """The bins that one kit comes from, in turn, and the tray that it goes to.

    Without bins, the arm works at the tray and carries nothing.
    """

    bins: tuple[Spot, ...]
    tray: Spot
    joints: tuple[Joint, ...]


class Layout:
    """The routes of one cobot, in a plant where `reach.find_problems` finds nothing."""

    def __init__(self, plant: Plant, cobot: str) -> None:
        self.model = model = model_of(plant.cobot[cobot])
        floor = plant.floor
        bins, trays = _survey(plant, floor, cobot) if floor else ({}, _default_trays(plant))
        spare = spare_bin(plant, cobot)
        if plant.cobot[cobot].urdf:
            # Its real poses are taught. These are those of the arm that simulates it.
            bins, trays = dict.fromkeys(bins, DEFAULT_BIN), dict.fromkeys(trays, DEFAULT_TRAY)
            spare = spare and DEFAULT_BIN
        points = {*bins.values(), *trays.values(), spare or trays[SHARED_BUFFER]}
        least_pan = _unvisited_pan(points, model)

        @cache
        def angles(point: Point) -> tuple[Angles, Angles]:
            above = inverse((*point, TRAVEL_HEIGHT), least_pan, model)
            return above, inverse((*point, GRASP_HEIGHT), least_pan, model)

        self._bins = {part: Spot(*angles(at), (part,), f"bin/{part}") for part, at in bins.items()}
        self._trays = {
            owner: Spot(*angles(at), name=f"tray/{owner}" if owner else "tray")
            for owner, at in trays.items()
        }
        self._spare_bin = Spot(*angles(spare), name="bin") if spare else None

    @property
    def spots(self) -> dict[str, Spot]:
        """Every bin and tray, by its name."""
        spots = (*self._bins.values(), self._spare_bin, *self._trays.values())
        return {spot.name: spot for spot in spots if spot}

    def reaches(self, resource: str) -> bool:
        """Return whether the arm reaches the tray of a worker or a machine."""
        return resource in self._trays

    def kit(self, product: str, operation: Operation, worker: str) -> Route:
        """Return the way of one unit from the bins to a worker's tray.

        A kit without parts is one part, named as its product. The kits for a bench that is out of
        reach go to the shared buffer.
        """
        bins = tuple(self._bins[part] for part in operation.parts if part in self._bins)
        if self._spare_bin and not bins:
            bins = (replace(self._spare_bin, parts=tuple(operation.parts) or (product,)),)
        return Route(bins, self._tray(worker), self.model.joints)

    def transfer(self, product: str, source: str, target: str) -> Route:
        """Return the way of one unit from one tray to another, each named by its owner."""
        bins = (replace(self._tray(source), parts=(product,)),)
        return Route(bins, self._tray(target), self.model.joints)

    def visit(self, partner: str) -> Route:
        """Return the way to work at the tray of a worker or a machine."""
        return Route((), self._tray(partner), self.model.joints)

    def _tray(self, owner: str) -> Spot:
        return self._trays.get(owner, self._trays[SHARED_BUFFER])


def may_lead(plant: Plant, cobot: str, mode: Mode) -> bool:
    """Return whether a cobot can lead a mode: only cobots work in it, and it can be the first."""
    if any(plant.kind.get(name, name) != COBOT for name in mode.by):
        return False
    return mode.by[:1] == (cobot if cobot in mode.by else COBOT,)


def spare_bin(plant: Plant, cobot: str) -> Point | None:
    """Return where kits without bins come from, relative to the arm's base, if there are any.

    On a floor, that is the free spot nearest to the shared buffer, on the same circle.
    """
    if plant.floor is None:
        return DEFAULT_BIN
    without_parts = (
        one for product in plant.products for one in product.operations if not one.parts
    )
    if not any(may_lead(plant, cobot, mode) for one in without_parts for mode in one.modes):
        return None
    bins, trays = _survey(plant, plant.floor, cobot)
    taken = [*bins.values(), *trays.values()]
    base, buffer = (0.0, 0.0), trays[SHARED_BUFFER]
    turns = (math.radians(side * degrees) for degrees in range(0, 181, 5) for side in (-1, 1))
    spots = [step(base, bearing(base, buffer) + turn, math.hypot(*buffer)) for turn in turns]
    return max(spots, key=lambda at: min(_SPARE_BIN_GAP, *(math.dist(at, p) for p in taken)))


def _default_trays(plant: Plant) -> dict[str, Point]:
    trays = dict.fromkeys([SHARED_BUFFER, *plant.worker], DEFAULT_TRAY)
    return trays | dict.fromkeys(plant.machine, DEFAULT_FIXTURE)


def _survey(plant: Plant, floor: Floor, cobot: str) -> tuple[dict[str, Point], dict[str, Point]]:
    """Return the bins by part and the trays in reach by owner, relative to the arm's base."""
    own = floor.station_of[cobot]

    def from_base(point: Point) -> Point:
        return (point[0] - own.at[0], point[1] - own.at[1])

    bins = {b.part: from_base(floor.box_position(b)) for b in floor.boxes if b.station == own.id}
    trays = {SHARED_BUFFER: from_base(floor.tray_position(own))}
    for owner, station in floor.station_of.items():
        if not station.cobot and floor.in_reach(cobot, owner, plant.cobot[cobot].working_range):
            trays[owner] = from_base(floor.tray_position(station))
    return bins, trays


def _unvisited_pan(points: Iterable[Point], model: Model) -> float:
    """Return the middle of the widest sector without a bin or tray, between -2 pi and 0.

    The arm never turns through it. Always taking the shorter way round could wind the first
    joint up to its limit.
    """
    pans = sorted(inverse((*point, TRAVEL_HEIGHT), model=model)[0] for point in points)
    a, b = max(pairwise([*pans, pans[0] + math.tau]), key=lambda pair: pair[1] - pair[0])
    return (a + b) / 2 % math.tau - math.tau
