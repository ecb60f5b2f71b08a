"""Deciding what each MAU does next: boxes that are due, a transport, or else a charge."""

import math
from collections.abc import Collection
from functools import partial

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from mau_fleet.dispatch import trips
from mau_fleet.dispatch.carrier import Carrier
from mau_fleet.dispatch.charging import Charging
from mau_fleet.dispatch.drafts import Planner
from mau_fleet.dispatch.mau_shifts import MauShifts
from mau_fleet.dispatch.replanner import Replanner
from mau_fleet.dispatch.replenishment import ByThreshold, Predictive
from mau_fleet.dispatch.review import Review
from mau_fleet.dispatch.roster import Roster
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory import events
from mau_fleet.inventory.depletion import Depletion
from mau_fleet.inventory.ledger import Ledger, OpenTrip


class Dispatcher:
    """Asks the supply policy which boxes are due, and gives them to the MAUs that can work."""

    def __init__(
        self, plant: Plant, floor: Floor, ledger: Ledger, record: events.Recorder, planner: Planner
    ) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self._record, self._planner = record, planner
        self._real_robots = {mau.id for mau in floor.maus if not mau.is_simulated}
        self.depletion = Depletion(plant, floor, ledger)
        self.charging = Charging(floor, ledger, record)
        self.review = Review(ledger, record)
        self.shifts = MauShifts(plant)
        self._roster = Roster(ledger, record)
        self._carrier = Carrier(ledger, self.charging, self._roster)
        self.step_began = self._roster.step_began
        self.wake = math.inf
        """When to dispatch again, even if nothing happens."""
        self.update_routes()

    def update_routes(self) -> None:
        """Recompute the travel times, after a lane has closed or opened or the faults changed."""
        ledger = self._ledger
        self.travel = TravelTimes(self._floor, ledger.closed, tuple(ledger.faults))
        self._policy = (
            Predictive(self._plant, self._floor, ledger, self.depletion, self.travel)
            if self._plant.supply.policy == "predictive"
            else ByThreshold(ledger, self.depletion)
        )
        self._replanner = Replanner(
            self._plant.supply,
            ledger,
            self.travel,
            self._planner,
            self._policy,
            self.depletion,
            self.charging,
            self.review,
            self._roster,
        )

    def dispatch(self, now: float, unavailable: Collection[str]) -> None:
        """Plan trips for the boxes that are due and the transports, and send idle MAUs to charge.

        A MAU whose shift has ended finishes its trip, and may still go to charge.
        """
        self.depletion.orders.observe(now, self.shifts.clock)
        for mau in unavailable:
            self._release_work(mau)
        absent = {*unavailable, *self.shifts.off_shift(now), *self.travel.failed}
        working = [mau for mau in self.travel.mau if mau not in absent]
        en_route = self._boxes_en_route(unavailable)
        free_at = partial(self._roster.free_at, now, self.travel, working)
        requested, wake = self._policy.due_boxes(now, en_route, free_at, self.shifts.next_gap(now))
        self.wake = min(wake, self.shifts.next_change(now))
        charged = [mau for mau in working if mau not in self.charging.targets]
        if self._ledger.transports.open:
            urgent = any(map(self._is_empty, (*requested, *en_route)))
            kept = self._carrier.go_first(now, self.travel, charged, box_is_empty=urgent)
            self._replanner.replan(now, requested, en_route, charged, kept)
            self._carrier.use_idle(now, self.travel, charged)
        else:
            self._replanner.replan(now, requested, en_route, charged)
        if not self.charging.batteries:
            return
        if not self.charging.targets.keys().isdisjoint(charged):
            self.dispatch(now, unavailable)  # The others take the boxes of one that must charge.
            return
        self._send_to_chargers(now, unavailable)
        if self.charging.check_ranges(self.travel):
            self.update_routes()
            self.dispatch(now, unavailable)

    def check_battery(self, mau: str, place: str) -> None:
        """End the trip of a MAU that stands at a place and could not charge after its next stop."""
        trip = self._ledger.trip_of(mau)
        travel = self.travel
        # If its next step is here, the news that it has done that is still on its way.
        leaves = trip and not trip.charges and trip.steps[trip.done].place != place
        if trip and leaves and (start := travel.start(mau, place)):
            ahead = trip.steps[trip.done : trip.firm]
            seconds = travel.duration(mau, start, ahead)
            if self.charging.must_abort(travel, mau, seconds, ahead[-1].place):
                self._record(events.TripDropped(trip.id))
                self.charging.require_charge(mau)

    def _is_empty(self, box: str) -> bool:
        """Return whether a box lacks the parts for a unit, and a MAU could bring them."""
        ledger, served = self._ledger, self.travel.boxes[box]
        lacks = ledger.boxes[box] < self.depletion.rules[box].unit_need
        stocked = ledger.markets[served.market, served.part] > ledger.boxes[box]
        return lacks and stocked and bool(self.travel.capable[box])

    def _release_work(self, mau: str) -> None:
        """Free for other MAUs the work that an unavailable one has not begun."""
        if trip := self._ledger.trip_of(mau):
            loading = trip.steps[-1].transport and trip.done
            aboard = self._ledger.cargo[mau] or self._ledger.transports.aboard(mau)
            if aboard or loading or self._may_have_loaded(trip):
                self._roster.revise(trip, (), {})
            else:
                self._record(events.TripDropped(trip.id))

    def _may_have_loaded(self, trip: OpenTrip) -> bool:
        """Return whether a real robot has been let to a dock, where it goes on unheard."""
        held = self._ledger.reservations[trip.mau].places
        at_dock = any(step.subject and step.place in held for step in trip.steps[: trip.firm])
        return at_dock and trip.mau in self._real_robots

    def _boxes_en_route(self, unavailable: Collection[str]) -> set[str]:
        en_route: set[str] = set()
        for trip in self._ledger.trips.values():
            if trip.mau not in unavailable:
                en_route.update(trip.loads)
        for mau, cargo in self._ledger.cargo.items():
            if cargo and mau not in unavailable and mau not in self.charging.targets:
                index = self.travel.mau[mau]
                full = (box for box, carried in cargo.items() if carried.full)
                en_route.update(box for box in full if index in self.travel.capable[box])
        return en_route

    def _send_to_chargers(self, now: float, unavailable: Collection[str]) -> None:
        charging, ledger = self.charging, self._ledger
        for mau in sorted(charging.levels, key=charging.levels.__getitem__):
            if mau in unavailable:
                continue
            if trip := ledger.trip_of(mau):
                if trip.charges and trip.done and mau in charging.targets:
                    self.wake = min(self.wake, now + max(charging.time_to_target(mau), 1.0))
            elif (start := self._roster.free_from(self.travel, mau)) and (
                charger := charging.charger_for(self.travel, mau, start, self.wake - now)
            ):
                self._roster.begin(now, mau, start, trips.charge_at(charger), {})
