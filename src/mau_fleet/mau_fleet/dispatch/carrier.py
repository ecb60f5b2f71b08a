"""Giving transports to MAUs: one load at a time, the oldest first, each to the nearest."""

from collections.abc import Sequence
from itertools import islice

from cell_model.state.supply import StepAction, TripStep
from cell_model.state.transports import Transport
from mau_fleet.dispatch.charging import Charging
from mau_fleet.dispatch.roster import Roster
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.dispatch.trips import Steps
from mau_fleet.inventory.ledger import Ledger

_PATIENCE = 60.0
_LONGEST_PATIENCE = 600.0
"""Seconds after which a transport goes before boxes: if none of them is empty, and in any case."""

_GOODS_CAN_WAIT = 600.0
"""Finished goods hold no work up, so they count as asked for this many seconds later."""


def obstacle(transport: Transport, travel: TravelTimes, ledger: Ledger) -> str | None:
    """Return why no MAU can be sent for a load, if none can."""
    maus = [transport.mau] if transport.mau else list(travel.mau)
    in_service = [mau for mau in maus if mau not in ledger.withdrawn]
    if any(_reaches(travel, mau, transport) for mau in in_service):
        return None
    if not in_service and transport.mau:
        return f"it is on {transport.mau}, which is out of service"
    if not in_service:
        return "no MAU is in service"
    places = (None, transport.start, transport.end)
    causes = (one.reason for one in ledger.faults if one.mau in maus and one.place in places)
    return next(causes, "a closed lane cuts it off")


class Carrier:
    """A transport is a trip of its own, which is firm to its end. A load stays on its MAU."""

    def __init__(self, ledger: Ledger, charging: Charging, roster: Roster) -> None:
        self._ledger = ledger
        self._charging = charging
        self._roster = roster
        self._waiting_since: dict[str, float] = {}

    def go_first(
        self, now: float, travel: TravelTimes, maus: Sequence[str], *, box_is_empty: bool
    ) -> frozenset[str]:
        """Start the transports that go before boxes. Return the MAUs that may take no box now.

        For one that is overdue, a busy MAU only finishes with the boxes that it has.
        """
        self._waiting_since = {
            name: self._waiting_since.get(name, now + _GOODS_CAN_WAIT * bool(one.goods))
            for name, one in self._ledger.transports.open.items()
        }
        kept = {one.mau for one in self._ledger.transports.open.values() if one.mau}
        patience = _LONGEST_PATIENCE if box_is_empty else _PATIENCE
        for transport in self._waiting():
            overdue = now - self._waiting_since[transport.id] >= patience
            if transport.mau:
                self._start(now, travel, transport, maus)
            elif overdue and not self._start(now, travel, transport, maus):
                able = (m for m in maus if m not in kept and _reaches(travel, m, transport))
                kept.update(list(islice(able, 1)))
        return frozenset(kept)

    def use_idle(self, now: float, travel: TravelTimes, maus: Sequence[str]) -> None:
        """Start transports on the MAUs that have nothing to do, after `go_first`."""
        for transport in self._waiting():
            if not any(self._roster.free_from(travel, mau) for mau in maus):
                return
            self._start(now, travel, transport, maus)

    def _waiting(self) -> list[Transport]:
        ledger = self._ledger
        under_way = {trip.steps[-1].transport for trip in ledger.trips.values()}
        waiting = (one for one in ledger.transports.open.values() if one.id not in under_way)
        return sorted(waiting, key=lambda one: self._waiting_since[one.id])

    def _start(
        self, now: float, travel: TravelTimes, transport: Transport, maus: Sequence[str]
    ) -> bool:
        """Give a transport to the free MAU that is soonest. Return whether there was one."""
        steps = _steps(transport)
        offers = []
        for mau in maus:
            place = self._roster.free_from(travel, mau)
            if place and self._can_take(travel, mau, transport):
                offers.append((travel.duration(mau, place, steps), mau, place))
        for seconds, mau, place in sorted(offers):
            if self._charging.allows(travel, mau, seconds, transport.end):
                self._roster.begin(now, mau, place, steps, {})
                return True
            self._charging.require_charge(mau)
        return False

    def _can_take(self, travel: TravelTimes, mau: str, transport: Transport) -> bool:
        if mau in self._charging.targets or not _reaches(travel, mau, transport):
            return False
        if transport.mau:
            return mau == transport.mau
        return not (self._ledger.cargo[mau] or self._ledger.transports.aboard(mau))


def _reaches(travel: TravelTimes, mau: str, transport: Transport) -> bool:
    reachable = travel.reachable[mau]
    return transport.end in reachable and bool(transport.mau or transport.start in reachable)


def _steps(transport: Transport) -> Steps:
    def visit(place: str, action: StepAction) -> Steps:
        return tuple(TripStep(one, place, "", transport.id) for one in (StepAction.MOVE, action))

    fetch = () if transport.mau else visit(transport.start, StepAction.LOAD)
    return fetch + visit(transport.end, StepAction.UNLOAD)
