"""The search of Kousi and others (2018), with a trip as one layer of its tree.

In a trip, one MAU loads some boxes, swaps them all, and returns the empty ones. An alternative is
the next `horizon` trips, drawn at random, and is scored by the mean of `rate` random completions.
The alternative with the best utility is kept, and the search goes on from its end.
"""

import math
from typing import NamedTuple

from mau_fleet.planning.case import DONE, FULL, WANTED, Case, Plan, count_box, count_kept, new_plan
from mau_fleet.planning.packing import has_room
from mau_fleet.planning.primitives import MODULUS, Arena, draw, floats, ints, no_way_penalty
from mau_fleet.planning.problem import Settings
from mau_fleet.planning.tables import Tables

_LATE, _SPAN, _METRES = range(3)
_LATENESS_WEIGHT = 2.0
"""The other two weights add up to 1."""


class _Branch(NamedTuple):
    """The state after some trips. Only the branch that is kept has a whole plan."""

    plan: Plan
    jobs: list[int]
    """The open ones come first."""
    open_jobs: list[int]
    """Their number, as its one entry."""
    place: list[int]
    clock: list[float]
    criteria: list[float]


def sample(
    tables: Tables, case: Case, settings: Settings, random: list[int], plan: Plan, arena: Arena
) -> None:
    """Fill an empty plan."""
    alternatives = settings.alternatives
    kept = _root(case, plan, arena)
    branch = _root(case, new_plan(case, arena), arena)
    trial = _root(case, new_plan(case, arena), arena)
    seeds, scores = ints(alternatives, arena), floats(3 * alternatives, arena)
    replay = ints(1, arena)
    while kept.open_jobs[0]:
        for alternative in range(alternatives):
            # An alternative is stored as its seed. Squaring keeps it out of step with `random`.
            seed = draw(random, MODULUS)
            replay[0] = seeds[alternative] = 1 + seed * seed % (MODULUS - 1)
            _copy_branch(case, kept, branch)
            _add_trips(tables, case, branch, settings.horizon, replay)
            samples = settings.rate if branch.open_jobs[0] else 1
            for criterion in range(3):
                scores[3 * alternative + criterion] = 0.0
            for _ in range(samples):
                _copy_branch(case, branch, trial)
                _add_trips(tables, case, trial, case.jobs, random)
                for criterion in range(3):
                    scores[3 * alternative + criterion] += trial.criteria[criterion] / samples
        replay[0] = seeds[choose(alternatives, scores, case.time_share, case.distance_share)]
        _add_trips(tables, case, kept, settings.horizon, replay)


def choose(count: int, scores: list[float], time_weight: float, distance_weight: float) -> int:
    """Return the best alternative, given the lateness, time and distance of each in turn.

    These are the paper's equations 6 and 7. As printed they prefer the longest trip, so here the
    least utility wins.
    """
    utility = [0.0] * count
    for criterion in range(3):
        weight = (_LATENESS_WEIGHT, time_weight, distance_weight)[criterion]
        low, high = math.inf, -math.inf
        for index in range(count):
            score = scores[3 * index + criterion]
            low, high = min(low, score), max(high, score)
        if high - low > 1e-12 * high:
            for index in range(count):
                utility[index] += weight * (scores[3 * index + criterion] - low) / (high - low)
    best = 0
    for index in range(count):
        if utility[index] < utility[best]:
            best = index
    return best


def _root(case: Case, plan: Plan, arena: Arena) -> _Branch:
    jobs = ints(case.jobs, arena)
    place, clock = ints(case.routes, arena), floats(case.routes, arena)
    root = _Branch(plan, jobs, ints(1, arena), place, clock, floats(3, arena))
    for job in range(case.jobs):
        if case.stage[job] != DONE:
            jobs[root.open_jobs[0]] = job
            root.open_jobs[0] += 1
    for route in range(case.routes):
        place[route], clock[route] = case.origin[route], case.ready[route]
    return root


def _copy_branch(case: Case, source: _Branch, target: _Branch) -> None:
    target.open_jobs[0] = source.open_jobs[0]
    for index in range(source.open_jobs[0]):
        target.jobs[index] = source.jobs[index]
    for route in range(case.routes):
        target.place[route], target.clock[route] = source.place[route], source.clock[route]
        target.plan.length[route] = source.plan.length[route]
    for criterion in range(3):
        target.criteria[criterion] = source.criteria[criterion]


def _add_trips(tables: Tables, case: Case, branch: _Branch, trips: int, random: list[int]) -> None:
    """Add random trips, each for a random open job and the first free MAU that may take it."""
    for _ in range(trips):
        before = branch.open_jobs[0]
        if not before:
            return
        index = draw(random, before)
        route = -1
        for other in range(case.routes):
            if case.allowed[branch.jobs[index] * case.routes + other] and (
                route < 0 or branch.clock[other] < branch.clock[route]
            ):
                route = other
        _choose_boxes(tables, case, branch, route, index, random)
        for stage in range(DONE):
            _visit_all(tables, case, branch, route, stage, before, random)


def _choose_boxes(
    tables: Tables, case: Case, branch: _Branch, route: int, first: int, random: list[int]
) -> None:
    """Choose a trip's jobs at random. A MAU's first trip includes the boxes on board."""
    jobs, left, mau = branch.jobs, branch.open_jobs[0], case.mau[route]
    key = count_kept(tables, case, route)
    if not branch.plan.length[route]:
        for index in range(left - 1, -1, -1):
            job = jobs[index]
            if case.stage[job] != WANTED and case.allowed[job * case.routes + route]:
                key += count_box(tables, case, job, 1)
                left -= 1
                jobs[index], jobs[left] = jobs[left], job
    for attempt in range(1 + draw(random, 2 * min(tables.most_boxes[mau], case.jobs))):
        if not left:
            break
        index = first if attempt == 0 and left == branch.open_jobs[0] else draw(random, left)
        job = jobs[index]
        if case.allowed[job * case.routes + route]:
            key += count_box(tables, case, job, 1)
            if has_room(tables, mau, case.counts, key):
                left -= 1
                jobs[index], jobs[left] = jobs[left], job
            else:
                key += count_box(tables, case, job, -1)
    branch.open_jobs[0] = left


def _visit_all(
    tables: Tables, case: Case, branch: _Branch, route: int, stage: int, end: int, random: list[int]
) -> None:
    """Take the trip's boxes through one stage in random order, but finish each place in one go."""
    jobs, plan, criteria = branch.jobs, branch.plan, branch.criteria
    matrix = case.mau[route] * tables.places * tables.places
    for index in range(branch.open_jobs[0], end):
        pick = index + draw(random, end - index)
        for other in range(index, end):
            if case.place[3 * jobs[other] + stage] == branch.place[route]:
                pick = other
                break
        job = jobs[pick]
        jobs[pick], jobs[index] = jobs[index], job
        if case.stage[job] > stage:
            continue
        leg = branch.place[route] * tables.places + case.place[3 * job + stage]
        branch.place[route] = case.place[3 * job + stage]
        branch.clock[route] += tables.travel[matrix + leg] + tables.handling_time
        if stage == FULL:
            branch.clock[route] += tables.handling_time
            criteria[_LATE] += max(0.0, branch.clock[route] - case.due[job])
        criteria[_LATE] += no_way_penalty(tables.distance[leg])
        criteria[_SPAN] = max(criteria[_SPAN], branch.clock[route])
        criteria[_METRES] += tables.distance[leg]
        plan.visits[3 * case.jobs * route + plan.length[route]] = 3 * job + stage
        plan.length[route] += 1
