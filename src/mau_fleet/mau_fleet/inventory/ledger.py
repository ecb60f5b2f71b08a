"""The ledger: the stock, trips and lanes that result from the fleet's events."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, NamedTuple, TypeVar

from pydantic import BeforeValidator, Field, PlainSerializer

from cell_model.errors import UnknownEventError
from cell_model.state.orders import REOPENABLE_ORDERS
from cell_model.state.supply import (
    BlockedLane,
    MauFault,
    PartTally,
    Reservation,
    StepAction,
    Trip,
    TripStep,
)
from mau_fleet.inventory import events
from mau_fleet.inventory.transport_book import TransportBook

REMEMBERED_DELIVERIES = 10_000
"""How many of the latest deliveries are remembered, so that a repeat of one is recognised."""

_Event = TypeVar("_Event", bound=events.Event)


@dataclass
class OpenTrip:
    """A trip under way. `loads` has, by box, the reserved parts that are not yet loaded."""

    id: str
    mau: str
    steps: tuple[TripStep, ...]
    loads: dict[str, int]
    approved: bool
    done: int = 0

    @property
    def firm(self) -> int:
        """How many steps the MAU may know of: to the end of the stop after its present step.

        Only later steps are ever changed, so a new plan cannot conflict with what the MAU does.
        """
        steps = self.steps
        end = self.done + 2
        while end < len(steps) and steps[end].action is not StepAction.MOVE:
            end += 1
        return len(steps) if self.approved else min(end, len(steps))

    @property
    def charges(self) -> bool:
        """Whether this is a trip to a charger."""
        return self.steps[-1].action is StepAction.CHARGE

    def movable_loads(self) -> dict[str, int]:
        """Return the loads that are not firm yet, and so may go to another MAU."""
        later = {step.box for step in self.steps[self.firm :] if step.action is _LOAD_FULL}
        return {box: parts for box, parts in self.loads.items() if box in later}

    def published(self) -> Trip:
        """Return the trip as it is published to other nodes."""
        return Trip(self.id, self.mau, self.steps, self.done, self.firm)


class Cargo(NamedTuple):
    """A box on a MAU: the `full` one that it brings, or else the one that it has taken away."""

    market: str
    parts: int
    full: bool


_Racks = Annotated[
    dict[tuple[str, str], int],
    BeforeValidator(lambda rows: {(market, part): held for market, part, held in rows}),
    PlainSerializer(lambda racks: [(*rack, held) for rack, held in racks.items()]),
]
"""By market and part. JSON has only text for keys, so a snapshot has rows."""


# Older pydantic releases cannot work out a defaultdict's factory from dict[str, Cargo].
_Load = Annotated[dict[str, Cargo], Field(default_factory=dict)]


@dataclass
class Ledger:
    """Where every part is, the trips and the lanes. Only `apply` changes them.

    The fields are what a snapshot holds.
    """

    boxes: dict[str, int] = field(default_factory=dict)
    refilled: set[str] = field(default_factory=set)
    """The boxes that have been swapped or recounted since `Depletion` last cleared this set."""
    part_in: dict[str, str] = field(default_factory=dict)
    markets: _Racks = field(default_factory=dict)
    cargo: defaultdict[str, _Load] = field(default_factory=partial(defaultdict, dict))
    """By MAU, then box."""
    drawn: dict[str, dict[str, int]] = field(default_factory=dict)
    """Parts by open order, then box."""
    settled: dict[str, dict[str, tuple[int, int]]] = field(default_factory=dict)
    """For the last orders that have ended, by box, the parts used and those set aside."""
    owed: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    """Parts by box that were used although the count said that there were none."""
    used: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    set_aside: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    received: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    returned: defaultdict[str, int] = field(default_factory=partial(defaultdict, int))
    restockings: dict[str, events.Restocked] = field(default_factory=dict)
    """The latest deliveries, by their names."""
    fetches: dict[str, events.BoxFetched] = field(default_factory=dict)
    """The latest moves by hand, likewise."""
    lines: dict[str, tuple[int, float]] = field(default_factory=dict)
    """By line, the cycles begun and when the last one began."""
    trips: dict[str, OpenTrip] = field(default_factory=dict)
    transports: TransportBook = field(default_factory=TransportBook)
    faults: list[MauFault] = field(default_factory=list)
    just_failed: set[str] = field(default_factory=set)
    """The MAUs that have finished no step since they last failed."""
    disabled: set[str] = field(default_factory=set)
    cleared: set[str] = field(default_factory=set)
    batteries: dict[str, float] = field(default_factory=dict)
    reservations: dict[str, Reservation] = field(default_factory=dict)
    passing_order: tuple[str, ...] = ()
    """As it was last set. A MAU's first entries stand for lanes that it has been granted since."""
    closed: frozenset[frozenset[str]] = frozenset()
    blocked: list[BlockedLane] = field(default_factory=list)
    trips_planned: int = 0
    deliveries: int = 0
    approvals: int = 0
    last_approved: str = ""
    orders_revision: int = 0
    start_revision: int = 0

    @property
    def withdrawn(self) -> set[str]:
        """The MAUs that are out of service, or were cleared and are not back at their homes."""
        return self.disabled | self.cleared

    def trip_of(self, mau: str) -> OpenTrip | None:
        """Return a MAU's trip."""
        for trip in self.trips.values():
            if trip.mau == mau:
                return trip
        return None

    def trip_for(self, transport: str) -> OpenTrip | None:
        """Return the trip that serves a transport."""
        return next((t for t in self.trips.values() if t.steps[-1].transport == transport), None)

    def tally(self, part: str) -> PartTally:
        """Return where the parts of one kind are that are in no box and no market."""
        boxes = {box for box, kind in self.part_in.items() if kind == part}

        def total(*counts: Mapping[str, int]) -> int:
            return sum([n for count in counts for box, n in count.items() if box in boxes])

        return PartTally(
            part,
            carried=sum(on[box].parts for on in self.cargo.values() for box in on if box in boxes),
            in_work=total(*self.drawn.values()),
            used=total(self.used),
            set_aside=total(self.set_aside),
            owed=total(self.owed),
            received=self.received[part],
            returned=total(self.returned),
        )

    def apply(self, event: events.Event) -> None:
        """Apply one event, or raise UnknownEventError."""
        match event:  # The most frequent come first.
            case events.StepsDone():
                self._finish_steps(event)
            case events.LineAdvanced():
                self._advance_line(event)
            case events.TripPlanned():
                self.trips_planned += 1
                trip = OpenTrip(event.trip, event.mau, event.steps, {**event.loads}, event.approved)
                self.trips[trip.id] = trip
            case events.TripRevised():
                trip = self.trips[event.trip]
                trip.steps = trip.steps[: event.kept] + event.steps
                trip.loads = dict(event.loads)
            case events.LanesReserved():
                self.reservations[event.reservation.mau] = event.reservation
            case events.PassingOrderSet():
                self.passing_order = event.maus
            case events.BatteryRead():
                self.batteries[event.mau] = event.level
            case events.TripDropped():
                self._drop(self.trips.pop(event.trip))
            case events.PartsDrawn():
                drawn = self.drawn.setdefault(event.order, {})
                self._take(event.box, event.parts - drawn.get(event.box, 0))
                drawn[event.box] = event.parts
            case events.OrderEnded():
                self._settle(event)
            case events.OrderReopened():
                self._reopen(event.order)
            case events.BookFollowed():
                self.orders_revision = event.revision
            case events.TransportRequested():
                self.transports.open[event.transport.id] = event.transport
            case events.TransportEnded():
                self.transports.end(event.id, event.state)
            case events.BoxInstalled():
                self.boxes[event.box] = event.quantity
                self.part_in[event.box] = event.part
                self.received[event.part] += event.quantity
            case events.BoxCounted():
                counted = self.boxes[event.box] - self.owed.pop(event.box, 0)
                self.received[self.part_in[event.box]] += event.quantity - counted
                self.boxes[event.box] = event.quantity
                self.refilled.add(event.box)
            case events.MarketCounted():
                counted = self.markets.get((event.market, event.part), 0)
                self.received[event.part] += event.quantity - counted
                self.markets[event.market, event.part] = event.quantity
            case events.Restocked():
                self.received[event.part] += event.quantity
                self.markets[event.market, event.part] += event.quantity
                _remember(self.restockings, event.delivery, event)
            case events.BoxFetched():
                self.markets[event.market, self.part_in[event.box]] -= event.quantity
                self._take(event.box, -event.quantity)
                self.deliveries += 1
                self.refilled.add(event.box)
                _remember(self.fetches, event.move, event)
            case _:
                self._apply_intervention(event)

    def _apply_intervention(self, event: events.Event) -> None:
        """Apply a failure, or what someone has decided about a plan, a lane or a MAU."""
        match event:
            case events.PlanApproved():
                self.approvals += 1
                self.last_approved = event.plan
            case events.MauFailed():
                self.faults.append(event.fault)
                self.just_failed.add(event.fault.mau)
            case events.FaultsCleared():
                self.start_revision = event.start_revision
                self.faults = []
                self.just_failed = set()
            case events.TripsRetried():
                self.faults = [fault for fault in self.faults if fault.mau != event.mau]
                self.just_failed.discard(event.mau)
            case events.MauServiceChanged():
                (self.disabled.discard if event.in_service else self.disabled.add)(event.mau)
            case events.MauCleared():
                self.cleared.add(event.mau)
                self.transports.put_back(event.mau)
                for box in list(self.cargo[event.mau]):
                    self._put_back(event.mau, box)
            case events.MauReturned():
                self.cleared.discard(event.mau)
            case events.LaneSet():
                lane = {frozenset((event.lane.start, event.lane.end))}
                self.closed = self.closed | lane if event.closed else self.closed - lane
                self._unblock(event.lane.start, event.lane.end)
            case events.LaneBlocked():
                self._unblock(event.lane.start, event.lane.end)
                self.blocked.append(event.lane)
            case _:
                raise UnknownEventError(event)

    def _unblock(self, *ends: str) -> None:
        self.blocked = [lane for lane in self.blocked if {lane.start, lane.end} != set(ends)]

    def _advance_line(self, event: events.LineAdvanced) -> None:
        self.lines[event.line] = (event.cycles, event.began_at)
        boxes, used = self.boxes, self.used
        for box, parts in event.parts.items():
            used[box] += parts
            boxes[box] -= parts
            if boxes[box] < 0:
                self._take(box, 0)

    def _take(self, box: str, parts: int) -> None:
        left = self.boxes[box] - self.owed[box] - parts
        self.boxes[box] = max(left, 0)
        self.owed[box] = max(-left, 0)

    def _finish_steps(self, event: events.StepsDone) -> None:
        trip = self.trips[event.trip]
        aboard = self.cargo[trip.mau]
        for step in trip.steps[trip.done : event.done]:
            action, box = step.action, step.box
            if action is _LOAD_FULL:
                rack = (step.place, self.part_in[box])
                parts = min(trip.loads.pop(box), self.markets[rack])
                self.markets[rack] -= parts
                aboard[box] = Cargo(step.place, parts, True)
            elif action is _UNLOAD_FULL and step.place != aboard[box].market:
                # The station draws on its old box until the new one is down, so the swap is booked
                # here and not at load_empty. A market recounted to less may have left the new box
                # the emptier one, and work under way counts on the old one's parts.
                emptier, self.boxes[box] = sorted((self.boxes[box], aboard[box].parts))
                aboard[box] = Cargo(aboard[box].market, emptier, False)
                self.deliveries += 1
                self.refilled.add(box)
                self._take(box, 0)
            elif action is _UNLOAD_FULL or action is _UNLOAD_EMPTY:
                self._put_back(trip.mau, box)
            elif step.transport:
                self.transports.finish_step(trip.mau, step)
        self.just_failed.discard(trip.mau)
        trip.done = event.done
        if trip.done == len(trip.steps):
            del self.trips[trip.id]

    def _drop(self, trip: OpenTrip) -> None:
        """Leave an old box's parts at its station, if it was replaced but has not been taken."""
        step, aboard = trip.steps[trip.done], self.cargo[trip.mau]
        if step.action is StepAction.LOAD_EMPTY and not aboard[step.box].full:
            self._take(step.box, -aboard.pop(step.box).parts)

    def _settle(self, event: events.OrderEnded) -> None:
        settled = self.settled[event.order] = {}
        for box, parts in self.drawn.pop(event.order).items():
            spare = event.spare.get(box, 0) if event.used else parts
            self.used[box] += parts - spare
            self.set_aside[box] += spare
            settled[box] = (parts - spare, spare)
        # An order that is opened again leaves a gap among the last ones, hence twice as many.
        if len(self.settled) > 2 * REOPENABLE_ORDERS:
            del self.settled[next(iter(self.settled))]

    def _reopen(self, order: str) -> None:
        drawn = self.drawn[order] = {}
        for box, (used, spare) in self.settled.pop(order).items():
            self.used[box] -= used
            self.set_aside[box] -= spare
            drawn[box] = used + spare

    def _put_back(self, mau: str, box: str) -> None:
        market, parts, full = self.cargo[mau].pop(box)
        self.markets[market, self.part_in[box]] += parts
        self.returned[box] += 0 if full else parts


def _remember(latest: dict[str, _Event], name: str, event: _Event) -> None:
    latest[name] = event
    if len(latest) > REMEMBERED_DELIVERIES:
        del latest[next(iter(latest))]


# An enum's members are slow to look up, and a simulated year has half a million steps.
_LOAD_FULL, _UNLOAD_FULL = StepAction.LOAD_FULL, StepAction.UNLOAD_FULL
_UNLOAD_EMPTY = StepAction.UNLOAD_EMPTY
