"""When each MAU will have driven the lanes that it holds, and how long it will stand."""

from collections.abc import Collection
from typing import NamedTuple

from cell_model.state.supply import MauState, StepAction
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.lane_graph import Dynamics, LaneGraph
from mau_fleet.traffic.timetable import SOMEDAY, Itinerary, Move, Timetable

_PATIENCE = 120.0
"""Seconds of waiting after which nobody more is put ahead of a MAU."""

_LONGEST_DELAY = 3600.0


class _Progress(NamedTuple):
    """A MAU was at a place, and arrived, set off or began to wait there, at a time."""

    place: str
    waits: bool
    heading: float
    time: float


class Estimates:
    """Expects a MAU that is late to need as long again, so that others go round it in the end."""

    def __init__(self, graph: LaneGraph, ledger: Ledger) -> None:
        self._graph = graph
        self._ledger = ledger
        self._dynamics = {mau.id: Dynamics.of(mau) for mau in graph.floor.maus}
        self._progress: dict[str, _Progress] = {}
        self.last_heard = 0.0

    def hear(self, now: float, mau: MauState) -> None:
        """Take in a MAU's report, once the lanes behind it are freed."""
        waits = mau.goal is not None and len(self._ledger.reservations[mau.id].places) == 1
        known = self._progress.get(mau.id)
        self.last_heard = now
        if known is None or (known.place, known.waits) != (mau.place, waits):
            self._progress[mau.id] = _Progress(mau.place, waits, mau.heading, now)

    def set_off(self, now: float, mau: str) -> None:
        """Take in that a MAU which stood has been granted lanes."""
        self._progress[mau] = self._progress[mau]._replace(waits=False, time=now)

    def starts(self, now: float, stopped: Collection[str], asking: Collection[str]) -> Timetable:
        """Return every MAU's itinerary up to the end of its reservation."""
        return {
            mau: self._start(now, mau, stopped=mau in stopped, asking=mau in asking)
            for mau in self._dynamics
        }

    def _start(self, now: float, mau: str, *, stopped: bool, asking: bool) -> Itinerary:
        places = self._ledger.reservations[mau].places
        dynamics = self._dynamics[mau]
        progress = self._progress.get(mau, _Progress(places[0], False, 0.0, now))
        heading = progress.heading
        elapsed = min(max(now - progress.time, 0.0), _LONGEST_DELAY)
        time = SOMEDAY if stopped else 0.0
        held: list[Move] = []
        for arc in self._graph.along(places):
            seconds = dynamics.seconds(heading, arc)
            end = time + (seconds if held else abs(seconds - elapsed))
            held.append(Move(arc, time, end))
            time = end
            heading = arc.heading
        stop, stay = self._next_stop(mau)
        if stop == places[-1] and not asking:
            time += stay if held else abs(stay - elapsed)
            stop = None
        elif not held and not asking:
            time += elapsed
        overdue = progress.waits and elapsed > _PATIENCE
        return Itinerary(dynamics, tuple(held), places[-1], heading, time, stop, stay, overdue)

    def _next_stop(self, mau: str) -> tuple[str | None, float]:
        """Return the place of the step that a MAU is at, and the seconds of all handling there."""
        trip = self._ledger.trip_of(mau)
        if trip is None:
            return None, 0.0
        moves = [n for n, step in enumerate(trip.steps) if step.action is StepAction.MOVE]
        arrives = max((n for n in moves if n <= trip.done), default=-1)
        leaves = min((n for n in moves if n > trip.done), default=len(trip.steps))
        return trip.steps[trip.done].place, (leaves - arrives - 1) * self._graph.floor.handling_time
