"""Measuring a route, and finding where in it one more job goes best.

Gap `g` of a route lies before its visit `g`. One pass over the gaps keeps, for each stage of the
job, the best way found to have reached it. Without due times or short cuts through third places,
that gives the cheapest insertion.
"""

import math
from typing import NamedTuple

from mau_fleet.planning.case import DONE, FULL, WANTED, Case, Plan, count_box, count_kept
from mau_fleet.planning.packing import has_room
from mau_fleet.planning.primitives import Arena, floats, is_better, no_way_penalty
from mau_fleet.planning.tables import Tables

# An option's fields in `Scan.options`: what it adds to the route, and the gap of each visit.
LATE, COST, SECONDS, METRES, GAPS = range(5)
WIDTH = GAPS + 3
FOUND = DONE * WIDTH
"""Where the option that completes the job begins."""


class Scan(NamedTuple):
    """Scratch space for `measure` and `find_gaps`."""

    options: list[float]
    """By the stage reached, and field."""
    slack: list[float]
    """For each swap with a due time, the seconds by which it is early."""
    least_slack: list[float]
    """The least of those from each swap on."""


def new_scan(case: Case, arena: Arena) -> Scan:
    """Return enough scratch space for any route of this case."""
    swaps = case.jobs + 1
    return Scan(floats(4 * WIDTH, arena), floats(swaps, arena), floats(swaps, arena))


def measure(
    tables: Tables, case: Case, plan: Plan, route: int, scan: Scan
) -> tuple[float, float, float]:
    """Return a route's lateness, end and distance, and note its slack. An idle route ends at 0."""
    matrix = case.mau[route] * tables.places * tables.places
    base = 3 * case.jobs * route
    here, clock = case.origin[route], case.ready[route]
    late = metres = 0.0
    swaps = 0
    for index in range(base, base + plan.length[route]):
        visit = plan.visits[index]
        leg = here * tables.places + case.place[visit]
        here = case.place[visit]
        metres += tables.distance[leg]
        clock += tables.travel[matrix + leg] + tables.handling_time
        if visit % 3 == FULL:
            clock += tables.handling_time
            if case.due[visit // 3] < math.inf:
                scan.slack[swaps] = case.due[visit // 3] - clock
                late += max(0.0, -scan.slack[swaps])
                swaps += 1
    scan.least_slack[swaps] = math.inf
    for swap in range(swaps - 1, -1, -1):
        scan.least_slack[swap] = min(scan.slack[swap], scan.least_slack[swap + 1])
    return late + no_way_penalty(metres), clock if plan.length[route] else 0.0, metres


def _lateness(slack: list[float], least_slack: list[float], swap: int, delay: float) -> float:
    """Return the lateness of the swaps from this one on, were they delayed."""
    late = 0.0
    while least_slack[swap] < delay:
        late += max(0.0, delay - slack[swap])
        swap += 1
    return late


def find_gaps(
    tables: Tables,
    case: Case,
    plan: Plan,
    route_of: list[int],
    route: int,
    job: int,
    blinks: int,
    scan: Scan,
) -> None:
    """Write a job's best insertion to `scan.options[FOUND:]`. Call `measure` on the route first.

    A set bit of `blinks` hides a gap from one visit, which varies the result. An insertion always
    exists: a wanted box fits after all the others, and one on board can go before them.
    """
    options, slack, least_slack = scan
    distance, travel, places = tables.distance, tables.travel, tables.places
    mau, first, due = case.mau[route], case.stage[job], case.due[job]
    matrix = mau * places * places
    base, length = 3 * case.jobs * route, plan.length[route]
    key = count_kept(tables, case, route) + count_box(tables, case, job, 1)
    for other in range(case.jobs):
        if case.stage[other] != WANTED and route_of[other] == route:
            key += count_box(tables, case, other, 1)
    for stage in range(4):
        options[stage * WIDTH + LATE] = math.inf
    for field in range(WIDTH):
        options[first * WIDTH + field] = 0.0

    here, clock, swap = case.origin[route], case.ready[route], 0
    room = first != WANTED or has_room(tables, mau, case.counts, key)
    for gap in range(length + 1):
        following = plan.visits[base + gap] if gap < length else -1
        there = case.place[following] if gap < length else here
        direct = here * places + there
        if room:
            hidden = blinks >> 3 * gap % 29 if 0 < gap < length else 0
            # Later stages go first, so that no option is extended in the gap where it was made.
            for source in range(DONE - 1, first - 1, -1):
                old = source * WIDTH
                # More visits seldom help, so an option that the result beats is not followed up.
                so_far = options[old + LATE]
                if so_far == math.inf or is_better(
                    options[FOUND + LATE], options[FOUND + COST], so_far, options[old + COST]
                ):
                    continue
                if source <= FULL and so_far + clock - due > options[FOUND + LATE]:
                    continue
                delay = options[old + SECONDS]
                late = so_far - _lateness(slack, least_slack, swap, delay)
                metres, at = options[old + METRES], here
                for stage in range(source, DONE):
                    if hidden >> stage & 1:
                        break
                    place = case.place[3 * job + stage]
                    metres += distance[at * places + place]
                    delay += travel[matrix + at * places + place] + tables.handling_time
                    at = place
                    if stage == FULL:
                        delay += tables.handling_time
                        late += max(0.0, clock + delay - due)
                    new_metres, new_delay = metres, delay
                    if gap < length:
                        onward = at * places + there
                        new_metres += distance[onward] - distance[direct]
                        new_delay += travel[matrix + onward] - travel[matrix + direct]
                    cost = case.per_second * new_delay + case.per_metre * new_metres
                    new_late = late + _lateness(slack, least_slack, swap, new_delay)
                    new_late += no_way_penalty(new_metres) - no_way_penalty(options[old + METRES])
                    new = (stage + 1) * WIDTH
                    if is_better(new_late, cost, options[new + LATE], options[new + COST]):
                        options[new + LATE], options[new + COST] = new_late, cost
                        options[new + SECONDS], options[new + METRES] = new_delay, new_metres
                        for step in range(3):
                            earlier = options[old + GAPS + step]
                            options[new + GAPS + step] = earlier if step < source else gap
        if gap == length:
            break
        clock += travel[matrix + direct] + tables.handling_time
        here = there
        if following % 3 == FULL:
            clock += tables.handling_time
            swap += case.due[following // 3] < math.inf
        else:
            key += count_box(tables, case, following // 3, 1 - following % 3)
            room = has_room(tables, mau, case.counts, key)
        if not room:
            options[FULL * WIDTH + LATE] = options[(FULL + 1) * WIDTH + LATE] = math.inf


def insert(case: Case, plan: Plan, route: int, job: int, gaps: list[int]) -> None:
    """Put a job's remaining visits into these gaps, one for each stage."""
    base, first = 3 * case.jobs * route, case.stage[job]
    end = base + plan.length[route]
    for stage in range(DONE - 1, first - 1, -1):
        shift, gap = stage - first + 1, base + gaps[stage]
        for index in range(end - 1, gap - 1, -1):
            plan.visits[index + shift] = plan.visits[index]
        plan.visits[gap + shift - 1] = 3 * job + stage
        end = gap
    plan.length[route] += DONE - first
