"""Giving MAUs their trips, and planning them anew as boxes and faults arrive."""

import math
from collections.abc import Collection

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.plant.shelves import fits
from cell_model.state.supply import StepAction
from mau_fleet.dispatch import trips
from mau_fleet.dispatch.charging import Charging
from mau_fleet.dispatch.drafts import Draft, Due, Planner, plan_visits
from mau_fleet.dispatch.mau_shifts import MauShifts
from mau_fleet.dispatch.replenishment import ByThreshold, Predictive
from mau_fleet.dispatch.review import Review
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory import events
from mau_fleet.inventory.depletion import Depletion
from mau_fleet.inventory.ledger import Ledger, OpenTrip

_MOST_STEPS = 120
"""A trip takes no more boxes once it is this long, so that a busy MAU's trips still end."""

_Reserved = dict[str, dict[str, int]]
"""The parts reserved at the markets, by trip and then box."""
_NEW = ""
"""Stands for a trip's id, for the loads that are being planned."""


class Dispatcher:
    """Changes only the steps that are not firm yet. A box on a MAU stays on that MAU."""

    def __init__(
        self, plant: Plant, floor: Floor, ledger: Ledger, record: events.Recorder, planner: Planner
    ) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self._record, self._planner = record, planner
        self._rules = {box.id: plant.reorder_rule(box) for box in floor.boxes}
        self._fitting: dict[tuple[str, ...], bool] = {}
        self.depletion = Depletion(plant, floor, ledger)
        self.charging = Charging(floor, ledger, record)
        self.review = Review(ledger, record)
        self.shifts = MauShifts(plant)
        self.step_began: dict[str, float] = {}
        """By MAU, when it began its present step."""
        self._started_from: dict[str, str] = {}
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
        self._planned_for: list[object] = []
        self._steps_done = 0

    def dispatch(self, now: float, unavailable: Collection[str]) -> None:
        """Plan trips for the boxes that are due, and send idle MAUs to charge.

        A MAU whose shift has ended finishes its trip, and may still go to charge.
        """
        self.depletion.orders.observe(now, self.shifts.clock)
        for mau in unavailable:
            self._release_work(mau)
        en_route = self._boxes_en_route(unavailable)
        free_at = self._free_at(now, [*unavailable, *self.shifts.off_shift(now)])
        requested, wake = self._policy.due_boxes(now, en_route, free_at, self.shifts.next_gap(now))
        self.wake = min(wake, self.shifts.next_change(now))
        several_maus = len(self._floor.maus) > 1
        if requested or several_maus or self.review.trips or self._has_cargo_without_trip():
            self._replan(now, requested, en_route, unavailable)
        if self.charging.batteries:
            self._send_to_chargers(now, unavailable)
            if self.charging.check_ranges(self.travel):
                self.update_routes()
                self.dispatch(now, unavailable)

    def check_battery(self, mau: str, place: str) -> None:
        """End the trip of a MAU that stands at a place and could not charge after its next stop."""
        trip = self._ledger.trip_of(mau)
        travel = self.travel
        if trip and not trip.charges and (start := travel.start(mau, place)):
            ahead = trip.steps[trip.done : trip.firm]
            seconds = travel.duration(mau, start, ahead)
            if self.charging.must_abort(travel, mau, seconds, ahead[-1].place):
                self._record(events.TripDropped(trip.id))
                self.charging.require_charge(mau)

    def _release_work(self, mau: str) -> None:
        """Free for other MAUs the work that an unavailable one has not begun."""
        if trip := self._ledger.trip_of(mau):
            if not self._ledger.cargo[mau]:
                self._record(events.TripDropped(trip.id))
            elif trip.firm < len(trip.steps):
                self._record(events.TripRevised(trip.id, trip.firm, (), self._firm_loads(trip)))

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

    def _has_cargo_without_trip(self) -> bool:
        ledger = self._ledger
        for mau, cargo in ledger.cargo.items():
            if cargo and ((trip := ledger.trip_of(mau)) is None or trip.charges):
                return True
        return False

    def _free_at(self, now: float, unavailable: Collection[str]) -> float:
        busy = 0.0
        working = 0
        for mau in self._floor.maus:
            if mau.id not in unavailable and mau.id not in self.travel.failed:
                working += 1
                if trip := self._ledger.trip_of(mau.id):
                    busy += self._time_left(now, trip, len(trip.steps))
        return now + busy / (working or 1)

    def _time_left(self, now: float, trip: OpenTrip, end: int) -> float:
        """Return the seconds until a trip has done its first `end` steps."""
        mau, steps, done, travel = trip.mau, trip.steps, trip.done, self.travel
        here = steps[done - 1].place if done else self._started_from.get(mau, mau)
        spent = now - self.step_began.get(mau, now)
        first = travel.duration(mau, here, steps[done : done + 1])
        rest = travel.duration(mau, steps[done].place, steps[done + 1 : end])
        return min(max(first - spent, 0.0) + rest, 1e6)

    def _draft(self, now: float, mau: str) -> Draft | None:
        """Return where and when a MAU is free for new steps, or None if it can take none."""
        ledger = self._ledger
        trip = ledger.trip_of(mau)
        if mau in self.charging.targets or (trip and trip.charges and not trip.done):
            return None
        if mau in self.shifts.off_shift(now):
            return None
        aboard = {box: cargo.full for box, cargo in ledger.cargo[mau].items()}
        if trip is None or trip.charges:
            place = self.travel.start(mau, ledger.reservations[mau].places[-1])
            return Draft(mau, None, place, 0.0, aboard, set(aboard)) if place else None
        firm = trip.firm
        place = trip.steps[firm - 1].place
        if self._plant.supply.review or trip.approved or place not in self.travel.reachable[mau]:
            return None
        ahead = trip.steps[trip.done : firm]
        excluded = {*aboard, *(step.box for step in ahead)}
        aboard = trips.aboard_after(aboard, ahead, self.travel.boxes)
        return Draft(mau, trip, place, self._time_left(now, trip, firm), aboard, excluded)

    def _firm_loads(self, trip: OpenTrip) -> dict[str, int]:
        movable = {s.box for s in trip.steps[trip.firm :] if s.action is StepAction.LOAD_FULL}
        return {box: parts for box, parts in trip.loads.items() if box not in movable}

    def _replan(
        self, now: float, requested: list[str], en_route: set[str], unavailable: Collection[str]
    ) -> None:
        ledger = self._ledger
        reserved = {trip.id: trip.loads for trip in ledger.trips.values()}
        capable = self.travel.capable
        requested = [box for box in requested if capable[box] and self._load_size(box, reserved)]
        maus = (mau.id for mau in self._floor.maus if mau.id not in unavailable)
        drafts = [draft for mau in maus if (draft := self._draft(now, mau))]
        # A finished step needs no new plan, unless it has freed a MAU or a box.
        inputs = (
            {box: [d.mau for d in drafts if box not in d.excluded] for box in requested},
            [(draft.mau, draft.trip and draft.trip.id) for draft in drafts],
            ledger.trips_planned,
        )
        self._forget_old_plans(drafts)
        if inputs in self._planned_for:
            return
        self.review.trips = []
        if not requested and all(draft.trip for draft in drafts):
            self._planned_for.append(inputs)
            return
        movable = []
        for draft in drafts:
            if trip := draft.trip:
                reserved[trip.id] = self._firm_loads(trip)
                movable += [box for box in trip.loads if box not in reserved[trip.id]]
        dry_at = self.depletion.dry_at(now)

        def due(box: str) -> float:
            lacking = ledger.boxes[box] < self._rules[box].unit_need
            return dry_at.get(box, now if lacking else math.inf) - now

        reserved[_NEW] = loads = {}
        for box in sorted(dict.fromkeys([*movable, *requested]), key=due):
            if parts := self._load_size(box, reserved):
                loads[box] = parts
        if not plan_visits(self._planner, self.travel, drafts, list(loads), due):
            return
        for draft in drafts:
            if draft.trip is None and not self._fill_shelves(now, draft, reserved, en_route, due):
                return
        must_charge = [draft for draft in drafts if not self._fit_to_battery(draft)]
        for draft in drafts:
            self._commit(now, draft, {box: loads[box] for box in draft.new_boxes()})
        self._planned_for.append(inputs)
        if must_charge:
            self.dispatch(now, unavailable)

    def _forget_old_plans(self, drafts: list[Draft]) -> None:
        """Forget the inputs of all plans but the last, once a step is done or no trip is open.

        Until then all count, or a full trip could trade two boxes for each other without end.
        """
        done = sum(trip.done for trip in self._ledger.trips.values())
        if done != self._steps_done or not any(draft.trip for draft in drafts):
            self._planned_for = self._planned_for[-1:]
            self._steps_done = done

    def _load_size(self, name: str, reserved: _Reserved) -> int:
        """Return how many parts to bring to a box, or 0 if too few are in stock to be worth it."""
        boxes = self.travel.boxes
        box = boxes[name]
        free = self._ledger.markets[box.market, box.part]
        for loads in reserved.values():
            for other, parts in loads.items():
                if boxes[other].part == box.part and boxes[other].market == box.market:
                    free -= parts
        load = min(box.capacity, free)
        return load if load >= self._rules[name].least_refill(self._ledger.boxes[name]) else 0

    def _fill_shelves(
        self, now: float, draft: Draft, reserved: _Reserved, en_route: set[str], due: Due
    ) -> bool:
        """Add boxes that are due soon to a new trip, while all of its boxes fit at once."""
        boxes = self.travel.boxes
        loads = reserved[_NEW]
        taken = draft.new_boxes()
        index = self.travel.mau[draft.mau]
        markets = {boxes[box].market for box in taken}
        for box in self._policy.fillers(now, markets, {*en_route, *loads, *draft.excluded}):
            load = (draft.mau, *sorted(boxes[one].type for one in (*draft.aboard, *taken, box)))
            if load not in self._fitting:
                self._fitting[load] = fits(self.travel.site.shelves[index], load[1:])
            possible = self._fitting[load] and index in self.travel.capable[box]
            if possible and (parts := self._load_size(box, reserved)):
                loads[box] = parts
                taken.append(box)
        if taken == draft.new_boxes():
            return True
        return plan_visits(self._planner, self.travel, [draft], taken, due)

    def _fit_to_battery(self, draft: Draft) -> bool:
        """Cut a draft down to what its battery allows. Return False if the MAU must charge."""
        mau = draft.mau
        charging = self.charging
        cut = False
        firm = draft.trip.firm if draft.trip else 0
        while steps := draft.steps():
            seconds = draft.ready + self.travel.duration(mau, draft.place, steps)
            new = draft.new_boxes()
            affordable = charging.has_charge_for(self.travel, mau, seconds, steps[-1].place)
            # Estimates are cautious, and the plant's check has shown that one box takes one charge.
            one_box = not affordable and not draft.trip and len(new) <= 1 and charging.is_full(mau)
            if one_box or (affordable and (firm + len(steps) <= _MOST_STEPS or not new)):
                return True
            cut = True
            if new:
                draft.leave_out(new[-1])
            elif draft.trip:
                return True
            else:
                draft.visits = []
        if cut and not draft.trip:
            charging.require_charge(mau)
        return bool(draft.trip) or not cut

    def _commit(self, now: float, draft: Draft, loads: dict[str, int]) -> None:
        steps = draft.steps()
        if trip := draft.trip:
            if steps != trip.steps[trip.firm :]:
                loads = self._firm_loads(trip) | loads
                self._record(events.TripRevised(trip.id, trip.firm, steps, loads))
        elif loads and self._plant.supply.review:
            self.review.trips.append((draft.mau, steps, loads))
        elif steps:
            self._begin(now, draft.mau, draft.place, steps, loads)

    def _begin(
        self, now: float, mau: str, start: str, steps: trips.Steps, loads: dict[str, int]
    ) -> None:
        if charging := self._ledger.trip_of(mau):
            self._record(events.TripDropped(charging.id))
        name = f"trip-{self._ledger.trips_planned + 1}"
        self._record(events.TripPlanned(name, mau, steps, loads))
        self.step_began[mau] = now
        self._started_from[mau] = start

    def _send_to_chargers(self, now: float, unavailable: Collection[str]) -> None:
        charging, ledger = self.charging, self._ledger
        for mau in sorted(charging.levels, key=charging.levels.__getitem__):
            if mau in unavailable:
                continue
            if trip := ledger.trip_of(mau):
                if trip.charges and trip.done and mau in charging.targets:
                    self.wake = min(self.wake, now + max(charging.time_to_target(mau), 1.0))
            elif (start := self.travel.start(mau, ledger.reservations[mau].places[-1])) and (
                charger := charging.charger_for(self.travel, mau, start, self.wake - now)
            ):
                self._begin(now, mau, start, trips.charge_at(charger), {})
