"""What each MAU holds, and the order in which the MAUs are granted the rest of their routes."""

from collections import Counter
from dataclasses import replace

from cell_model.plant.floor import Route
from cell_model.state.supply import Reservation
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.traffic.lane_graph import Arc, LaneGraph
from mau_fleet.traffic.timetable import PassingOrder, Timetable, passing_order


class Reservations:
    """Keeps the MAUs from colliding and from deadlocking, however late any of them runs.

    If the MAUs drove the lanes of their horizons one at a time in the passing `order`, none would
    come near another, and each would end in a bay. Every method keeps that true. So the first
    lane of the order can always be granted, once the lanes that are held have been driven.
    """

    def __init__(self, graph: LaneGraph, ledger: Ledger, record: events.Recorder) -> None:
        self._graph = graph
        self._ledger = ledger
        self._record = record
        self._maus = [mau.id for mau in graph.floor.maus]
        for mau in self._maus:
            held = ledger.reservations.get(mau)
            # The plant may have been edited so that the MAU's lanes are gone or cut off.
            if not held or held.places[0] not in graph.zone_of or not self._leads_home(held):
                self._store(Reservation(mau, None, (mau,)))
            elif not graph.is_route(held.places):
                self._store(Reservation(mau, None, held.places[:1]))
            elif not graph.is_route(held.places + held.horizon):
                self._store(replace(held, horizon=()))
        self.order = self._stored_order()

    def held_by(self, mau: str) -> Reservation:
        """Return a MAU's reservation."""
        return self._ledger.reservations[mau]

    def pass_to(self, mau: str, place: str) -> list[Arc]:
        """Free the lanes behind a MAU that has reached one of its places, and return them."""
        held = self.held_by(mau)
        passed = held.places.index(place)
        if passed:
            self._store(replace(held, places=held.places[passed:]))
        return self._graph.along(held.places[: passed + 1])

    def hold_place(self, mau: str, place: str) -> None:
        """Reduce a MAU's reservation to where it stands. The lanes ahead return to its horizon."""
        held = self.held_by(mau)
        if place not in held.places:
            self.forget_route(mau, place)
        elif ahead := self._graph.along(held.places[held.places.index(place) :]):
            self._store(Reservation(mau, None, (place,), (*(a.end for a in ahead), *held.horizon)))
            self._set_order([*((mau, arc) for arc in ahead), *self.order])
        elif len(held.places) > 1 or held.ticket:
            self._store(Reservation(mau, None, (place,), held.horizon))

    def forget_route(self, mau: str, place: str) -> None:
        """Leave a MAU at a place with no horizon."""
        self._store(Reservation(mau, None, (place,)))
        self.order = [entry for entry in self.order if entry[0] != mau]

    def adopt(self, timetable: Timetable) -> None:
        """Take the horizons and the passing order of a timetable."""
        for mau, itinerary in timetable.items():
            self._store(replace(self.held_by(mau), horizon=itinerary.horizon))
        self._set_order(passing_order(timetable))

    def extend(self, mau: str, ticket: str | None, goal: str, metres: float) -> bool:
        """Grant lanes towards a goal, up to `metres` beyond the place that a MAU reaches next.

        Return whether it has as many as that, or all that are planned.
        """
        held = self.held_by(mau)
        places, horizon = held.places, held.horizon
        satisfied = True
        # A place is never held twice, so that a MAU's report of its place has one meaning.
        while horizon and goal != places[-1] and horizon[0] not in places:
            if self._graph.floor.length(places[1:]) >= metres:
                break
            if not (satisfied := self._take_turn(mau)):
                break
            places, horizon = (*places, horizon[0]), horizon[1:]
        if places != held.places:
            self._store(Reservation(mau, ticket, places, horizon))
        return satisfied

    def _take_turn(self, mau: str) -> bool:
        """Take a MAU's next lane out of the order, unless another is still to come near it."""
        index = next(index for index, entry in enumerate(self.order) if entry[0] == mau)
        near = self._graph.near(self.order[index][1].zone)
        if any(arc.zone in near for _, arc in self.order[:index]):
            return False
        others = (self.held_by(other).places for other in self._maus if other != mau)
        if any(not near.isdisjoint(self._zones(places)) for places in others):
            return False
        del self.order[index]
        return True

    def _zones(self, places: Route) -> list[int]:
        return [arc.zone for arc in self._graph.along(places)] or [self._graph.zone_of[places[0]]]

    def _leads_home(self, held: Reservation) -> bool:
        return self._graph.connects((held.places[0], held.mau), frozenset())

    def _stored_order(self) -> PassingOrder:
        """Return the stored order, less the lanes that have been granted or dropped since."""
        lanes = {
            mau: self._graph.along((self.held_by(mau).places[-1], *self.held_by(mau).horizon))
            for mau in self._maus
        }
        entries = Counter(self._ledger.passing_order)
        order = []
        for mau in self._ledger.passing_order:
            if entries[mau] <= len(lanes.get(mau, ())):
                order.append((mau, lanes[mau][-entries[mau]]))
            entries[mau] -= 1
        return order

    def _set_order(self, order: PassingOrder) -> None:
        self.order = order
        self._record(events.PassingOrderSet(tuple(mau for mau, _ in order)))

    def _store(self, reservation: Reservation) -> None:
        if reservation != self._ledger.reservations.get(reservation.mau):
            self._record(events.LanesReserved(reservation))
