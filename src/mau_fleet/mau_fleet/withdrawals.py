"""MAUs that leave the work and come back: out of service, cleared off the lanes, and retried."""

import math
from collections.abc import Collection

from cell_model.errors import quote, suggest
from cell_model.plant.floor import MAU_RADIUS, Floor
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import MauState, WithdrawnMau
from cell_model.state.transports import Transport
from mau_fleet.dispatch.dispatcher import Dispatcher
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Cargo, Ledger, OpenTrip
from mau_fleet.traffic.control import TrafficControl


class Withdrawals:
    """A MAU that is out of service keeps its lanes and boxes until it is cleared.

    One that is cleared may be anywhere, so it works again only once it reports from its home.
    A command either raises RefusedError and changes nothing, or is safe to repeat.
    """

    def __init__(
        self,
        floor: Floor,
        ledger: Ledger,
        record: events.Recorder,
        traffic: TrafficControl,
        dispatcher: Dispatcher,
    ) -> None:
        self._ledger = ledger
        self._record = record
        self._traffic = traffic
        self._dispatcher = dispatcher
        self._homes = {mau.id: mau.home for mau in floor.maus}
        self._last_heard: dict[str, MauState] = {}

    def follow(self, disabled: Collection[str]) -> None:
        """Take in which resources the order book has out of service."""
        maus = self._homes.keys() & disabled
        for mau in sorted(maus ^ self._ledger.disabled):
            self._record(events.MauServiceChanged(mau, in_service=mau not in maus))
            if mau not in maus:
                self._forget_failures([mau])
                self._return_if_home(mau)

    def locate(self, mau: MauState) -> None:
        """Take in where a MAU is."""
        self._last_heard[mau.id] = mau
        if self._ledger.cleared:
            self._return_if_home(mau.id)

    def clear(
        self, mau: str, steps: int | None = None
    ) -> tuple[dict[str, Cargo], Transport | None]:
        """End a MAU's trip after `steps`, and free its lanes. Return its boxes and its load."""
        self._check_known(mau)
        ledger = self._ledger
        if mau in ledger.cleared:
            return {}, None
        if mau not in ledger.disabled:
            message = f"{quote(mau)} is in service, and may move. Take it out of service first."
            raise RefusedError(Reason.CONFLICT, message)
        if trip := ledger.trip_of(mau):
            self._end_trip(trip, trip.done if steps is None else steps)
        aboard = dict(ledger.cargo[mau]), ledger.transports.aboard(mau)
        self._record(events.MauCleared(mau))
        self._traffic.remove(mau)
        # The others may have given up because it stood in their way.
        self._forget_failures(self._homes)
        return aboard

    def retry(self, mau: str) -> None:
        """Forget a MAU's failures."""
        self._check_known(mau)
        self._forget_failures([mau])

    def published(self) -> tuple[WithdrawnMau, ...]:
        """Return the MAUs that are withdrawn, as other nodes see them."""
        withdrawn = self._ledger.withdrawn
        return tuple(self._view(mau) for mau in self._homes if mau in withdrawn)

    def _view(self, mau: str) -> WithdrawnMau:
        ledger = self._ledger
        held = ledger.reservations[mau].places
        places = () if held == (mau,) else held
        boxes = tuple(ledger.cargo.get(mau, ()))
        return WithdrawnMau(mau, mau in ledger.disabled, mau in ledger.cleared, places, boxes)

    def _end_trip(self, trip: OpenTrip, steps: int) -> None:
        if not trip.done <= steps <= trip.firm:
            message = f"steps: {steps} cannot be right. It is {trip.done} to {trip.firm}."
            raise RefusedError(Reason.INVALID, message)
        if steps > trip.done:
            self._record(events.StepsDone(trip.id, steps))
        if trip.id in self._ledger.trips:
            self._record(events.TripDropped(trip.id))

    def _forget_failures(self, maus: Collection[str]) -> None:
        for mau in sorted({fault.mau for fault in self._ledger.faults}.intersection(maus)):
            self._record(events.TripsRetried(mau))
        self._dispatcher.update_routes()

    def _return_if_home(self, mau: str) -> None:
        state, ledger = self._last_heard.get(mau), self._ledger
        if state and mau in ledger.cleared and mau not in ledger.disabled:
            at_home = math.dist((state.x, state.y), self._homes[mau]) < MAU_RADIUS
            if at_home and state.place == mau:
                self._record(events.MauReturned(mau))

    def _check_known(self, mau: str) -> None:
        if mau not in self._homes:
            message = f"There is no MAU {quote(mau)}. {suggest(mau, self._homes)}"
            raise RefusedError(Reason.UNKNOWN, message)
