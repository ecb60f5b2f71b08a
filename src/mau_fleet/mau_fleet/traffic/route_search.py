"""One MAU's way between the others: safe interval path planning (Phillips and Likhachev 2011)."""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from mau_fleet.traffic.lane_graph import Arc, Avoided, LaneGraph
from mau_fleet.traffic.timetable import SOMEDAY, Interval, Move, SafeIntervals, Timetable

_DRIVING_COST = 0.5
"""What a second of driving costs beyond a second of waiting."""

_ROUNDING = 1e-6


class _Label(NamedTuple):
    """The MAU is ready at a place at `time`, after `moves`, and can stay there `until`."""

    place: str
    heading: float
    time: float
    until: float
    driven: float = 0.0
    moves: tuple[Move, ...] = ()


class RouteSearch:
    """Finds moves for one MAU that delay no other, and that end where it can stay for good."""

    def __init__(self, graph: LaneGraph, timetable: Timetable, mau: str) -> None:
        self._graph = graph
        self._mau = mau
        self._own = own = timetable[mau]
        self._safe = SafeIntervals(graph, (one for name, one in timetable.items() if name != mau))
        self._other_homes = timetable.keys() - {mau}
        self._start = _Label(
            own.place, own.heading, own.ready, self._safe.until(own.place, own.ready)
        )

    def home(self, avoided: Avoided) -> tuple[Move, ...] | None:
        """Return the way home, however long the MAU must wait for it."""
        return self._home_from(self._start, avoided)

    def to(self, goal: str, avoided: Avoided) -> tuple[Move, ...] | None:
        """Return a way to a goal that waits for no stopped MAU, and on home unless it is a bay."""
        own = self._own
        is_bay = goal in self._graph.floor.bays
        stay = math.inf if is_bay else own.stay if goal == own.stop else 0.0
        for there in self._arrivals(self._start, goal, stay, avoided, SOMEDAY):
            if is_bay:
                return there.moves
            if moves := self._home_from(there._replace(time=there.time + stay), avoided):
                return moves
        return None

    def _home_from(self, start: _Label, avoided: Avoided) -> tuple[Move, ...] | None:
        arrivals = self._arrivals(start, self._mau, math.inf, avoided, math.inf)
        return next((there.moves for there in arrivals), None)

    def _arrivals(
        self, start: _Label, goal: str, stay: float, avoided: Avoided, latest: float
    ) -> Iterator[_Label]:
        """Yield the ways to be at a goal for `stay` seconds, the best first. This is A*."""
        time_left = self._graph.time_to(goal, self._own.dynamics, avoided)
        windows = self._windows(goal, stay)
        earliest: dict[tuple[str, float, float], float] = {}
        serial = count()
        frontier = [(0.0, 0.0, next(serial), start)]
        while frontier:
            label = heapq.heappop(frontier)[-1]
            state = (label.place, label.heading, label.until)
            if label.time >= earliest.get(state, latest):
                continue
            earliest[state] = label.time
            if label.place == goal:
                if label.time + stay <= label.until:
                    yield label
                continue
            for arc in self._graph.leaving[label.place]:
                if arc in time_left and arc.end not in self._other_homes:
                    left = time_left[arc]
                    for after in self._drive(label, arc):
                        arrival = _first_within(windows, after.time + left)
                        cost = round(arrival + _DRIVING_COST * (after.driven + left), 3)
                        if arrival < latest:
                            heapq.heappush(frontier, (cost, left, next(serial), after))

    def _windows(self, goal: str, stay: float) -> list[Interval]:
        """Return when the MAU could arrive at a goal, going by the queue there alone."""
        graph, dynamics = self._graph, self._own.dynamics
        ways = [(way_in, out) for way_in in graph.entering[goal] for out in graph.leaving[goal]]
        enter = min((dynamics.seconds(arc.heading, arc) for arc, _ in ways), default=0.0)
        leave = min((dynamics.seconds(arc.heading, out) for arc, out in ways), default=0.0)
        windows = []
        for opens, closes in self._safe.of(graph.zone_of[goal]):
            last = closes if closes == math.inf else closes - stay - leave + _ROUNDING
            if opens + enter <= last:
                windows.append((opens + enter, last))
        return windows

    def _drive(self, label: _Label, arc: Arc) -> Iterator[_Label]:
        """Yield the first arrival over a lane in each of its safe intervals."""
        seconds = self._own.dynamics.seconds(label.heading, arc)
        for opens, closes in self._safe.of(arc.zone):
            start = max(label.time, opens)
            if start > label.until:
                return
            if (end := start + seconds) <= closes:
                until = self._safe.until(arc.end, end)
                moves = (*label.moves, Move(arc, start, end))
                yield _Label(arc.end, arc.heading, end, until, label.driven + seconds, moves)


def _first_within(windows: list[Interval], time: float) -> float:
    for opens, closes in windows:
        if time <= closes:
            return max(time, opens)
    return math.inf
