"""Giving MAUs their trips, and planning them anew as boxes and faults arrive."""

import math
from collections.abc import Callable, Collection

from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.plant.shelves import fits
from cell_model.state.supply import StepAction
from mau_fleet.dispatch import drafts, trips
from mau_fleet.dispatch.charging import Charging
from mau_fleet.dispatch.drafts import Draft, Planner
from mau_fleet.dispatch.mau_shifts import MauShifts
from mau_fleet.dispatch.replenishment import ByThreshold, Predictive
from mau_fleet.dispatch.review import Review
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory import events
from mau_fleet.inventory.depletion import Depletion
from mau_fleet.inventory.ledger import Ledger, OpenTrip

_MOST_STEPS = 120
"""A trip takes no more boxes once it is this long, so that a busy MAU's trips still end."""


class Dispatcher:
    """Changes only the steps that are not firm yet. A box on a MAU stays on that MAU."""

    def __init__(
        self,
        plant: Plant,
        floor: Floor,
        ledger: Ledger,
        record: Callable[[events.Event], None],
        planner: Planner,
    ) -> None:
        self._plant, self._floor, self._ledger = plant, floor, ledger
        self._record, self._planner = record, planner
        self._boxes = {box.id: box for box in floor.boxes}
        self._needs = {box.id: plant.unit_need(box) for box in floor.boxes}
        self._thresholds = {box.id: plant.threshold(box) for box in floor.boxes}
        self._fitting: dict[tuple[str, ...], bool] = {}
        self.depletion = Depletion(plant, floor, ledger)
        self.charging = Charging(floor, ledger, record)
        self.review = Review(ledger, record)
        self.shifts = MauShifts(plant)
        self.step_began: dict[str, float] = {}
        """By MAU, when it took up its present step."""
        self._set_off_from: dict[str, str] = {}
        self.wake = math.inf
        """When to dispatch again, even without news."""
        self.survey()

    def survey(self) -> None:
        """Take in that lanes have been closed or opened, or that the faults have changed."""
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
        """Send for the boxes that are due, and send idle MAUs to charge.

        A MAU whose shift has ended finishes its trip, and may still go to charge.
        """
        for mau in unavailable:
            self._relieve(mau)
        coming = self._coming(unavailable)
        free_at = self._free_at(now, [*unavailable, *self.shifts.off_shift(now)])
        called, wake = self._policy.calls(now, coming, free_at, self.shifts.next_gap(now))
        self.wake = min(wake, self.shifts.next_change(now))
        if called or len(self._floor.maus) > 1 or self.review.trips or self._has_stray_cargo():
            self._replan(now, called, coming, unavailable)
        if self.charging.batteries:
            self._charge(now, unavailable)

    def check_battery(self, mau: str, place: str) -> None:
        """End the trip of a MAU that stands at a place and could not charge after its next stop."""
        trip, travel = self._ledger.trip_of(mau), self.travel
        if trip and not trip.charges and (start := travel.start(mau, place)):
            ahead = trip.steps[trip.done : trip.firm]
            seconds = travel.duration(mau, start, ahead)
            if self.charging.must_break_off(travel, mau, seconds, ahead[-1].place):
                self._record(events.TripDropped(trip.id))
                self.charging.hold_back(mau)

    def _relieve(self, mau: str) -> None:
        """Free for others what a MAU that cannot work has not begun."""
        if trip := self._ledger.trip_of(mau):
            if not self._ledger.cargo[mau]:
                self._record(events.TripDropped(trip.id))
            elif trip.firm < len(trip.steps):
                self._record(events.TripRevised(trip.id, trip.firm, (), self._firm_loads(trip)))

    def _coming(self, unavailable: Collection[str]) -> set[str]:
        coming: set[str] = set()
        for trip in self._ledger.trips.values():
            if trip.mau not in unavailable:
                coming.update(trip.loads)
        for mau, cargo in self._ledger.cargo.items():
            if cargo and mau not in unavailable and mau not in self.charging.targets:
                index, able = self.travel.mau[mau], self.travel.able
                coming.update(box for box, on in cargo.items() if on.full and index in able[box])
        return coming

    def _has_stray_cargo(self) -> bool:
        ledger = self._ledger
        for mau, cargo in ledger.cargo.items():
            if cargo and ((trip := ledger.trip_of(mau)) is None or trip.charges):
                return True
        return False

    def _free_at(self, now: float, unavailable: Collection[str]) -> float:
        busy, crew = 0.0, 0
        for mau in self._floor.maus:
            if mau.id not in unavailable and mau.id not in self.travel.held:
                crew += 1
                if trip := self._ledger.trip_of(mau.id):
                    busy += self._time_left(now, trip, len(trip.steps))
        return now + busy / (crew or 1)

    def _time_left(self, now: float, trip: OpenTrip, end: int) -> float:
        """Return the seconds until a trip has done so many steps."""
        mau, steps, done, travel = trip.mau, trip.steps, trip.done, self.travel
        here = steps[done - 1].place if done else self._set_off_from.get(mau, mau)
        spent = now - self.step_began.get(mau, now)
        first = travel.duration(mau, here, steps[done : done + 1])
        rest = travel.duration(mau, steps[done].place, steps[done + 1 : end])
        return min(max(first - spent, 0.0) + rest, 1e6)

    def _draft(self, now: float, mau: str) -> Draft | None:
        """Return where a MAU is free for new steps, if it is."""
        ledger, trip = self._ledger, self._ledger.trip_of(mau)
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
        if self._plant.supply.review or trip.approved or place not in self.travel.reach[mau]:
            return None
        ahead = trip.steps[trip.done : firm]
        barred = {*aboard, *(step.box for step in ahead)}
        aboard = trips.aboard_after(aboard, ahead, self._boxes)
        return Draft(mau, trip, place, self._time_left(now, trip, firm), aboard, barred)

    def _firm_loads(self, trip: OpenTrip) -> dict[str, int]:
        loose = {s.box for s in trip.steps[trip.firm :] if s.action is StepAction.LOAD_FULL}
        return {box: parts for box, parts in trip.loads.items() if box not in loose}

    def _replan(
        self, now: float, called: list[str], coming: set[str], unavailable: Collection[str]
    ) -> None:
        ledger, able = self._ledger, self.travel.able
        kept = {trip.id: trip.loads for trip in ledger.trips.values()}
        called = [box for box in called if able[box] and self._load(box, kept)]
        maus = (mau.id for mau in self._floor.maus if mau.id not in unavailable)
        crew = [draft for mau in maus if (draft := self._draft(now, mau))]
        # A step that is done calls for no new plan, unless it has freed a MAU or a box.
        occasion = (
            {box: [draft.mau for draft in crew if box not in draft.barred] for box in called},
            [(draft.mau, draft.trip and draft.trip.id) for draft in crew],
            ledger.trips_planned,
        )
        if occasion in self._recent_occasions(crew):
            return
        self.review.trips = []
        if not called and all(draft.trip for draft in crew):
            self._planned_for.append(occasion)
            return
        loose = []
        for draft in crew:
            if trip := draft.trip:
                kept[trip.id] = self._firm_loads(trip)
                loose += [box for box in trip.loads if box not in kept[trip.id]]
        dry_at = self.depletion.dry_at(now)

        def due(box: str) -> float:
            lacking = ledger.boxes[box] < self._needs[box]
            return dry_at.get(box, now if lacking else math.inf) - now

        kept[""] = loads = {}
        for box in sorted(dict.fromkeys([*loose, *called]), key=due):
            if parts := self._load(box, kept):
                loads[box] = parts
        if not drafts.plan(self._planner, self.travel, self._boxes, crew, list(loads), due):
            return
        for draft in crew:
            if draft.trip is None and not self._fill(now, draft, kept, coming, due):
                return
        held_back = [draft for draft in crew if not self._trim(draft)]
        for draft in crew:
            self._adopt(now, draft, {box: loads[box] for box in draft.new_boxes()})
        self._planned_for.append(occasion)
        if held_back:
            self.dispatch(now, unavailable)

    def _recent_occasions(self, crew: list[Draft]) -> list[object]:
        """Return the occasion of the last plan, and those of revisions since a step was done.

        A full trip may trade one box for another, which is then called in its turn, without end.
        """
        done = sum(trip.done for trip in self._ledger.trips.values())
        if done != self._steps_done or not any(draft.trip for draft in crew):
            self._planned_for, self._steps_done = self._planned_for[-1:], done
        return self._planned_for

    def _load(self, name: str, kept: dict[str, dict[str, int]]) -> int:
        """Return how many parts to bring to a box, or 0 if too few can be had to be worth it."""
        box, level = self._boxes[name], self._ledger.boxes[name]
        free = self._ledger.markets[box.market, box.part]
        for loads in kept.values():
            for other, parts in loads.items():
                if self._boxes[other].part == box.part and self._boxes[other].market == box.market:
                    free -= parts
        # A box that arrives low would be sent for again at once, so it goes only to a dry station.
        least = level if level < self._needs[name] else max(level, self._thresholds[name])
        load = min(box.capacity, free)
        return load if load > least else 0

    def _fill(
        self,
        now: float,
        draft: Draft,
        kept: dict[str, dict[str, int]],
        coming: set[str],
        due: Callable[[str], float],
    ) -> bool:
        """Add boxes that are due soon to a new trip, while all of its boxes fit at once."""
        boxes, loads, taken = self._boxes, kept[""], draft.new_boxes()
        index, before = self.travel.mau[draft.mau], len(taken)
        markets = {boxes[box].market for box in taken}
        for box in self._policy.fillers(now, markets, {*coming, *loads, *draft.barred}):
            load = (draft.mau, *sorted(boxes[one].type for one in (*draft.aboard, *taken, box)))
            if load not in self._fitting:
                self._fitting[load] = fits(self.travel.site.shelves[index], load[1:])
            able = self._fitting[load] and index in self.travel.able[box]
            if able and (parts := self._load(box, kept)):
                loads[box] = parts
                taken.append(box)
        return len(taken) == before or drafts.plan(
            self._planner, self.travel, boxes, [draft], taken, due
        )

    def _trim(self, draft: Draft) -> bool:
        """Cut a draft down to what its battery allows. Return False if the MAU must charge."""
        mau, charging, cut = draft.mau, self.charging, False
        firm = draft.trip.firm if draft.trip else 0
        while steps := draft.steps():
            seconds = draft.ready + self.travel.duration(mau, draft.place, steps)
            new = draft.new_boxes()
            affordable = charging.affords(self.travel, mau, seconds, steps[-1].place)
            # Estimates are cautious, and the plant's check has shown that one box takes one charge.
            lone = not affordable and not draft.trip and len(new) <= 1 and charging.is_full(mau)
            if lone or (affordable and (firm + len(steps) <= _MOST_STEPS or not new)):
                return True
            cut = True
            if new:
                draft.give_up(new[-1])
            elif draft.trip:
                return True
            else:
                draft.visits = []
        if cut and not draft.trip:
            charging.hold_back(mau)
        return bool(draft.trip) or not cut

    def _adopt(self, now: float, draft: Draft, loads: dict[str, int]) -> None:
        steps, trip = draft.steps(), draft.trip
        if trip:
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
        self._record(
            events.TripPlanned(f"trip-{self._ledger.trips_planned + 1}", mau, steps, loads)
        )
        self.step_began[mau], self._set_off_from[mau] = now, start

    def _charge(self, now: float, unavailable: Collection[str]) -> None:
        charging, ledger = self.charging, self._ledger
        for mau in sorted(charging.levels, key=charging.levels.__getitem__):
            if mau in unavailable:
                continue
            if trip := ledger.trip_of(mau):
                if trip.charges and trip.done and mau in charging.targets:
                    self.wake = min(self.wake, now + max(charging.until_fit(mau), 1.0))
            elif (start := self.travel.start(mau, ledger.reservations[mau].places[-1])) and (
                charger := charging.charger_for(self.travel, mau, start, self.wake - now)
            ):
                self._begin(now, mau, start, trips.charge_at(charger), {})
