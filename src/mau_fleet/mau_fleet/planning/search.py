"""Ruin and recreate: take a few related jobs out, put each back where it goes best, and repeat.

The jobs are those of a few short strings of visits. A step that makes the plan a little worse is
accepted, by a margin that falls to nothing.
"""

import math
from typing import NamedTuple

from mau_fleet.planning import insertion
from mau_fleet.planning.case import DONE, WANTED, Case, Plan, new_plan
from mau_fleet.planning.insertion import FOUND, GAPS, LATE, METRES, SECONDS, Scan
from mau_fleet.planning.primitives import (
    LATENESS_TOLERANCE,
    MODULUS,
    Arena,
    draw,
    floats,
    ints,
    is_better,
)
from mau_fleet.planning.tables import Tables

_MOST_STRINGS = 5
_LONGEST_STRING = 3
_MOST_DRAWS = 8
"""A further string starts at the nearest of up to this many random jobs."""
_MARGIN = 0.4
"""How much worse a step may be at first, in mean costs of a job."""
_MEAN_END_WEIGHT = 2.0
"""The routes' mean end guides the search too, because few steps change the last end."""


class _State(NamedTuple):
    plan: Plan
    route_of: list[int]
    """By job; -1 while it is in no route."""
    out: list[int]
    """The jobs that wait to be put back."""
    late: list[float]
    end: list[float]
    metres: list[float]
    gaps: list[int]
    scan: Scan


def search(
    tables: Tables, case: Case, steps: int, random: list[int], best: Plan, arena: Arena
) -> None:
    """Fill an empty plan with the best one found in this many steps."""
    jobs, routes = case.jobs, case.routes
    plan, current = new_plan(case, arena), new_plan(case, arena)
    active, route_of, out = ints(jobs, arena), ints(jobs, arena), ints(jobs, arena)
    late, end, metres = floats(routes, arena), floats(routes, arena), floats(routes, arena)
    scan = insertion.new_scan(case, arena)
    state = _State(plan, route_of, out, late, end, metres, ints(3, arena), scan)
    count = _queue_jobs(case, state)
    for index in range(count):
        active[index] = out[index]

    best_late = best_cost = current_late = current_guide = math.inf
    waiting = count
    for step in range(steps + 1):
        if step:
            waiting = _ruin(tables, case, state, active[draw(random, count)], random)
        _recreate(tables, case, state, waiting, random, step > 0)
        lateness = span = ends = distance = 0.0
        for route in range(routes):
            lateness += late[route]
            span = max(span, end[route])
            ends += end[route]
            distance += metres[route]
        cost = case.per_second * span + case.per_metre * distance
        guide = cost + case.per_second * _MEAN_END_WEIGHT * ends / routes
        if is_better(lateness, cost, best_late, best_cost):
            best_late, best_cost = lateness, cost
            _copy(case, plan, best)
        margin = _MARGIN / count * (1 - step / (steps + 1)) * draw(random, MODULUS) / MODULUS
        if abs(lateness - current_late) > LATENESS_TOLERANCE:
            accepted = lateness * (1 - margin) < current_late
        else:
            accepted = guide * (1 - margin) < current_guide
        if accepted:
            current_late, current_guide = lateness, guide
            _copy(case, plan, current)
        else:
            _copy(case, current, plan)


def _queue_jobs(case: Case, state: _State) -> int:
    """Queue the jobs for the first plan, the most urgent first, and return how many there are."""
    count = 0
    for job in range(case.jobs):
        state.route_of[job] = -1
        if case.stage[job] == DONE:
            continue
        at = count
        while at and _rank(case, job) < _rank(case, state.out[at - 1]):
            state.out[at] = state.out[at - 1]
            at -= 1
        state.out[at] = job
        count += 1
    return count


def _rank(case: Case, job: int) -> float:
    return case.due[job] if case.stage[job] == WANTED else -math.inf


def _copy(case: Case, source: Plan, target: Plan) -> None:
    for route in range(case.routes):
        base = 3 * case.jobs * route
        target.length[route] = source.length[route]
        for index in range(base, base + source.length[route]):
            target.visits[index] = source.visits[index]


def _ruin(tables: Tables, case: Case, state: _State, seed: int, random: list[int]) -> int:
    """Take out the jobs of a few strings of visits, in random order, and return their number."""
    plan, route_of, stretch = state.plan, state.route_of, 3 * case.jobs
    for route in range(case.routes):
        for index in range(route * stretch, route * stretch + plan.length[route]):
            route_of[plan.visits[index] // 3] = route
    count, centre = 0, seed
    for _ in range(1 + draw(random, _MOST_STRINGS)):
        route = route_of[centre]
        if route >= 0:
            at = base = route * stretch
            while plan.visits[at] // 3 != centre:
                at += 1
            size = 1 + draw(random, _LONGEST_STRING)
            begin = max(base, at - draw(random, size))
            for index in range(begin, min(begin + size, base + plan.length[route])):
                job = plan.visits[index] // 3
                if route_of[job] >= 0:
                    route_of[job] = -1
                    slot = draw(random, count + 1)
                    state.out[count] = state.out[slot]
                    state.out[slot] = job
                    count += 1
        nearest = math.inf
        for _ in range(1 + draw(random, _MOST_DRAWS)):
            drawn = draw(random, case.jobs)
            apart = 0.0
            for stage in range(2):
                here, there = case.place[3 * seed + stage], case.place[3 * drawn + stage]
                apart += tables.distance[here * tables.places + there]
            if route_of[drawn] >= 0 and apart < nearest:
                centre, nearest = drawn, apart
    for route in range(case.routes):
        at = base = route * stretch
        for index in range(base, base + plan.length[route]):
            if route_of[plan.visits[index] // 3] >= 0:
                plan.visits[at] = plan.visits[index]
                at += 1
        plan.length[route] = at - base
    return count


def _recreate(
    tables: Tables, case: Case, state: _State, count: int, random: list[int], blink: bool
) -> None:
    """Insert the jobs that are out, and leave every route measured."""
    plan, scan, options = state.plan, state.scan, state.scan.options
    timed = False
    for job in range(case.jobs):
        timed |= case.due[job] < math.inf
    span = 0.0
    for route in range(case.routes):
        totals = insertion.measure(tables, case, plan, route, scan)
        state.late[route], state.end[route], state.metres[route] = totals
        span = max(span, state.end[route])
    for index in range(count):
        job = state.out[index]
        chosen, least_late, least_cost = -1, math.inf, math.inf
        for route in range(case.routes):
            if not case.allowed[job * case.routes + route]:
                continue
            if timed:
                insertion.measure(tables, case, plan, route, scan)
            blinks = -int(blink)
            for _ in range(4):
                blinks &= draw(random, MODULUS)
            insertion.find_gaps(tables, case, plan, state.route_of, route, job, blinks, scan)
            end = state.end[route] if plan.length[route] else case.ready[route]
            end += options[FOUND + SECONDS]
            seconds = max(span, end) + _MEAN_END_WEIGHT * (end - state.end[route]) / case.routes
            cost = case.per_second * seconds + case.per_metre * options[FOUND + METRES]
            if is_better(options[FOUND + LATE], cost, least_late, least_cost):
                chosen, least_late, least_cost = route, options[FOUND + LATE], cost
                for stage in range(3):
                    state.gaps[stage] = int(options[FOUND + GAPS + stage])
        insertion.insert(case, plan, chosen, job, state.gaps)
        state.route_of[job] = chosen
        totals = insertion.measure(tables, case, plan, chosen, scan)
        state.late[chosen], state.end[chosen], state.metres[chosen] = totals
        span = max(span, state.end[chosen])
