"""Granting lanes so that MAUs neither touch nor block each other for good."""

from collections.abc import Mapping
from functools import lru_cache

from cell_model.floor import MAU_CLEARANCE, Floor
from cell_model.geometry import gap

Route = tuple[str, ...]


class Lanes:
    """The banker's algorithm on the floor.

    A MAU gets the whole route to its goal or nothing. The route must keep clear of all that
    others hold, and once everyone has arrived, the MAUs must be able to drive home one after
    another. Homes are in nobody's way, so a MAU that has to wait is sent there if it is in the
    way where it stands, and some MAU can always move.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._route = lru_cache(maxsize=4096)(floor.route)
        self._touch = lru_cache(maxsize=65536)(self._come_close)

    def grant(self, held: Mapping[str, Route], mau: str, goal: str) -> Route | None:
        """Return where a standing MAU may drive now: to its goal, else home, else nowhere.

        `held` has every MAU's stretch of lanes, which ends where it will stand.
        """
        here = held[mau][0]
        route = self._route(here, goal)
        if route is None or self._allowed(held, mau, route):
            return route
        # Moving MAUs pass by themselves. Only one that will stand in the way calls for yielding.
        standing = {other: places[-1:] for other, places in held.items()}
        if here == mau or self._allowed(standing, mau, route):
            return None
        home = self._route(here, mau)
        return home if home and self._allowed(held, mau, home) else None

    def _allowed(self, held: Mapping[str, Route], mau: str, route: Route) -> bool:
        others = {other: places for other, places in held.items() if other != mau}
        if any(self._touch(route, places) for places in others.values()):
            return False
        stops = {other: places[-1] for other, places in others.items()}
        return self._all_get_home(stops | {mau: route[-1]})

    def _all_get_home(self, stops: Mapping[str, str]) -> bool:
        away = {mau: place for mau, place in stops.items() if place != mau}
        while leaving := [mau for mau in away if self._can_leave(mau, away)]:
            for mau in leaving:
                del away[mau]
        return not away

    def _can_leave(self, mau: str, away: Mapping[str, str]) -> bool:
        home = self._route(away[mau], mau)
        blockers = (place for other, place in away.items() if other != mau)
        return home is not None and not any(self._touch(home, (place,)) for place in blockers)

    def _come_close(self, one: Route, other: Route) -> bool:
        return gap(self._floor.points(one), self._floor.points(other)) < MAU_CLEARANCE
