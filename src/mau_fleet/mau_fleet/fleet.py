"""The fleet's decisions: news of orders, lines, trips and MAUs goes in, events come out."""

import math
from collections.abc import Collection, Iterator
from functools import partial

from cell_model.errors import quote
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.orders import BookState
from cell_model.state.supply import (
    BoxLevel,
    BoxToFetch,
    Lane,
    LineProgress,
    LineState,
    MarketLevel,
    MauFault,
    MauState,
    StepAction,
    Stock,
    TripProgress,
)
from mau_fleet.dispatch.dispatcher import Dispatcher
from mau_fleet.dispatch.drafts import Planner
from mau_fleet.inventory import events
from mau_fleet.inventory.inventory import Inventory
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.planning.planner import plan_trips
from mau_fleet.traffic.control import TrafficControl
from mau_fleet.transports import Transports
from mau_fleet.withdrawals import Withdrawals

MOST_CYCLES_AT_ONCE = 10**7
"""News of a line that is further ahead than this is taken for a mistake."""


class Fleet:
    """Books the parts that are used, sends MAUs to the boxes, and grants them lanes.

    All news is safe to repeat. The caller follows it with `dispatch`, and stores
    `take_events()` before it tells anyone.
    """

    def __init__(
        self,
        plant: Plant,
        floor: Floor,
        ledger: Ledger | None = None,
        planner: Planner | None = None,
    ) -> None:
        self.plant, self.floor = plant, floor
        self.ledger = ledger = ledger or Ledger()
        self._unsaved: list[events.Event] = []
        self._followed = ledger.orders_revision
        self._unit_need = {box.id: plant.unit_need(box) for box in floor.boxes}
        self.inventory = Inventory(plant, floor, ledger, self.record)
        self.traffic = TrafficControl(floor, ledger, self.record)
        self.reservations = self.traffic.reservations
        planner = planner or partial(plan_trips, rules=plant.supply)
        self.dispatcher = Dispatcher(plant, floor, ledger, self.record, planner)
        self.depletion = self.dispatcher.depletion
        self.transports = Transports(floor, ledger, self.record)
        self.withdrawals = Withdrawals(floor, ledger, self.record, self.traffic, self.dispatcher)

    def record(self, event: events.Event) -> None:
        """Apply an event, and keep it for `take_events`."""
        self.ledger.apply(event)
        self._unsaved.append(event)

    def take_events(self) -> list[events.Event]:
        """Return the events since the last call."""
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def follow(self, book: BookState) -> None:
        """Draw the parts for the units that orders have reached, and heed the lead's decisions."""
        self.dispatcher.shifts.set_epoch(book.epoch)
        if book.start_revision > self.ledger.start_revision:
            self.record(events.FaultsCleared(book.start_revision))
            self.dispatcher.update_routes()
        if book.disabled or self.ledger.disabled:
            self.withdrawals.follow(book.disabled)
        before = len(self._unsaved)
        changed = [order for order in book.orders if order.revision > self.ledger.orders_revision]
        for order in changed:
            self.inventory.reopen(order)
        for order in sorted(changed, key=lambda order: order.revision):
            self.inventory.draw(order)
            if order.state.ended:
                self.depletion.note_end(order)
        if len(self._unsaved) > before:
            self.record(events.BookFollowed(book.revision))
        self._followed = max(self._followed, book.revision)

    def skip_to(self, revision: int) -> None:
        """Draw no parts for what the order book held before there was a floor."""
        self.record(events.BookFollowed(revision))

    def follow_line(self, news: LineProgress) -> None:
        """Draw the parts for the cycles that a line has begun."""
        plan = self.depletion.plans.get(news.line)
        booked = self.ledger.lines.get(news.line, (0,))[0]
        if plan and 0 < news.cycles - booked <= MOST_CYCLES_AT_ONCE and news.began_at < math.inf:
            parts = plan.parts(booked, news.cycles)
            self.record(events.LineAdvanced(news.line, news.cycles, news.began_at, parts))

    def report(self, now: float, news: TripProgress) -> None:
        """Book the steps that a trip has finished by now, and deal with its failure."""
        trip = self.ledger.trips.get(news.trip)
        if trip is None:
            return
        if (done := min(news.done, len(trip.steps))) > trip.done:
            self.record(events.StepsDone(trip.id, done))
            self.dispatcher.step_began[trip.mau] = now
        if news.failure and trip.id in self.ledger.trips:
            # One failure may be the place's fault. A second on its heels is the MAU's.
            place = None if trip.mau in self.ledger.just_failed else trip.steps[trip.done].place
            self.record(events.TripDropped(trip.id))
            self.record(events.MauFailed(MauFault(trip.mau, place, news.failure)))
            self.dispatcher.update_routes()

    def locate(self, now: float, mau: MauState) -> None:
        """Take in where a MAU is, which lanes it asks for, and its battery."""
        self.withdrawals.locate(mau)
        if mau.id not in self.ledger.cleared:
            self.traffic.locate(now, mau)
        if mau.battery is not None:
            self.dispatcher.charging.read(now, mau.id, mau.battery, mau.state, mau.battery_full)

    def set_lane(self, lane: Lane, *, closed: bool) -> None:
        """Close or open a lane, or raise RefusedError."""
        self.traffic.closures.set_lane(lane, closed=closed)
        self.dispatcher.update_routes()

    def dispatch(self, now: float, unavailable: Collection[str] = ()) -> None:
        """Plan trips, and answer requests for lanes. Call again by `wake`."""
        if self.ledger.disabled or self.ledger.cleared:
            unavailable = sorted(self.ledger.withdrawn.union(unavailable))
        for mau, goal in self.traffic.cut_off().items() if self.ledger.closed else ():
            trip = self.ledger.trip_of(mau)
            if trip and trip.steps[trip.done].place == goal:
                self.record(events.TripDropped(trip.id))
        for mau in self.traffic.requests:
            if len(places := self.ledger.reservations[mau].places) == 1:
                self.dispatcher.check_battery(mau, places[0])
        self.dispatcher.dispatch(now, unavailable)
        if self.traffic.requests:
            self.traffic.grant(now, unavailable, partial(self._due, now))

    @property
    def wake(self) -> float:
        """When to dispatch again, even if nothing happens."""
        if not self.traffic.requests:
            return self.dispatcher.wake
        return min(self.dispatcher.wake, self.traffic.wake)

    def stock(self, now: float) -> Stock:
        """Return every part's whereabouts and the trips under way."""
        ledger, dispatcher, dry_at = self.ledger, self.dispatcher, self.depletion.dry_at(now)
        boxes = (
            BoxLevel(
                box.id,
                box.station,
                box.part,
                ledger.boxes[box.id],
                box.capacity,
                self.depletion.low[box.id],
                dispatcher.travel.obstacle(box),
                max(round(dry_at[box.id], 0), 0.0) if box.id in dry_at else None,
            )
            for box in self.floor.boxes
        )
        racks = [(market.id, part) for market in self.floor.markets for part in market.stock]
        return Stock(
            orders_revision=self._followed,
            boxes=tuple(boxes),
            markets=tuple(MarketLevel(*rack, ledger.markets[rack]) for rack in racks),
            parts=tuple(map(ledger.tally, dict.fromkeys(part for _, part in racks))),
            trips=tuple(trip.published() for trip in ledger.trips.values()),
            deliveries=ledger.deliveries,
            faults=tuple(fault for fault in ledger.faults if fault.mau in dispatcher.travel.mau),
            lines=tuple(map(self._line_state, self.depletion.plans)),
            proposal=dispatcher.review.proposal,
            proposed=dispatcher.review.proposed(),
            off_shift=tuple(dispatcher.shifts.off_shift(now)),
            by_hand=tuple(self._to_fetch()),
            withdrawn=self.withdrawals.published(),
            blocked_lanes=self.traffic.closures.blocked(),
            transports=self.transports.published(dispatcher.travel),
            stored=ledger.transports.stored,
        )

    def incompatibilities(self) -> Iterator[str]:
        """Yield what the stored stock and trips need that the plant no longer has."""
        ledger, boxes = self.ledger, self.dispatcher.travel.boxes
        maus = {mau.id for mau in self.floor.maus}
        for box in self.floor.boxes:
            if (part := ledger.part_in[box.id]) != box.part:
                yield f"box {quote(box.id)} holds {quote(part)}"
        for trip in ledger.trips.values():
            if trip.mau not in maus:
                yield f"{trip.id} needs the MAU {quote(trip.mau)}"
            for step in trip.steps:
                served = boxes.get(step.box)
                if step.box and not (served and step.place in (served.market, served.station)):
                    yield f"{trip.id} needs the box {quote(step.box)} as it was"
                elif trip.charges and step.place not in (self.floor.chargers or maus):
                    yield f"{trip.id} needs the charger {quote(step.place)}"
        for one in ledger.transports.open.values():
            if not self.floor.docks.keys() >= {one.start, one.end}:
                yield f"the transport of {one.words} needs those docks"
            if one.mau and one.mau not in maus:
                yield f"the MAU {quote(one.mau)} carries {one.words}"
        for mau, cargo in ledger.cargo.items():
            for name, carried in cargo.items():
                if mau not in maus or name not in boxes or boxes[name].market != carried.market:
                    yield f"the MAU {quote(mau)} carries the box {quote(name)} as it was"

    def _to_fetch(self) -> Iterator[BoxToFetch]:
        """Yield the low boxes that no MAU in service can be sent to, while their markets last."""
        ledger, travel = self.ledger, self.dispatcher.travel
        withdrawn = {travel.mau.get(mau) for mau in ledger.withdrawn}
        stocked = dict(ledger.markets)
        for box in self.floor.boxes:
            low = ledger.boxes[box.id] <= self.depletion.low[box.id]
            if low and withdrawn.issuperset(travel.capable[box.id]):
                quantity = min(self.inventory.room_in(box), stocked[box.market, box.part])
                if quantity > 0:
                    stocked[box.market, box.part] -= quantity
                    yield BoxToFetch(box.id, box.part, box.market, box.station, quantity)

    def _due(self, now: float) -> dict[str, float]:
        """Return, by MAU, when the first box that it has still to swap runs dry.

        One that is too empty for a unit comes before all others, whatever the forecast says.
        """
        dry_at = self.depletion.dry_at(now)
        due = {}
        for trip in self.ledger.trips.values():
            times = []
            for step in trip.steps[trip.done :]:
                if step.action is not StepAction.LOAD_EMPTY:
                    continue
                if self.ledger.boxes[step.box] < self._unit_need[step.box]:
                    times.append(-math.inf)
                elif step.box in dry_at:
                    times.append(dry_at[step.box])
            if times:
                due[trip.mau] = min(times)
        return due

    def _line_state(self, line: str) -> LineState:
        plan = self.depletion.plans[line]
        cycles, began_at = self.ledger.lines.get(line, (0, 0.0))
        covered = zip(plan.boxes, plan.cycles_covered(cycles, self.ledger.boxes), strict=True)
        return LineState(line, cycles, began_at, tuple(box for box, lasts in covered if not lasts))
