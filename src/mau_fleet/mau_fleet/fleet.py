"""The fleet's decisions: news of orders, trips and MAUs goes in, events come out."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from cell_model.errors import quote, suggest
from cell_model.floor import Box, Floor
from cell_model.orders import BookState, Order, OrderState
from cell_model.plant import Plant
from cell_model.refusal import Reason, RefusedError
from cell_model.supply import (
    BoxLevel,
    MarketLevel,
    MauState,
    Reservation,
    Stock,
    Traffic,
    Trip,
    TripProgress,
    TripStep,
)
from mau_fleet import events, trips
from mau_fleet.ledger import Ledger
from mau_fleet.traffic import Lanes


class Fleet:
    """Books the parts that orders use, sends MAUs to low boxes, and grants them lanes.

    All news is safe to repeat. The caller follows it with `dispatch`, and stores
    `take_events()` before it tells anyone.
    """

    def __init__(self, plant: Plant, floor: Floor, history: Iterable[events.Event] = ()) -> None:
        self.plant, self.floor = plant, floor
        self.ledger = Ledger()
        self._boxes = {box.id: box for box in floor.boxes}
        self._stations = {station.id: station for station in floor.stations}
        self._lanes = Lanes(floor)
        self._unsaved: list[events.Event] = []
        self._requests: dict[str, MauState] = {}
        for event in history:
            self.ledger.apply(event)
        self._followed = self.ledger.orders_revision
        self._install()

    def take_events(self) -> list[events.Event]:
        """Return the events since the last call."""
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def follow(self, book: BookState) -> None:
        """Draw the parts for the units that orders have reached, and heed a new start."""
        if book.start_revision > self.ledger.start_revision:
            self._record(events.FaultsCleared(book.start_revision))
        before = len(self._unsaved)
        for order in book.orders:
            if order.revision > self.ledger.orders_revision:
                self._draw(order)
        if len(self._unsaved) > before:
            self._record(events.BookFollowed(book.revision))
        self._followed = max(self._followed, book.revision)

    def skip_to(self, revision: int) -> None:
        """Draw no parts for what the order book held before there was a floor."""
        self._record(events.BookFollowed(revision))

    def count_market(self, market: str, part: str, quantity: int) -> None:
        """Set a market's stock of a part, or raise RefusedError."""
        stocks = {entry.id: entry.stock for entry in self.floor.markets}
        if market not in stocks:
            message = f"There is no market {quote(market)}. {suggest(market, stocks)}"
            raise RefusedError(Reason.UNKNOWN, message)
        if part not in stocks[market]:
            message = f"{quote(market)} stocks no {quote(part)}. {suggest(part, stocks[market])}"
            raise RefusedError(Reason.UNKNOWN, message)
        self._record(events.MarketCounted(market, part, quantity))

    def report(self, news: TripProgress) -> None:
        """Book the steps that a trip has finished, and deal with its failure."""
        job = self.ledger.jobs.get(news.trip)
        if job is None or job.trip.failure:
            return
        for _ in range(job.trip.done, min(news.done, len(job.trip.steps))):
            self._record(events.StepDone(news.trip))
        if news.failure and news.trip in self.ledger.jobs:
            self._give_up(self.ledger.jobs[news.trip].trip, news.failure)

    def locate(self, mau: MauState) -> None:
        """Free the lanes behind a MAU, and note which ones it asks for."""
        held = self.ledger.reservations[mau.id]
        if mau.place not in self.floor.places:
            return
        if mau.ticket is not None and mau.ticket == held.ticket and mau.place in held.places:
            ahead = held.places[held.places.index(mau.place) :]
            self._reserve(Reservation(mau.id, held.ticket, ahead))
            return
        self._reserve(Reservation(mau.id, None, (mau.place,)))
        if mau.goal in self.floor.places:
            self._requests[mau.id] = mau
        else:
            self._requests.pop(mau.id, None)

    def dispatch(self, unavailable: Collection[str] = ()) -> None:
        """Send free MAUs to the low boxes, emptiest first, and answer requests for lanes."""
        for job in list(self.ledger.jobs.values()):
            # A trip that has loaded nothing can go to another MAU.
            if job.trip.mau in unavailable and job.reserved:
                self._record(events.TripDropped(job.trip.id))
        for box in sorted(self._boxes.values(), key=self._cover):
            busy = {job.trip.mau for job in self.ledger.jobs.values()} | set(unavailable)
            free = [mau.id for mau in self.floor.maus if mau.id not in busy]
            if free and (load := self._load_for(box)):
                nearest = min(free, key=lambda mau: self._distance(mau, box.market))
                self._plan(nearest, box, trips.replace_box(box), load)
        for mau in [mau for mau in self._requests.values() if mau.id not in unavailable]:
            held = {entry.mau: entry.places for entry in self.traffic().reservations}
            if mau.goal and (route := self._lanes.grant(held, mau.id, mau.goal)):
                self._reserve(Reservation(mau.id, mau.ticket, route))
                del self._requests[mau.id]

    def stock(self) -> Stock:
        """Return every part's whereabouts and the trips under way."""
        ledger = self.ledger
        boxes = (
            BoxLevel(
                box.id,
                box.station,
                box.part,
                ledger.boxes[box.id],
                box.capacity,
                box.threshold,
                ledger.blocked.get(box.id),
            )
            for box in self.floor.boxes
        )
        racks = [(market.id, part) for market in self.floor.markets for part in market.stock]
        return Stock(
            orders_revision=self._followed,
            boxes=tuple(boxes),
            markets=tuple(MarketLevel(*rack, ledger.markets[rack]) for rack in racks),
            parts=tuple(map(ledger.tally, dict.fromkeys(part for _, part in racks))),
            trips=tuple(job.trip for job in ledger.jobs.values()),
            deliveries=ledger.deliveries,
        )

    def traffic(self) -> Traffic:
        """Return who holds which lanes."""
        return Traffic(tuple(self.ledger.reservations[mau.id] for mau in self.floor.maus))

    def misfits(self) -> Iterator[str]:
        """Yield what the stored stock and trips need that the plant no longer has."""
        for box in self.floor.boxes:
            if (part := self.ledger.part_in[box.id]) != box.part:
                yield f"box {quote(box.id)} holds {quote(part)}"
        for job in self.ledger.jobs.values():
            trip, served = job.trip, self._boxes.get(job.trip.steps[0].box)
            if all(mau.id != trip.mau for mau in self.floor.maus):
                yield f"{trip.id} needs the MAU {quote(trip.mau)}"
            plans = (trips.replace_box(served), trips.take_back(served)) if served else ()
            if trip.steps not in plans:
                yield f"{trip.id} needs the box {quote(trip.steps[0].box)} as it was"

    def _record(self, event: events.Event) -> None:
        self.ledger.apply(event)
        self._unsaved.append(event)

    def _install(self) -> None:
        for box in self.floor.boxes:
            if box.id not in self.ledger.boxes:
                quantity = box.capacity if box.quantity is None else box.quantity
                self._record(events.BoxInstalled(box.id, box.part, quantity))
        for market in self.floor.markets:
            for part, quantity in market.stock.items():
                if (market.id, part) not in self.ledger.markets:
                    self._record(events.MarketCounted(market.id, part, quantity))
        for mau in self.floor.maus:
            held = self.ledger.reservations.get(mau.id)
            places = held.places if held else ()
            # The plant may have been edited so that the MAU's last place is gone or cut off.
            if not places or not all(
                place in self.floor.places and self.floor.route(place, mau.id) for place in places
            ):
                self._reserve(Reservation(mau.id, None, (mau.id,)))

    def _draw(self, order: Order) -> None:
        product = self.plant.product.get(order.product)
        if product is None:
            return
        for box in self.floor.boxes:
            station = self._stations[box.station]
            if station.cobot and station.cobot == order.cobot:
                parts = order.picked * product.kit_parts.get(box.part, 0)
            elif station.worker and station.worker == order.worker:
                parts = order.begun * product.bench_parts.get(box.part, 0)
            else:
                continue
            if parts > self.ledger.drawn.get(order.id, Counter())[box.id]:
                self._record(events.PartsDrawn(order.id, box.id, parts))
        if order.state.ended and order.id in self.ledger.drawn:
            self._record(events.OrderEnded(order.id, used=order.state is OrderState.DONE))

    def _cover(self, box: Box) -> float:
        return self.ledger.boxes[box.id] / self.plant.unit_need(box)

    def _load_for(self, box: Box) -> int:
        """Return how many parts to bring to a box now, or 0 for no trip."""
        least = self.plant.least_refill(box, self.ledger.boxes[box.id])
        coming = any(box.id in trips.boxes_to_deliver(j.trip) for j in self.ledger.jobs.values())
        if least is None or coming or box.id in self.ledger.blocked:
            return 0
        load = min(box.capacity, self.ledger.unreserved(box.market, box.part))
        return load if load >= least else 0

    def _distance(self, mau: str, place: str) -> float:
        route = self.floor.route(self.ledger.reservations[mau].places[-1], place)
        return self.floor.length(route) if route else math.inf

    def _plan(self, mau: str, box: Box, steps: tuple[TripStep, ...], load: int) -> None:
        trip = Trip(f"trip-{self.ledger.trips_planned + 1}", mau, steps)
        self._record(events.TripPlanned(trip, box.market, box.part, load))

    def _give_up(self, trip: Trip, reason: str) -> None:
        box = self._boxes[trip.steps[0].box]
        if box.id not in trips.boxes_to_deliver(trip):
            self._record(events.TripHeld(trip.id, reason))
            return
        self._record(events.TripDropped(trip.id))
        self._record(events.BoxBlocked(box.id, reason))
        if self.ledger.carried[trip.mau, box.part]:
            self._plan(trip.mau, box, trips.take_back(box), 0)

    def _reserve(self, reservation: Reservation) -> None:
        if reservation != self.ledger.reservations.get(reservation.mau):
            self._record(events.LanesReserved(reservation))
