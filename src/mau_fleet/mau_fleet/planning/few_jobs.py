"""The best plan for a few jobs, due times included, by a dynamic programme over their stages.

The routes are planned one after another. A state is a route and every job's stage, two bits each.
It keeps the partial plans, or labels, that no other at the same place dominates.
"""

import math
from typing import NamedTuple

from mau_fleet.planning.case import DONE, FULL, WANTED, Case, Plan, count_box, count_kept
from mau_fleet.planning.packing import has_room
from mau_fleet.planning.primitives import Arena, ints, is_better, no_way_penalty
from mau_fleet.planning.tables import Tables


class Label(NamedTuple):
    """A partial plan: its last visit, if its route has one, and the label that it extends."""

    late: float
    clock: float
    span: float
    metres: float
    place: int
    route: int
    visit: int
    parent: int


def plan_few(tables: Tables, case: Case, plan: Plan, arena: Arena) -> None:
    """Fill an empty plan. The work grows fourfold with each job."""
    active = ints(case.jobs, arena)
    count = initial = 0
    for job in range(case.jobs):
        if case.stage[job] != DONE:
            active[count] = job
            initial += case.stage[job] << 2 * count
            count += 1
    states = 1 << 2 * count
    labels = [Label(0.0, 0.0, 0.0, 0.0, -1, -1, -1, -1)]
    begin, end = ints(states, arena), ints(states, arena)
    end[initial] = 1

    for route in range(case.routes):
        matrix = case.mau[route] * tables.places * tables.places
        for state in range(initial, states):
            first = len(labels)
            key = count_kept(tables, case, route)
            under_way = False
            for slot in range(count):
                job, stage = active[slot], state >> 2 * slot & 3
                under_way |= case.stage[job] < stage < DONE
                if WANTED < stage < DONE and case.allowed[job * case.routes + route]:
                    key += count_box(tables, case, job, 1)
            if not under_way:
                for index in range(begin[state], end[state]):
                    old = labels[index]
                    ready, origin = case.ready[route], case.origin[route]
                    new = Label(old.late, ready, old.span, old.metres, origin, route, -1, index)
                    _add_label(labels, first, new)
            for slot in range(count):
                job, stage = active[slot], (state >> 2 * slot & 3) - 1
                if stage < case.stage[job] or not case.allowed[job * case.routes + route]:
                    continue
                before = state - (1 << 2 * slot)
                if begin[before] == end[before] or (
                    stage == WANTED and not has_room(tables, case.mau[route], case.counts, key)
                ):
                    continue
                visit = 3 * job + stage
                place = case.place[visit]
                for index in range(begin[before], end[before]):
                    old = labels[index]
                    leg = old.place * tables.places + place
                    clock = old.clock + tables.travel[matrix + leg] + tables.handling_time
                    late = old.late + no_way_penalty(tables.distance[leg])
                    if stage == FULL:
                        clock += tables.handling_time
                        late += max(0.0, clock - case.due[job])
                    span, metres = max(old.span, clock), old.metres + tables.distance[leg]
                    new = Label(late, clock, span, metres, place, route, visit, index)
                    _add_label(labels, first, new)
            begin[state], end[state] = first, len(labels)

    best, least_late, least_cost = -1, math.inf, math.inf
    for index in range(begin[states - 1], end[states - 1]):
        label = labels[index]
        cost = case.per_second * label.span + case.per_metre * label.metres
        if is_better(label.late, cost, least_late, least_cost):
            best, least_late, least_cost = index, label.late, cost
    _write_plan(case, labels, best, plan)


def _add_label(labels: list[Label], first: int, new: Label) -> None:
    """Add a label to those from `first` on, unless one dominates it. Drop those it dominates."""
    index = first
    while index < len(labels):
        if _dominates(labels[index], new):
            return
        if _dominates(new, labels[index]):
            labels[index] = labels[-1]
            labels.pop()
        else:
            index += 1
    labels.append(new)


def _dominates(one: Label, other: Label) -> bool:
    return (
        one.place == other.place
        and one.metres <= other.metres
        and one.clock <= other.clock
        and one.late <= other.late
        and one.span <= other.span
    )


def _write_plan(case: Case, labels: list[Label], index: int, plan: Plan) -> None:
    while index > 0:
        label = labels[index]
        if label.visit >= 0:
            base = 3 * case.jobs * label.route
            for at in range(base + plan.length[label.route], base, -1):
                plan.visits[at] = plan.visits[at - 1]
            plan.visits[base] = label.visit
            plan.length[label.route] += 1
        index = label.parent
