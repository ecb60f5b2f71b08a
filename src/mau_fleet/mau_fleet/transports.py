"""Taking requests for transports: the scheduler's for batches, and anyone's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from cell_model.errors import quote, suggest
from cell_model.plant.floor import Floor
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.transports import BATCH_PREFIX, Transport, TransportState
from mau_fleet.dispatch.carrier import obstacle
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger

MOST_OPEN = 1000
_SHOWN_ENDED = 20


class Transports:
    """A command either raises RefusedError and changes nothing, or is safe to repeat."""

    def __init__(self, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._floor = floor
        self._ledger = ledger
        self._book = ledger.transports
        self._record = record
        self._batches: list[str] = []
        """Those that the order book lists, which must be shown until it has seen their end."""

    def follow(self, batches: Iterable[Transport]) -> None:
        """Take in all that the order book wants carried. A load that has left is delivered."""
        wanted = {one.id: one for one in batches}
        self._batches = list(wanted)
        for name, transport in wanted.items():
            if not self._book.find(name):
                waiting = replace(transport, state=TransportState.WAITING)
                self._record(events.TransportRequested(waiting))
        for transport in [one for one in self._book.open.values() if one.id not in wanted]:
            if transport.order and not self._has_left(transport):
                self._end(transport, TransportState.CANCELLED)

    def request(self, transport: Transport) -> Transport:
        """Store a request, once for each id. Return how far it is."""
        if transport.id.startswith(BATCH_PREFIX):
            fix = f"those that begin with {quote(BATCH_PREFIX)} are the cell's own. Choose another."
            raise RefusedError(Reason.INVALID, f"id: {fix}")
        if known := self._book.find(transport.id):
            if replace(known, state=TransportState.WAITING, mau=None) != transport:
                fix = "If this is a further transport, give it a new id."
                message = f"id: {quote(known.id)} is {known.words}. {fix}"
                raise RefusedError(Reason.CONFLICT, message)
            return known
        self._check_way(transport)
        if len(self._book.open) >= MOST_OPEN:
            fix = "Wait until some are delivered, or cancel some."
            raise RefusedError(Reason.INVALID, f"{MOST_OPEN:,} transports are open. {fix}")
        self._record(events.TransportRequested(transport))
        return transport

    def cancel(self, name: str) -> None:
        """Withdraw a request."""
        transport = self._find(name)
        if transport.order:
            fix = "It ends with its order. If you have carried it by hand, confirm it."
            raise RefusedError(Reason.CONFLICT, f"{quote(name)} is a batch. {fix}")
        if transport.state is TransportState.CANCELLED:
            return
        if self._has_left(transport):
            fix = "Once it has arrived, ask for a transport back."
            raise RefusedError(Reason.CONFLICT, f"{quote(name)} has been loaded. {fix}")
        self._end(transport, TransportState.CANCELLED)

    def confirm(self, name: str) -> Transport:
        """Book a load as carried by hand, and return it."""
        transport = self._find(name)
        if transport.state is TransportState.CANCELLED:
            raise RefusedError(Reason.CONFLICT, f"{quote(name)} was cancelled.")
        trip = self._ledger.trip_for(name)
        if trip and self._has_left(transport) and trip.mau not in self._ledger.withdrawn:
            fix = "Let it finish, or take it out of service first."
            raise RefusedError(Reason.CONFLICT, f"{trip.mau} is under way with it. {fix}")
        if transport.is_open:
            self._end(transport, TransportState.DELIVERED)
        return transport

    def published(self, travel: TravelTimes) -> tuple[Transport, ...]:
        """Return the ended transports that others may not have seen, and then the open ones."""
        ended = self._book.ended
        latest = list(islice(reversed(ended), _SHOWN_ENDED))[::-1]
        shown = dict.fromkeys([*(name for name in self._batches if name in ended), *latest])
        return (*map(ended.__getitem__, shown), *self._open(travel))

    def _open(self, travel: TravelTimes) -> Iterator[Transport]:
        for transport in self._book.open.values():
            state = TransportState.ABOARD if self._has_left(transport) else transport.state
            blocked = obstacle(transport, travel, self._ledger)
            is_plain = (state, blocked) == (transport.state, None)
            yield transport if is_plain else replace(transport, state=state, blocked=blocked)

    def _has_left(self, transport: Transport) -> bool:
        """Return whether a load is beyond recall, which it is once its loading has begun."""
        trip = self._ledger.trip_for(transport.id)
        return transport.state is not TransportState.WAITING or bool(trip and trip.done)

    def _end(self, transport: Transport, state: TransportState) -> None:
        if trip := self._ledger.trip_for(transport.id):
            self._record(events.TripDropped(trip.id))
        self._record(events.TransportEnded(transport.id, state))

    def _find(self, name: str) -> Transport:
        if transport := self._book.find(name):
            return transport
        fix = suggest(name, self._book.open) if self._book.open else "None is open."
        raise RefusedError(Reason.UNKNOWN, f"There is no transport {quote(name)}. {fix}")

    def _check_way(self, transport: Transport) -> None:
        floor, start, end = self._floor, transport.start, transport.end
        for key, place in (("start", start), ("end", end)):
            if place not in floor.docks:
                message = f"{key}: there is no dock {quote(place)}. {suggest(place, floor.docks)}"
                raise RefusedError(Reason.UNKNOWN, message)
        if start == end:
            raise RefusedError(Reason.INVALID, "end: that is the start. Name another dock.")
        if not any(floor.routes(mau.id).keys() >= {start, end} for mau in floor.maus):
            lack = f"No MAU has lanes to both {quote(start)} and {quote(end)}."
            raise RefusedError(Reason.UNKNOWN, f"{lack} Add them to the plant.")
