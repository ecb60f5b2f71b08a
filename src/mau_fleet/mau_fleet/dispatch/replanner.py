"""Planning the trips anew, once for each change in the boxes that are due or the MAUs."""

import math
from collections.abc import Collection, Sequence
from functools import cache

from cell_model.plant.shelves import fits
from cell_model.plant.supply_rules import SupplyRules
from mau_fleet.dispatch import trips
from mau_fleet.dispatch.charging import Charging
from mau_fleet.dispatch.drafts import Draft, Due, Planner, most_urgent, plan_visits
from mau_fleet.dispatch.market_loads import MarketLoads
from mau_fleet.dispatch.replenishment import ByThreshold, Predictive
from mau_fleet.dispatch.review import Review
from mau_fleet.dispatch.revisions import steadier_plan
from mau_fleet.dispatch.roster import Roster
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.inventory.depletion import Depletion
from mau_fleet.inventory.ledger import Ledger

_MOST_STEPS = 120
"""A trip takes no more boxes once so many steps are firm, so that a busy MAU's trips still end."""

_HEAD_START = 60.0
"""The seconds by which a box must be more urgent, to take the place of one that has a trip."""


class Replanner:
    """Changes only the steps that are not firm yet. A box on a MAU stays on that MAU."""

    def __init__(
        self,
        rules: SupplyRules,
        ledger: Ledger,
        travel: TravelTimes,
        planner: Planner,
        policy: ByThreshold | Predictive,
        depletion: Depletion,
        charging: Charging,
        review: Review,
        roster: Roster,
    ) -> None:
        self._rules = rules
        self._ledger = ledger
        self._travel = travel
        self._planner = planner
        self._policy = policy
        self._depletion = depletion
        self._charging = charging
        self._review = review
        self._roster = roster
        self._fits = cache(lambda mau, *types: fits(travel.site.shelves[mau], types))
        self._planned_for: object = None
        self._finishing: frozenset[str] = frozenset()

    def replan(
        self,
        now: float,
        due: list[str],
        en_route: set[str],
        maus: Sequence[str],
        finishing: frozenset[str] = frozenset(),
    ) -> None:
        """Give the boxes that are due and not `en_route` to the MAUs that can take work.

        Those that are `finishing` give up the boxes that they are not about to load.
        """
        if finishing != self._finishing:
            self._finishing, self._planned_for = finishing, None
        if due:
            loads = self._market_loads()
            due = [box for box in due if self._travel.capable[box] and loads.size(box)]
        needless = set(filter(self._depletion.is_nearly_full, en_route))
        if self._inputs(due, needless, maus) != self._planned_for:
            self._review.trips = []
            drafts = self._drafts(now, maus)
            if due or needless or finishing or not all(draft.trip for draft in drafts):
                if (left := self._plan(now, drafts, due, en_route, needless)) is None:
                    return
                due = left
            self._planned_for = self._inputs(due, needless, maus)
        # A plan looks only so far ahead, and a battery may have cut it short.
        while due and not self._rules.review:
            free = [mau for mau in maus if self._roster.free_from(self._travel, mau)]
            left = (
                self._plan(now, self._drafts(now, free), due, en_route, needless) if free else due
            )
            if left is None or len(left) == len(due):
                return
            due = left
            self._planned_for = self._inputs(due, needless, maus)

    def _inputs(self, due: list[str], needless: set[str], maus: Sequence[str]) -> object:
        """Return what calls for a new plan. A step's end does only if it frees a MAU or a box."""
        waiting = set(due)
        ledger = self._ledger
        trip_ids = {trip.mau: trip.id for trip in ledger.trips.values() if not trip.charges}
        work = [trip_ids.get(m) or bool(self._roster.free_from(self._travel, m)) for m in maus]
        aboard = [waiting.intersection(ledger.cargo[mau]) for mau in maus] if due else None
        return waiting, needless, maus, work, aboard

    def _market_loads(self) -> MarketLoads:
        return MarketLoads(self._travel.boxes, self._depletion.rules, self._ledger)

    def _drafts(self, now: float, maus: Sequence[str]) -> list[Draft]:
        targets = self._charging.targets
        return [draft for mau in maus if mau not in targets and (draft := self._draft(now, mau))]

    def _draft(self, now: float, mau: str) -> Draft | None:
        """Return where and when a MAU is free for new steps, or None if it can take none."""
        travel, vehicle = self._travel, self._travel.vehicles[mau]
        trip = self._ledger.trip_of(mau)
        aboard = {box: cargo.full for box, cargo in self._ledger.cargo[mau].items()}
        if trip is None or trip.charges:
            place = self._roster.free_from(travel, mau)
            excluded = set(travel.boxes if mau in self._finishing else aboard)
            return Draft(vehicle, None, place, 0.0, aboard, excluded) if place else None
        firm = trip.firm
        place = trip.steps[firm - 1].place
        if self._rules.review or trip.approved or place not in travel.reachable[mau]:
            return None
        ahead = trip.steps[trip.done : firm]
        excluded = {*aboard, *(step.box for step in ahead)}
        if firm >= _MOST_STEPS or mau in self._finishing:
            excluded = set(travel.boxes)
        aboard = trips.aboard_after(aboard, ahead, travel.boxes)
        ready = self._roster.time_left(now, travel, trip, firm)
        return Draft(vehicle, trip, place, ready, aboard, excluded)

    def _plan(
        self,
        now: float,
        drafts: Sequence[Draft],
        requested: list[str],
        en_route: set[str],
        needless: Collection[str],
    ) -> list[str] | None:
        """Plan and commit. Return the boxes left without a trip, or None if the planner is busy.

        The boxes that get a trip are added to `en_route`.
        """
        travel, loads, due = self._travel, self._market_loads(), self._due_times(now)
        urgency = {}
        for draft in drafts:
            for box, parts in draft.trip.movable_loads().items() if draft.trip else ():
                loads.release(box, parts)
                if box not in needless:
                    urgency[box] = due(box) - _HEAD_START
        for box in requested:
            urgency.setdefault(box, due(box))
        wanted = most_urgent(travel, drafts, sorted(urgency, key=urgency.__getitem__), loads.size)
        wanted = [box for box in sorted(wanted, key=due) if loads.reserve(box)]
        if not plan_visits(self._planner, travel, drafts, wanted, due, needless):
            return None
        drafts = steadier_plan(travel, drafts, due, self._rules.weights)
        for draft in drafts:
            boxes = [] if draft.trip else self._fill_shelves(now, draft, loads, en_route)
            if boxes and not plan_visits(self._planner, travel, [draft], boxes, due, needless):
                return None
        placed: set[str] = set()
        for draft in drafts:
            self._charging.fit(travel, draft)
            placed.update(self._commit(now, draft, loads))
        en_route |= placed
        return [box for box in urgency if box not in placed]

    def _due_times(self, now: float) -> Due:
        dry_at, rules, levels = (
            self._depletion.dry_at(now),
            self._depletion.rules,
            self._ledger.boxes,
        )

        def due(box: str) -> float:
            return dry_at.get(box, now if levels[box] < rules[box].unit_need else math.inf) - now

        return due

    def _fill_shelves(
        self, now: float, draft: Draft, loads: MarketLoads, en_route: set[str]
    ) -> list[str]:
        """Return a new trip's boxes with those due soon that fit beside them, if there are any."""
        boxes = self._travel.boxes
        taken = draft.new_boxes()
        added: list[str] = []
        index = self._travel.mau[draft.mau]
        markets = {boxes[box].market for box in taken}
        for box in self._policy.fillers(now, markets, {*en_route, *loads.planned, *draft.excluded}):
            types = sorted(boxes[one].type for one in (*draft.aboard, *taken, *added, box))
            possible = self._fits(index, *types) and index in self._travel.capable[box]
            if possible and loads.reserve(box):
                added.append(box)
        return taken + added if added else []

    def _commit(self, now: float, draft: Draft, planned: MarketLoads) -> Collection[str]:
        """Start, revise or propose a draft's trip. Return the new boxes that are under way."""
        steps = draft.steps()
        loads = {box: planned.planned[box] for box in draft.new_boxes()}
        if draft.trip:
            self._roster.revise(draft.trip, steps, loads)
        elif loads and self._rules.review:
            self._review.trips.append((draft.mau, steps, loads))
            return ()
        elif steps:
            self._roster.begin(now, draft.mau, draft.place, steps, loads)
        return loads
