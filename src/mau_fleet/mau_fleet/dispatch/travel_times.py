"""Distances and driving times between the MAUs' stops, and which MAU can reach which."""

import math
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from cell_model.plant.floor import Box, Floor, Mau, Route
from cell_model.plant.geometry import bearing
from cell_model.plant.shelves import fits
from cell_model.state.supply import MauFault, StepAction, TripStep
from mau_fleet.driver.kinematics import duration_of, legs_along
from mau_fleet.planning.problem import Site


class TravelTimes:
    """Leaves out the closed lanes and, for each MAU, the places at which it has failed."""

    def __init__(
        self, floor: Floor, closed: Collection[frozenset[str]], faults: Sequence[MauFault]
    ) -> None:
        self._floor, self._faults = floor, faults
        docks = (place for box in floor.boxes for place in (box.market, box.station))
        homes = (mau.id for mau in floor.maus)
        bays = (*floor.chargers, *homes, *floor.waiting_places)
        stops = list(dict.fromkeys([*docks, *bays, *floor.docks]))
        self.stop = {place: index for index, place in enumerate(stops)}
        self.mau = {mau.id: index for index, mau in enumerate(floor.maus)}
        self.vehicles = {mau.id: mau for mau in floor.maus}
        self.boxes = {box.id: box for box in floor.boxes}
        self._routes = cache(lambda start: floor.routes(start, closed))
        routes = [[self._routes(start).get(goal) for goal in stops] for start in stops]
        metres = [[floor.length(way) if way else math.inf for way in row] for row in routes]
        kinds = {(mau.speed, mau.acceleration, mau.turn_rate): mau for mau in floor.maus}
        times = {
            kind: [[self._drive_time(mau, way) for way in row] for row in routes]
            for kind, mau in kinds.items()
        }
        self._seconds = [times[m.speed, m.acceleration, m.turn_rate] for m in floor.maus]
        shelves = [floor.shelves_of(mau) for mau in floor.maus]
        self.site = Site(np.array(metres), np.array(self._seconds), floor.handling_time, shelves)
        self.time_to_charger = cache(self._time_to_charger)
        self.failed = {fault.mau for fault in faults if fault.place is None}
        self.reachable = {mau.id: self._reachable_stops(mau.id) for mau in floor.maus}
        """By MAU, the stops that it can get to and back from."""
        self.capable = {
            box.id: tuple(
                index
                for index, mau in enumerate(floor.maus)
                if {box.market, box.station} <= self.reachable[mau.id]
                and fits(shelves[index], [box.type])
            )
            for box in floor.boxes
        }
        """By box, the indices of the MAUs that can replace it."""

    def start(self, mau: str, place: str) -> str | None:
        """Return the stop to plan from for a MAU at a place, or None if it is cut off there."""
        if mau in self.failed or mau not in self._routes(place):
            return None
        return place if place in self.stop else mau

    def seconds(self, mau: str, start: str, goal: str) -> float:
        """Return a MAU's estimate for the drive between two stops."""
        return self._seconds[self.mau[mau]][self.stop[start]][self.stop[goal]]

    def duration(self, mau: str, start: str, steps: Sequence[TripStep]) -> float:
        """Return a MAU's estimate for some steps, without any charging."""
        seconds = self._seconds[self.mau[mau]]
        here = self.stop[start]
        total = 0.0
        for step in steps:
            if step.action is _MOVE:
                total += seconds[here][here := self.stop[step.place]]
            elif step.box or step.transport:
                total += self._floor.handling_time
        return total

    def chargers(self, mau: str) -> list[str]:
        """Return the places where a MAU can charge."""
        return [place for place in self._floor.chargers or [mau] if place in self.reachable[mau]]

    def obstacle(self, box: Box) -> str | None:
        """Return why no MAU can be sent to a box, if none can."""
        if self.capable[box.id] or not self._floor.maus:
            return None
        causes = (f.reason for f in self._faults if f.place in (None, box.market, box.station))
        return next(causes, "a closed lane cuts it off")

    def _reachable_stops(self, mau: str) -> set[str]:
        failed_at = {fault.place for fault in self._faults if fault.mau == mau}
        both_ways = (p for p in self.stop if p in self._routes(mau) and mau in self._routes(p))
        return set() if mau in self.failed else set(both_ways) - failed_at

    def _time_to_charger(self, mau: str, start: str) -> float:
        """Return the seconds to a MAU's home and on to any charger, giving way once on each."""
        waits = self._floor.waiting_places if len(self.mau) > 1 else ()
        bays = [mau, *(place for place in waits if place in self.reachable[mau])]

        def giving_way(start: str, goal: str) -> float:
            return max(self.seconds(mau, start, bay) + self.seconds(mau, bay, goal) for bay in bays)

        onward = (giving_way(mau, charger) for charger in self.chargers(mau) if charger != mau)
        return giving_way(start, mau) + max(onward, default=0.0)

    def _drive_time(self, mau: Mau, route: Route | None) -> float:
        if route is None or len(route) == 1:
            return 0.0 if route else math.inf
        path = self._floor.points(route)
        # A MAU mostly leaves a dock the way that it came, and must turn round first.
        return duration_of(legs_along(mau, bearing(path[1], path[0]), path))


_MOVE = StepAction.MOVE
