"""Lanes that someone has closed, and those that a MAU has found blocked."""

from collections.abc import Iterable

from cell_model.errors import quote, suggest
from cell_model.plant.floor import Floor
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import BlockedLane, Lane, MauState
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.lane_graph import Arc, Ends

_FIRST_AVOIDANCE = 300.0
_LONGEST_AVOIDANCE = 3600.0
"""Seconds for which a blocked lane is avoided. That doubles each time that it is still blocked."""


class Closures:
    """A lane stays blocked until a MAU has passed it, or someone opens or closes it."""

    def __init__(self, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._floor = floor
        self._ledger = ledger
        self._record = record
        self._reported: dict[str, str | None] = {}

    def set_lane(self, lane: Lane, *, closed: bool) -> None:
        """Close or open a lane, or raise RefusedError."""
        ends = self.ends_of(lane)
        if closed != (ends in self._ledger.closed) or self._blockage(ends):
            self._record(events.LaneSet(lane, closed))

    def hear(self, now: float, mau: MauState) -> None:
        """Take in that a MAU cannot get on, when it first says so."""
        is_news = mau.blocked != self._reported.get(mau.id)
        self._reported[mau.id] = mau.blocked
        if not is_news or mau.blocked not in self._floor.neighbours.get(mau.place, ()):
            return
        assert mau.blocked
        ends = frozenset((mau.place, mau.blocked))
        known = self._blockage(ends)
        if ends not in self._ledger.closed and not (known and now < known.retry_at):
            tries = known.tries if known else 0
            seconds = min(_FIRST_AVOIDANCE * 2 ** min(tries, 10), _LONGEST_AVOIDANCE)
            lane = BlockedLane(mau.place, mau.blocked, mau.id, now + seconds, tries + 1)
            self._record(events.LaneBlocked(lane))

    def note_passed(self, arcs: Iterable[Arc]) -> None:
        """Take in that a MAU has driven some lanes."""
        for arc in arcs:
            if self._blockage(arc.ends):
                self._record(events.LaneSet(Lane(arc.start, arc.end), closed=False))

    def avoided(self, now: float) -> tuple[Ends, ...]:
        """Return the blocked lanes that it is too soon to try again, the latest first."""
        blocked = reversed(self._ledger.blocked)
        return tuple(frozenset((lane.start, lane.end)) for lane in blocked if now < lane.retry_at)

    def closed(self) -> tuple[Lane, ...]:
        """Return the closed lanes that the floor has."""
        closed = self._ledger.closed
        stretches = self._floor.stretches if closed else ()
        return tuple(Lane(*ends) for ends in stretches if frozenset(ends) in closed)

    def blocked(self) -> tuple[BlockedLane, ...]:
        """Return the blocked lanes that the floor has."""
        neighbours = self._floor.neighbours
        return tuple(
            one for one in self._ledger.blocked if one.end in neighbours.get(one.start, ())
        )

    def ends_of(self, lane: Lane) -> Ends:
        """Return a lane's ends, or raise RefusedError if the floor has no such lane."""
        ends = (lane.start, lane.end)
        for place in ends:
            if place not in self._floor.places:
                message = f"There is no place {quote(place)}. {suggest(place, self._floor.places)}"
                raise RefusedError(Reason.UNKNOWN, message)
        stretches = self._floor.stretches
        neighbours = [b if a == lane.start else a for a, b in stretches if lane.start in (a, b)]
        if lane.end not in neighbours:
            message = f"No straight lane joins {quote(lane.start)} and {quote(lane.end)}."
            raise RefusedError(Reason.UNKNOWN, f"{message} {suggest('', neighbours)}")
        return frozenset(ends)

    def _blockage(self, ends: Ends) -> BlockedLane | None:
        return next((one for one in self._ledger.blocked if {one.start, one.end} == ends), None)
