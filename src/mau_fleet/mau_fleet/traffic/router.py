"""Planning the MAUs' routes one after another, each around those that are planned already."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mau_fleet.traffic.lane_graph import Avoided, Ends, LaneGraph
from mau_fleet.traffic.route_search import RouteSearch
from mau_fleet.traffic.timetable import SOMEDAY, Itinerary, Timetable, without_moves

_LEAST_GAIN = 1.0
"""Seconds by which a route must be better to replace another."""


class Router:
    """Returns better timetables. A MAU keeps its old route unless it has a whole new one.

    `goals` has where MAUs want to go; the others go home. No route leads over a closed lane but
    the way home of a MAU that it has trapped, nor over a blocked one that has a way round.
    """

    def __init__(
        self, graph: LaneGraph, goals: Mapping[str, str], closed: Avoided, blocked: Sequence[Ends]
    ) -> None:
        self._graph = graph
        self._goals = goals
        self._closed = closed
        self._blocked = blocked

    def improve(self, timetable: Timetable, mau: str) -> Timetable | None:
        """Return a timetable in which a MAU has a better route and the others keep theirs."""
        before = self.cost(mau, timetable[mau])
        changed = self.replan(timetable, [mau])
        if changed is None and before == math.inf:
            # Others have hemmed it in, with plans that count on the route which it has lost.
            changed = self.replan(timetable, list(timetable))
        if changed and self.cost(mau, changed[mau]) < before - _LEAST_GAIN:
            return changed
        return None

    def let_ahead(self, timetable: Timetable, mau: str, rivals: Sequence[str]) -> Timetable | None:
        """Return a timetable in which a MAU gains by going before its rivals, who still arrive."""
        changed = self.replan(timetable, [mau, *rivals])
        if changed is None or any(self.cost(rival, changed[rival]) >= SOMEDAY for rival in rivals):
            return None
        gain = self.cost(mau, timetable[mau]) - self.cost(mau, changed[mau])
        return changed if gain > _LEAST_GAIN else None

    def replan(self, timetable: Timetable, maus: Sequence[str]) -> Timetable | None:
        """Return a timetable with new routes for all of some MAUs, the first ones first."""
        changed = without_moves(timetable, maus)
        unplanned = list(maus)
        while unplanned:
            hemmed_in = []
            for mau in unplanned:
                if planned := self._plan(changed, mau):
                    changed[mau] = planned
                else:
                    hemmed_in.append(mau)
            if hemmed_in == unplanned:
                return None
            unplanned = hemmed_in
        return changed

    def cost(self, mau: str, itinerary: Itinerary) -> float:
        """Return when a MAU reaches its goal, or `SOMEDAY` more than when it gets out of the way.

        A route that may not be driven costs infinity.
        """
        moves = itinerary.moves
        if not moves:
            return SOMEDAY if itinerary.place in self._graph.floor.bays else math.inf
        lanes = {move.arc.ends for move in moves}
        goal = self._goals.get(mau, mau)
        arrival = itinerary.arrival(goal)
        if arrival < SOMEDAY and lanes.isdisjoint(self._avoided(itinerary.place, goal, mau)):
            return arrival
        if lanes.isdisjoint(self._avoided(itinerary.place, mau, mau)):
            return SOMEDAY + moves[-1].end
        return math.inf

    def _plan(self, timetable: Timetable, mau: str) -> Itinerary | None:
        own = timetable[mau]
        goal = self._goals.get(mau)
        if goal is None and own.place in self._graph.floor.bays:
            return own
        search = RouteSearch(self._graph, timetable, mau)
        moves = None
        if goal and goal != mau:
            avoided = self._avoided(own.place, goal, mau)
            if not avoided or self._graph.connects((own.place, goal, mau), avoided):
                moves = search.to(goal, avoided)
        if moves is None:
            moves = search.home(self._avoided(own.place, mau, mau))
        return None if moves is None else replace(own, moves=moves)

    def _avoided(self, start: str, goal: str, mau: str) -> Avoided:
        stops = (start, goal, mau)
        closed = self._closed
        if goal == mau:
            closed = self._graph.avoidable(stops, frozenset(), sorted(closed, key=sorted))
        return self._graph.avoidable(stops, closed, self._blocked)
