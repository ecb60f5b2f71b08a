"""The MAUs' requests for lanes, and what each of them holds."""

import math
from collections.abc import Collection, Mapping
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from cell_model.errors import quote, suggest
from cell_model.plant.floor import Floor, Route
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import BatteryLevel, Lane, MauState, Reservation, Traffic
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.lanes import Lanes


class Passers(NamedTuple):
    """The MAUs that may drive over a lane although it is closed."""

    holding: list[str]
    trapped: list[str]
    """Those that have no other way home."""


class Reservations:
    """Answers the most urgent request first, and otherwise the one that came first."""

    def __init__(self, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._floor, self._ledger, self._record = floor, ledger, record
        self._lanes = Lanes(floor)
        self.requests: dict[str, MauState] = {}
        self._last_refused: object = None
        for mau in floor.maus:
            held = ledger.reservations.get(mau.id)
            places = held.places if held else ()
            # The plant may have been edited so that the MAU's last place is gone or cut off.
            if not places or not all(p in floor.places and floor.route(p, mau.id) for p in places):
                self.hold_place(mau.id, mau.id)

    def locate(self, mau: MauState) -> None:
        """Free the lanes behind a MAU, and note which ones it asks for."""
        held = self._ledger.reservations[mau.id]
        if mau.place not in self._floor.places:
            return
        if mau.ticket is not None and mau.ticket == held.ticket and mau.place in held.places:
            if passed := held.places.index(mau.place):
                self._reserve(Reservation(mau.id, held.ticket, held.places[passed:]))
            return
        self.hold_place(mau.id, mau.place)
        if mau.goal in self._floor.places:
            self.requests[mau.id] = mau
        else:
            self.requests.pop(mau.id, None)

    def hold_place(self, mau: str, place: str) -> None:
        """Reduce a MAU's reservation to the place where it stands."""
        self._reserve(Reservation(mau, None, (place,)))

    def grant_requests(self, unavailable: Collection[str], due: Mapping[str, float]) -> None:
        """Grant what can be granted. `due` is when each MAU's delivery is needed.

        While a MAU with a due time waits, no later one leaves a bay to get in its way. That
        cannot deadlock, since whoever it waits for is in no bay.
        """
        asking = [mau for mau in self.requests.values() if mau.id not in unavailable]
        asking.sort(key=lambda mau: due.get(mau.id, math.inf))
        held = self._held()
        inputs = ([(mau.id, mau.goal) for mau in asking], dict(held), self._ledger.closed)
        if inputs == self._last_refused:
            return
        lanes = self._lanes
        closed = self._ledger.closed
        claimed: list[Route] = []
        for mau in asking:
            route = lanes.grant(held, mau.id, mau.goal or mau.id, closed)
            if route and not (mau.place in self._floor.bays and lanes.crosses(route, claimed)):
                self._reserve(Reservation(mau.id, mau.ticket, route))
                held[mau.id] = route
                del self.requests[mau.id]
                continue
            way = lanes.route(mau.place, mau.goal or mau.id, closed)
            if way and mau.id in due and not lanes.crosses(way, (held[m] for m in unavailable)):
                claimed.append(way)
        self._last_refused = inputs if all(mau.id in self.requests for mau in asking) else None

    def cut_off(self) -> list[MauState]:
        """Return the requests for places to which closed lanes leave no way, or no way back."""
        serves = partial(self._lanes.serves, closed=self._ledger.closed)
        return [m for m in self.requests.values() if not serves(m.id, m.place, m.goal or m.id)]

    def set_lane(self, lane: Lane, *, closed: bool) -> None:
        """Close or open a lane, or raise RefusedError."""
        if closed != (self._ends(lane) in self._ledger.closed):
            self._record(events.LaneSet(lane, closed))

    def passers(self, lane: Lane) -> Passers:
        """Return who may drive over a lane once it is closed, or raise RefusedError."""
        ends, held = self._ends(lane), self._held()
        ways_out = self._lanes.ways_out(held, self._ledger.closed | {ends})

        def crossing(routes: Mapping[str, Route]) -> list[str]:
            return [mau for mau, way in routes.items() if ends in map(frozenset, pairwise(way))]

        return Passers(crossing(held), crossing(ways_out))

    def _held(self) -> dict[str, Route]:
        return {mau.id: self._ledger.reservations[mau.id].places for mau in self._floor.maus}

    def _ends(self, lane: Lane) -> frozenset[str]:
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

    def traffic(self) -> Traffic:
        """Return who holds which lanes, and which are closed."""
        ledger = self._ledger
        closed = (ends for ends in self._floor.stretches if frozenset(ends) in ledger.closed)
        return Traffic(
            tuple(ledger.reservations[mau.id] for mau in self._floor.maus),
            tuple(Lane(*ends) for ends in closed),
            tuple(BatteryLevel(*entry) for entry in ledger.batteries.items()),
            tuple(mau.id for mau in self._floor.maus if mau.id in ledger.cleared),
        )

    def _reserve(self, reservation: Reservation) -> None:
        if reservation != self._ledger.reservations.get(reservation.mau):
            self._record(events.LanesReserved(reservation))
