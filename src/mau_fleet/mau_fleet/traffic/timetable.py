"""When each MAU is expected where, in seconds from now."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from cell_model.plant.floor import Route
from mau_fleet.traffic.lane_graph import Arc, Dynamics, LaneGraph

SOMEDAY = 1e7
"""When a MAU that cannot drive is expected to go on."""

Interval = tuple[float, float]


class Move(NamedTuple):
    """One lane, and when it is driven."""

    arc: Arc
    start: float
    end: float


@dataclass(frozen=True)
class Itinerary:
    """One MAU's times. After the `held` lanes it is at `place`, and can go on from `ready`.

    It stands at `stop` for `stay` seconds. Nobody may be put ahead of an `overdue` next move.
    """

    dynamics: Dynamics
    held: tuple[Move, ...]
    place: str
    heading: float
    ready: float
    stop: str | None = None
    stay: float = 0.0
    overdue: bool = False
    moves: tuple[Move, ...] = ()

    @property
    def horizon(self) -> Route:
        """The places after those that it holds."""
        return tuple(move.arc.end for move in self.moves)

    def arrival(self, place: str) -> float:
        """Return when its moves first reach a place, or infinity."""
        return next((move.end for move in self.moves if move.arc.end == place), math.inf)

    def occupancy(self, graph: LaneGraph) -> Iterator[tuple[int, Interval]]:
        """Yield each zone that it takes up, and for how long."""
        for move in self.held:
            yield move.arc.zone, (-math.inf, move.end)
        if self.overdue and self.moves and self.moves[0].start < SOMEDAY:
            yield self.moves[0].arc.zone, (-math.inf, self.moves[0].end)
        place = self.place
        since = -math.inf
        for arc, start, end in self.moves:
            if start > since:
                yield graph.zone_of[place], (since, start)
            yield arc.zone, (start, end)
            place = arc.end
            since = end
        yield graph.zone_of[place], (since, math.inf)


Timetable = Mapping[str, Itinerary]
"""By MAU."""
PassingOrder = list[tuple[str, Arc]]
"""The lanes of all horizons, each with its MAU, in an order in which they can be driven singly."""


def schedule(graph: LaneGraph, starts: Timetable, order: PassingOrder) -> Timetable:
    """Return itineraries in which each lane is driven as soon as the passing order allows."""
    left_at: dict[int, float] = defaultdict(float)
    moves: dict[str, list[Move]] = {mau: [] for mau in starts}
    planned = {mau for mau, _ in order}
    for mau, one in starts.items():
        for move in one.held:
            left_at[move.arc.zone] = move.end
        if mau not in planned:
            left_at[graph.zone_of[one.place]] = SOMEDAY
    states = {mau: (one.ready, one.heading, one.stop) for mau, one in starts.items()}
    for mau, arc in order:
        ready, heading, stop = states[mau]
        start = max([ready, *map(left_at.__getitem__, graph.near(arc.zone))])
        end = left_at[arc.zone] = start + starts[mau].dynamics.seconds(heading, arc)
        moves[mau].append(Move(arc, start, end))
        if arc.end == stop:
            states[mau] = (end + starts[mau].stay, arc.heading, None)
        else:
            states[mau] = (end, arc.heading, stop)
    return {mau: replace(one, moves=tuple(moves[mau])) for mau, one in starts.items()}


def passing_order(timetable: Timetable) -> PassingOrder:
    """Return all moves in the order of their starts."""
    moves = [(mau, move) for mau, one in timetable.items() for move in one.moves]
    return [(mau, move.arc) for mau, move in sorted(moves, key=lambda entry: entry[1].start)]


def without_moves(timetable: Timetable, maus: Collection[str]) -> dict[str, Itinerary]:
    """Return a timetable in which some MAUs stay where their reservations end."""
    return {mau: replace(one, moves=()) if mau in maus else one for mau, one in timetable.items()}


class SafeIntervals:
    """By zone, the times at which none of some itineraries comes near it."""

    def __init__(self, graph: LaneGraph, others: Iterable[Itinerary]) -> None:
        self._graph = graph
        self._taken: dict[int, list[Interval]] = {}
        self._safe: dict[int, list[Interval]] = {}
        for one in others:
            for zone, interval in one.occupancy(graph):
                self._taken.setdefault(zone, []).append(interval)

    def of(self, zone: int) -> list[Interval]:
        """Return a zone's intervals in order."""
        if zone not in self._safe:
            taken = (one for near in self._graph.near(zone) for one in self._taken.get(near, ()))
            self._safe[zone] = list(_gaps(sorted(taken)))
        return self._safe[zone]

    def until(self, place: str, time: float) -> float:
        """Return how long a MAU that is at a place at some time can stay, or minus infinity."""
        for start, end in self.of(self._graph.zone_of[place]):
            if start <= time <= end:
                return end
        return -math.inf


def _gaps(taken: list[Interval]) -> Iterator[Interval]:
    free_from = -math.inf
    for start, end in taken:
        if start > free_from:
            yield free_from, start
        free_from = max(free_from, end)
    if free_from < math.inf:
        yield free_from, math.inf
