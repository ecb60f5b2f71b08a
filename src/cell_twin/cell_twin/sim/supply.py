"""The floor: the real fleet, its MAUs and paced lines, and the boxes that stations draw on."""

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from cell_model.plant.floor import Box, Floor, Mau
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.forecast import Outlook
from cell_model.state.orders import Order
from cell_model.state.supply import Stock
from cell_model.state.utilisation import Activity
from cell_runtime.host import Job, Turn
from cell_scheduler.book.copies import changed
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.clock import Alarm, Clock
from cell_twin.sim.lines import Lines
from cell_twin.sim.lone_mau import LoneMau
from cell_twin.sim.mau import SimulatedMau
from cell_twin.sim.outcome import SupplyFigures
from cell_twin.sim.timeline import DETAIL, Kind, Resource, Track
from mau_fleet.driver.battery import Gauge
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger import Ledger

_AMPLE = 10**15


class Supply:
    """Books the parts used and runs the MAUs. `on_news` is called after deliveries and trips.

    With a `ledger`, it goes on from that stock and those trips.
    """

    orders_revision = sys.maxsize
    """The boxes' counts are never behind the order book."""

    def __init__(
        self,
        clock: Clock,
        scheduler: Scheduler,
        floor: Floor,
        truth: Simulation,
        on_news: Job,
        ledger: Ledger | None = None,
    ) -> None:
        self._clock = clock
        self._scheduler = scheduler
        self._on_news = on_news
        # A proposal is approved at once.
        plant = scheduler.plant.changed(supply=scheduler.plant.supply.changed(review=False))
        self.fleet = fleet = Fleet(plant, floor, ledger)
        self._before = (fleet.ledger.deliveries, sum(fleet.ledger.returned.values()))
        self._carried_before = (fleet.ledger.transports.delivered, fleet.ledger.transports.stored)
        self._batches: object = None
        detail = clock.now + DETAIL if plant.lines else math.inf
        self._lines = Lines(fleet, clock.now, detail) if plant.lines else None
        self._tracks = {mau.id: Track(clock, mau.id, Kind.MAU, detail) for mau in floor.maus}
        self._disabled = sorted(scheduler.book.disabled().intersection(self._tracks))
        for name in self._disabled:
            self._tracks[name].enter(Activity.OUT_OF_SERVICE)
        # The short cut holds only for a MAU that starts at home, and carries nothing but boxes.
        alone = len(floor.maus) == 1 and ledger is None and plant.areas is None
        in_service = (mau for mau in floor.maus if mau.id not in self._disabled)
        self.maus = [self._new_mau(mau, truth, alone=alone) for mau in in_service]
        self._off_shift: list[str] = []
        self._book = scheduler.views.assignments(0)
        fleet.follow(self._book)
        self._boxes = {(box.station, box.part): box.id for box in floor.boxes}
        self._decide_soon = partial(clock.defer, Turn.SUPPLY, self._decide)
        self._alarm = Alarm(clock, self._decide_soon)
        self._decide_soon()

    def covers(self, station: str, parts: Mapping[str, int]) -> tuple[int, str]:
        """Return how many units a station's boxes cover, and the part that runs out first."""
        held = self.fleet.ledger.boxes
        return min((held[self._boxes[station, part]] // parts[part], part) for part in parts)

    def follow(self, order: Order) -> None:
        """Draw the parts for an order that has just moved on."""
        before = self.fleet.ledger.orders_revision
        self.fleet.follow(changed(self._book, revision=order.revision, orders=(order,)))
        if self.fleet.ledger.orders_revision != before or order.state.ended:
            self._decide_soon()

    @property
    def carries(self) -> bool:
        """Whether any load is still to be delivered."""
        return bool(self.fleet.ledger.transports.open or self._scheduler.book.loads.moves)

    def share_transports(self) -> None:
        """Tell the fleet which batches the scheduler wants carried."""
        if (batches := self._scheduler.views.transports()) != self._batches:
            self._batches = batches
            self.fleet.transports.follow(batches)
            self._decide_soon()

    def share_plan(self) -> None:
        """Give the fleet the scheduler's plan."""
        scheduler, now = self._scheduler, self._clock.now
        demand = scheduler.planner.demand(scheduler.situation(now))
        self.fleet.depletion.expect(Outlook(scheduler.book.revision, now, (), demand))
        self._decide_soon()

    def finish(self, end: float) -> list[Resource]:
        """Bring the floor up to the end of the run, and return the lines' and MAUs' records."""
        self._catch_up(max(end, self._clock.now))
        lines = self._lines.resources(end) if self._lines else []
        return [*lines, *(track.until(end) for track in self._tracks.values())]

    def figures(self, end: float, staff: list[Resource]) -> SupplyFigures:
        """Return the figures of a run that has finished, with those of its `staff`."""
        ledger, starved = self.fleet.ledger, self._lines.paced.starved if self._lines else {}
        waits = (one.seconds().get(Activity.WAITING_FOR_PARTS, 0.0) for one in staff)
        return SupplyFigures(
            starved_time=sum(waits) + sum(starved.values()),
            distance=sum(mau.driven(end) for mau in self.maus),
            deliveries=ledger.deliveries - self._before[0],
            returned=sum(ledger.returned.values()) - self._before[1],
            line_output=self._lines.output if self._lines else 0,
            stranded=tuple(mau.id for mau in self.maus if mau.stranded),
            dry=tuple(box.id for box in self.fleet.floor.boxes if self._is_exhausted(box)),
            transports=ledger.transports.delivered - self._carried_before[0],
            stored=ledger.transports.stored - self._carried_before[1],
        )

    def _new_mau(self, mau: Mau, truth: Simulation, *, alone: bool) -> LoneMau | SimulatedMau:
        fleet, track, gauge = self.fleet, self._tracks[mau.id], None
        if mau.battery:
            level = fleet.ledger.batteries.get(mau.id, mau.battery.level)
            gauge = Gauge(mau.battery, level, truth.drain(mau.id))
        if alone:
            return LoneMau(fleet, mau, gauge, track)
        return SimulatedMau(fleet, mau, gauge, track, self._clock.now)

    def _is_exhausted(self, box: Box) -> bool:
        ledger, plant = self.fleet.ledger, self.fleet.plant
        most = max(ledger.boxes[box.id], ledger.markets[box.market, box.part])
        return box.station in plant.line_stations and most < plant.unit_need(box)

    def _catch_up(self, now: float) -> None:
        lines, ledger = self._lines, self.fleet.ledger
        if lines:
            lines.advance(now)
        deliveries = ledger.deliveries
        for mau in self.maus:
            mau.advance(now)
        if lines and ledger.deliveries != deliveries:
            lines.resupply(now)

    def _news(self) -> object:
        """Return a value that changes with all that concerns the scheduler."""
        ledger = self.fleet.ledger
        return ledger.deliveries, len(ledger.trips), ledger.transports.delivered

    def _decide(self) -> None:
        now, fleet, maus = self._clock.now, self.fleet, self.maus
        before = self._news()
        self._catch_up(now)
        while True:
            fleet.dispatch(now, [*self._disabled, *(mau.id for mau in maus if mau.stranded)])
            moved = [mau for mau in maus if mau.follow(now)]
            if not moved:
                break
        fleet.take_events()
        if (off_shift := fleet.dispatcher.shifts.off_shift(now)) != self._off_shift:
            self._off_shift = off_shift
            for mau in maus:
                mau.track.set_off_shift(off_shift=mau.id in off_shift)
        if fleet.plant.products and self._news() != before:
            self._on_news()
        soonest = fleet.wake
        for mau in maus:
            soonest = min(soonest, mau.next_wake(now))
        self._alarm.set(soonest)


def ample_stock(plant: Plant, floor: Floor) -> Stock:
    """Return a stock with which no station ever lacks a part."""
    stock = Fleet(plant, floor).stock(0.0)
    boxes = (replace(box, quantity=_AMPLE, blocked=None, dry_at=None) for box in stock.boxes)
    return replace(stock, orders_revision=sys.maxsize, boxes=tuple(boxes))
