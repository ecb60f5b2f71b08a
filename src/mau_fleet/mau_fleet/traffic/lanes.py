"""Granting lanes so that MAUs neither collide nor deadlock."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from cell_model.plant.floor import MAU_CLEARANCE, Floor, Route
from cell_model.plant.geometry import gap

Closed = frozenset[frozenset[str]]

_ALL_OPEN: Closed = frozenset()


class Lanes:
    """The banker's algorithm on the floor.

    A MAU gets the whole route to its goal or nothing. The route must keep clear of all that
    others hold, and once everyone has arrived, the MAUs must be able to drive home one after
    another. Bays, which are the homes and the waiting places, are in nobody's way. A waiting MAU
    that blocks others is sent to one, so some MAU can always move.

    Closing a lane could break that guarantee, so a MAU that a closure has trapped may drive home
    over the closed lane. No grant traps another MAU.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._routes = lru_cache(maxsize=4096)(floor.routes)
        self._too_close = lru_cache(maxsize=65536)(self._come_close)
        self._length = lru_cache(maxsize=65536)(floor.length)

    def route(self, start: str, goal: str, closed: Closed = _ALL_OPEN) -> Route | None:
        """Return the shortest way over open lanes."""
        return self._routes(start, closed).get(goal)

    def serves(self, mau: str, start: str, goal: str, closed: Closed) -> bool:
        """Return whether open lanes lead to a goal, and from there to a MAU's home."""
        return bool(self.route(start, goal, closed) and self.route(goal, mau, closed))

    def crosses(self, route: Route, others: Iterable[Route]) -> bool:
        """Return whether MAUs on a route and on any of the others could come too close."""
        return any(self._too_close(route, other) for other in others)

    def grant(
        self, held: Mapping[str, Route], mau: str, goal: str, closed: Closed = _ALL_OPEN
    ) -> Route | None:
        """Return where a standing MAU may drive now: to its goal, else to a bay, else nowhere.

        `held` has every MAU's reserved route, which ends where it will stand.
        """
        for route in self._choices(held, mau, goal, closed):
            if self._allowed(held, mau, route, closed):
                return route
        way_out = self.ways_out(held, closed).get(mau) if closed else None
        return way_out if way_out and self._allowed(held, mau, way_out, _ALL_OPEN) else None

    def ways_out(self, held: Mapping[str, Route], closed: Closed) -> dict[str, Route]:
        """Return the way home, over closed lanes too, of each MAU that those have trapped."""
        stops = {mau: places[-1] for mau, places in held.items()}
        trapped = self._trapped(stops, closed)
        return {m: way for m in stops if m in trapped and (way := self.route(stops[m], m))}

    def _choices(
        self, held: Mapping[str, Route], mau: str, goal: str, closed: Closed
    ) -> Iterator[Route]:
        floor = self._floor
        here = held[mau][0]
        if direct := self.route(here, goal, closed):
            yield direct
            # A moving MAU will pass. A bay is needed only if one will stand in the way.
            standing = {other: places[-1:] for other, places in held.items()}
            if self._allowed(standing, mau, direct, closed):
                return

        def to_goal(place: str) -> float:
            way = self.route(place, goal, closed)
            return self._length(way) if way else math.inf

        # From a bay it only moves up to a nearer one, so it cannot go round in circles.
        nearer_than = to_goal(here) if here in floor.bays else math.inf
        bays = [bay for bay in (*floor.waiting_places, mau) if to_goal(bay) < nearer_than]
        if here != mau and here not in floor.waiting_places and mau not in bays:
            bays.append(mau)
        for bay in sorted(bays, key=to_goal):
            if way := self.route(here, bay, closed):
                yield way

    def _allowed(self, held: Mapping[str, Route], mau: str, route: Route, closed: Closed) -> bool:
        if self.crosses(route, (places for other, places in held.items() if other != mau)):
            return False
        before = {other: places[-1] for other, places in held.items()}
        after = before | {mau: route[-1]}
        if self._trapped(after, _ALL_OPEN):
            return False
        return not closed or self._trapped(after, closed) <= self._trapped(before, closed) - {mau}

    def _trapped(self, stops: Mapping[str, str], closed: Closed) -> set[str]:
        """Return the MAUs that could not drive home, in whatever order they tried."""
        away = {mau: place for mau, place in stops.items() if place != mau}
        while leaving := [mau for mau in away if self._can_leave(mau, away, closed)]:
            for mau in leaving:
                del away[mau]
        return set(away)

    def _can_leave(self, mau: str, away: Mapping[str, str], closed: Closed) -> bool:
        home = self.route(away[mau], mau, closed)
        blockers = (place for other, place in away.items() if other != mau)
        return home is not None and not any(self._too_close(home, (place,)) for place in blockers)

    def _come_close(self, one: Route, other: Route) -> bool:
        return gap(self._floor.points(one), self._floor.points(other)) < MAU_CLEARANCE
