"""Traffic control: answering the MAUs' requests with routes, and with lanes a stretch at a time."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from cell_model.plant.floor import Floor
from cell_model.state.supply import BatteryLevel, Lane, MauState, Traffic
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.closures import Closures
from mau_fleet.traffic.estimates import Estimates
from mau_fleet.traffic.lane_graph import LaneGraph
from mau_fleet.traffic.reservations import Reservations
from mau_fleet.traffic.router import Router
from mau_fleet.traffic.timetable import SOMEDAY, Timetable, schedule

_LOOK_AHEAD = 2.5
"""Seconds of driving that a MAU is granted beyond its next place and its braking distance."""

_FIRST_REPLAN = 5.0
_RAREST_REPLAN = 40.0
"""Seconds after which a better route is sought for a MAU that is held up. They double."""

Deadlines = Callable[[], dict[str, float]]
"""Returns, by MAU, when the first box that it has still to swap runs dry."""


class Passers(NamedTuple):
    """The MAUs that may drive over a lane although it is closed."""

    holding: list[str]
    trapped: list[str]
    """Those that have no other way home."""


@dataclass
class Request:
    """A MAU wants lanes to a goal. Its route is next looked at from `replan_at`."""

    ticket: str | None
    goal: str
    replan_at: float = -math.inf
    period: float = _FIRST_REPLAN
    held_up: bool = True
    hopeless: bool = False
    """Whether no route to its goal was found, and nothing has moved or changed since."""
    gave_way: bool = False

    @property
    def due_at(self) -> float:
        """When a route is next sought."""
        return self.replan_at if self.held_up and not self.hopeless else math.inf


class TrafficControl:
    """Routes the most urgent request first, and otherwise the one that came first."""

    def __init__(self, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._floor = floor
        self._ledger = ledger
        self.graph = LaneGraph(floor)
        self.reservations = Reservations(self.graph, ledger, record)
        self.closures = Closures(floor, ledger, record)
        self._estimates = Estimates(self.graph, ledger)
        self.requests: dict[str, Request] = {}
        self._conditions: object = None
        self._stretch = {
            mau.id: mau.speed * (_LOOK_AHEAD + mau.speed / mau.acceleration / 2)
            if len(floor.maus) > 1
            else math.inf
            for mau in floor.maus
        }

    @property
    def wake(self) -> float:
        """When to call `grant` again, even if nothing happens."""
        return min((request.due_at for request in self.requests.values()), default=math.inf)

    def locate(self, now: float, mau: MauState) -> None:
        """Free the lanes behind a MAU, and note which ones it asks for."""
        if mau.place not in self._floor.places:
            return
        held = self.reservations.held_by(mau.id)
        if mau.place in held.places:
            self.closures.note_passed(self.reservations.pass_to(mau.id, mau.place))
        if mau.ticket is None or mau.ticket != held.ticket or mau.place not in held.places:
            self.reservations.hold_place(mau.id, mau.place)
        self.closures.hear(now, mau)
        self._estimates.hear(now, mau)
        known = self.requests.get(mau.id)
        if mau.goal not in self._floor.places:
            self.requests.pop(mau.id, None)
        elif not known or (known.ticket, known.goal) != (mau.ticket, mau.goal):
            self.requests.pop(mau.id, None)
            self.requests[mau.id] = Request(mau.ticket, mau.goal)
        if mau.place != held.places[0]:
            self._renew_hope()

    def remove(self, mau: str) -> None:
        """Free all lanes of a MAU that has been taken off them."""
        self.requests.pop(mau, None)
        self.reservations.forget_route(mau, mau)
        self._conditions = None

    def grant(self, now: float, stopped: Collection[str], deadlines: Deadlines = dict) -> None:
        """Plan the routes that are due, and grant the lanes whose turn has come."""
        conditions = (set(stopped), self._ledger.closed, self.closures.avoided(now))
        if conditions != self._conditions:
            self._conditions = conditions
            for mau, request in self.requests.items():
                self.requests[mau] = Request(request.ticket, request.goal)
        if self.wake <= now:
            self._plan(now, stopped, deadlines())
        for mau, request in self.requests.items():
            if mau in stopped:
                request.held_up = False
            else:
                self._extend(now, mau, request)

    def cut_off(self) -> dict[str, str]:
        """Return, by MAU, the goals to which closed lanes leave no way, or no way back."""
        return {
            mau: request.goal
            for mau, request in self.requests.items()
            if not self.graph.connects((self._end_of(mau), request.goal, mau), self._ledger.closed)
        }

    def passers(self, lane: Lane) -> Passers:
        """Return who may drive over a lane once it is closed, or raise RefusedError."""
        ends = self.closures.ends_of(lane)
        router = Router(self.graph, {}, self._ledger.closed | {ends}, ())
        timetable = self._timetable(self._estimates.last_heard, ())
        timetable = router.replan(timetable, list(timetable)) or timetable
        return Passers(
            [mau for mau, one in timetable.items() if any(m.arc.ends == ends for m in one.held)],
            [mau for mau, one in timetable.items() if any(m.arc.ends == ends for m in one.moves)],
        )

    def published(self) -> Traffic:
        """Return who holds which lanes, and which are closed."""
        ledger = self._ledger
        return Traffic(
            tuple(ledger.reservations[mau.id] for mau in self._floor.maus),
            self.closures.closed(),
            tuple(BatteryLevel(*entry) for entry in ledger.batteries.items()),
            tuple(mau.id for mau in self._floor.maus if mau.id in ledger.cleared),
        )

    def _plan(self, now: float, stopped: Collection[str], deadlines: dict[str, float]) -> None:
        goals = {
            mau: request.goal
            for mau, request in self.requests.items()
            if mau not in stopped and request.goal != self._end_of(mau)
        }
        router = Router(self.graph, goals, self._ledger.closed, self.closures.avoided(now))
        timetable = before = self._timetable(now, stopped)
        due = [mau for mau, request in self.requests.items() if request.due_at <= now]
        for mau in sorted(due, key=lambda mau: deadlines.get(mau, math.inf)):
            request = self.requests[mau]
            is_new = request.replan_at == -math.inf
            request.replan_at = now + request.period
            request.period = min(2 * request.period, _RAREST_REPLAN)
            if mau not in goals:
                continue
            changed = router.improve(timetable, mau)
            if is_new and mau in deadlines:
                rivals = self._rivals(now, changed or timetable, mau, deadlines)
                if rivals and (ahead := router.let_ahead(changed or timetable, mau, rivals)):
                    changed = ahead
                    for rival in rivals:
                        self.requests[rival].gave_way = True
            if changed:
                timetable = changed
                self._renew_hope()
            request.hopeless = router.cost(mau, timetable[mau]) >= SOMEDAY
        if timetable is not before:
            self.reservations.adopt(timetable)

    def _rivals(
        self, now: float, timetable: Timetable, mau: str, deadlines: dict[str, float]
    ) -> list[str]:
        """Return the less urgent MAUs that make one wait, if it is too late for its box."""
        own = timetable[mau]
        goal = self.requests[mau].goal
        if now + own.arrival(goal) <= deadlines[mau]:
            return []
        quickest = self.graph.quickest(own.place, own.heading, goal, own.dynamics)
        way = {zone for arc in quickest for zone in self.graph.near(arc.zone)}
        return [
            other
            for other, request in self.requests.items()
            if deadlines.get(other, math.inf) > deadlines[mau]
            and timetable[other].arrival(request.goal) < SOMEDAY
            and not request.gave_way
            and any(move.arc.zone in way for move in timetable[other].moves)
        ]

    def _extend(self, now: float, mau: str, request: Request) -> None:
        before = self.reservations.held_by(mau)
        satisfied = self.reservations.extend(mau, request.ticket, request.goal, self._stretch[mau])
        held = self.reservations.held_by(mau)
        request.held_up = not satisfied or request.goal not in (held.places[-1], *held.horizon)
        if len(before.places) == 1 < len(held.places):
            self._estimates.set_off(now, mau)

    def _renew_hope(self) -> None:
        for request in self.requests.values():
            request.hopeless = False

    def _timetable(self, now: float, stopped: Collection[str]) -> Timetable:
        starts = self._estimates.starts(now, stopped, self.requests)
        return schedule(self.graph, starts, self.reservations.order)

    def _end_of(self, mau: str) -> str:
        return self.reservations.held_by(mau).places[-1]
