"""The floor as traffic control sees it: which lanes lie too close, and how long each takes."""

import heapq
import math
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cell_model.plant.floor import Floor, Mau, Route
from cell_model.plant.geometry import bearing, gap, turn
from mau_fleet.driver.kinematics import SETTLING_TIME
from mau_fleet.driver.legs import LEAST_TURN

Ends = frozenset[str]
"""A lane, in either direction."""
Avoided = frozenset[Ends]


class Arc(NamedTuple):
    """A lane in one direction. `zone` numbers the floor that it covers."""

    start: str
    end: str
    zone: int
    length: float
    heading: float
    ends: Ends


class Dynamics(NamedTuple):
    """A MAU's rates."""

    speed: float
    acceleration: float
    turn_rate: float

    @classmethod
    def of(cls, mau: Mau) -> "Dynamics":
        """Return those of a MAU of the plant."""
        return cls(mau.speed, mau.acceleration, mau.turn_rate)

    def seconds(self, heading: float, arc: Arc) -> float:
        """Return the time for a lane, with the stop and the turn that it needs after a heading."""
        angle = abs(turn(heading, arc.heading))
        if angle <= LEAST_TURN:
            return arc.length / self.speed
        stop = self.speed / self.acceleration + SETTLING_TIME
        return arc.length / self.speed + stop + angle / self.turn_rate


class LaneGraph:
    """Each place and each lane is a zone. Two MAUs may not be in zones that are near each other."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        shapes = [*((place,) for place in floor.places), *floor.stretches]
        self._shapes = [floor.points(shape) for shape in shapes]
        self._lows = np.array([np.min(points, axis=0) for points in self._shapes])
        self._highs = np.array([np.max(points, axis=0) for points in self._shapes])
        self.zone_of = {place: zone for zone, place in enumerate(floor.places)}
        self.arcs: dict[tuple[str, str], Arc] = {}
        """By its start and end. One-way lanes are here in both directions."""
        for zone, ends in enumerate(floor.stretches, start=len(floor.places)):
            for start, end in (ends, ends[::-1]):
                a, b = floor.points((start, end))
                arc = Arc(start, end, zone, math.dist(a, b), bearing(a, b), frozenset(ends))
                self.arcs[start, end] = arc
        self.leaving = {
            place: [self.arcs[place, there] for there in ahead]
            for place, ahead in floor.neighbours.items()
        }
        self.entering: dict[str, list[Arc]] = {place: [] for place in floor.places}
        for arcs in self.leaving.values():
            for arc in arcs:
                self.entering[arc.end].append(arc)
        self.near = cache(self._near)
        self.time_to = lru_cache(maxsize=1024)(self._time_to)
        self._routes = lru_cache(maxsize=256)(floor.routes)

    def along(self, route: Route) -> list[Arc]:
        """Return a route's lanes."""
        return [self.arcs[ends] for ends in pairwise(route)]

    def is_route(self, places: Route) -> bool:
        """Return whether the floor has these places, and a lane from each to the next."""
        neighbours = self.floor.neighbours
        known = all(place in neighbours for place in places)
        return known and all(b in neighbours[a] for a, b in pairwise(places))

    def connects(self, stops: Route, avoided: Avoided) -> bool:
        """Return whether lanes that are not avoided lead from each stop to the next."""
        return all(goal in self._routes(start, avoided) for start, goal in pairwise(stops))

    def avoidable(self, stops: Route, avoided: Avoided, lanes: Iterable[Ends]) -> Avoided:
        """Return `avoided` with as many more of the lanes as leave the stops connected."""
        for ends in lanes:
            if self.connects(stops, avoided | {ends}):
                avoided |= {ends}
        return avoided

    def quickest(self, start: str, heading: float, goal: str, dynamics: Dynamics) -> list[Arc]:
        """Return the quickest way over an empty floor. There must be one."""
        time_left = self.time_to(goal, dynamics, frozenset())
        way = []
        while start != goal:
            arcs = (arc for arc in self.leaving[start] if arc in time_left)
            _, arc = min((dynamics.seconds(heading, arc) + time_left[arc], arc) for arc in arcs)
            way.append(arc)
            start, heading = arc.end, arc.heading
        return way

    def _near(self, zone: int) -> frozenset[int]:
        """Return the zones within a MAU's clearance of one, which is among them."""
        clearance = self.floor.clearance
        low = self._lows[zone] - clearance
        high = self._highs[zone] + clearance
        candidates = np.flatnonzero(((self._highs > low) & (self._lows < high)).all(axis=1))
        shape = self._shapes[zone]
        return frozenset(
            int(other) for other in candidates if gap(shape, self._shapes[other]) < clearance
        )

    def _time_to(self, goal: str, dynamics: Dynamics, avoided: Avoided) -> dict[Arc, float]:
        """Return the seconds from the end of each lane to a goal, on an empty floor."""
        found: dict[Arc, float] = {}
        frontier = sorted((0.0, arc) for arc in self.entering[goal])
        while frontier:
            seconds, arc = heapq.heappop(frontier)
            if arc not in found and arc.ends not in avoided:
                found[arc] = seconds
                for before in self.entering[arc.start]:
                    if before not in found:
                        longer = seconds + dynamics.seconds(before.heading, arc)
                        heapq.heappush(frontier, (longer, before))
        return found
