"""Keeping the trips under way as they are, unless a new plan is really better."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cell_model.plant.floor import Box
from cell_model.plant.supply_rules import Weights
from cell_model.state.supply import StepAction
from mau_fleet.dispatch import trips
from mau_fleet.dispatch.drafts import Draft, Due
from mau_fleet.dispatch.travel_times import TravelTimes

_LEAST_GAIN = 0.05
"""The share of the lateness, or else of the cost, that a plan must save to revise more trips."""

_LEAST_SECONDS = 1.0
"""Less lateness than this counts as none."""


class _Score(NamedTuple):
    lateness: float
    time: float
    distance: float


def steadier_plan(
    travel: TravelTimes, planned: Sequence[Draft], due: Due, weights: Weights
) -> Sequence[Draft]:
    """Return the planner's drafts, or others that serve the same boxes and revise fewer trips."""
    if not (revisions := _revisions(planned)):
        return planned
    steady = _least_change(travel, planned)
    if steady is None or _revisions(steady) >= revisions:
        return planned
    gains = _is_real_gain(_score(travel, steady, due), _score(travel, planned, due), weights)
    return planned if gains else steady


def _revisions(drafts: Sequence[Draft]) -> int:
    return sum(one.steps() != one.trip.steps[one.trip.firm :] for one in drafts if one.trip)


def _least_change(travel: TravelTimes, planned: Sequence[Draft]) -> list[Draft] | None:
    """Return drafts in which each trip keeps its order, and takes its further boxes at the end.

    A free MAU does as planned. Return None if a box on board must now go elsewhere.
    """
    unplaced = {box for draft in planned if draft.trip for box in draft.new_boxes()}
    kept: dict[str, list[Box]] = {}
    for draft in planned:
        if trip := draft.trip:
            index = travel.mau[draft.mau]
            visits = trips.visits_in(trip.steps[trip.firm :], travel.boxes)
            if _visits_with_cargo(draft, visits) != _visits_with_cargo(draft, draft.visits):
                return None
            own = {box.id for box in visits if box.id not in draft.aboard}
            own = {box for box in (own & unplaced) - draft.excluded if index in travel.capable[box]}
            kept[draft.mau] = [box for box in visits if box.id in own or box.id in draft.aboard]
            unplaced -= own
    for draft in planned:
        for box in draft.new_boxes():
            if box in unplaced:
                # At its market, its station and its market again.
                kept[draft.mau] += [travel.boxes[box]] * 3
    return [replace(draft, visits=kept.get(draft.mau, draft.visits)) for draft in planned]


def _visits_with_cargo(draft: Draft, visits: Sequence[Box]) -> Counter[str]:
    return Counter(box.id for box in visits if box.id in draft.aboard)


def _score(travel: TravelTimes, drafts: Sequence[Draft], due: Due) -> _Score:
    lateness = end = metres = 0.0
    for draft in drafts:
        here, clock = draft.place, draft.ready
        for step in draft.steps():
            clock += travel.duration(draft.mau, here, (step,))
            metres += travel.site.distance[travel.stop[here], travel.stop[step.place]]
            here = step.place
            end = max(end, clock)
            if step.action is StepAction.UNLOAD_FULL and here == travel.boxes[step.box].station:
                # What a station has waited so far is the same under any plan.
                lateness += max(clock - max(due(step.box), 0.0), 0.0)
    return _Score(lateness, end, metres)


def _is_real_gain(old: _Score, new: _Score, weights: Weights) -> bool:
    if abs(old.lateness - new.lateness) >= max(_LEAST_GAIN * new.lateness, _LEAST_SECONDS):
        return new.lateness < old.lateness
    time = 1 - new.time / old.time if old.time else 0.0
    distance = 1 - new.distance / old.distance if old.distance else 0.0
    gain = (weights.time * time + weights.distance * distance) / (weights.time + weights.distance)
    return gain >= _LEAST_GAIN
