"""Turning a situation into a planning problem."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cell_model.plant.plant import Plant
from cell_model.state.tasks import Task
from cell_scheduler.options.availability import Availability
from cell_scheduler.options.buffers import Buffers
from cell_scheduler.options.options import arrival
from cell_scheduler.options.under_way import wait_left, work_left
from cell_scheduler.planning.backlog import Backlog, backlog
from cell_scheduler.planning.operation_rows import OperationRows, Rows
from cell_scheduler.policies.plan import rank
from cell_scheduler.policy import Situation
from cell_scheduler.search.problem import (
    ANY,
    TIE,
    Floats,
    Ints,
    Lists,
    Problem,
    lists,
    make_problem,
    offsets,
)
from cell_scheduler.yields import operation_key


@dataclass(frozen=True)
class ProblemContext:
    """A problem, with what links its numbers to the situation."""

    situation: Situation
    backlog: Backlog
    rows: Rows
    resources: list[str]
    buffers: list[str]
    problem: Problem


def build_problem(
    situation: Situation, promises: Mapping[str, float], down: frozenset[str], trays: int = 1
) -> ProblemContext:
    """Return the problem of planning the open tasks, as yet without calendars.

    It does without the devices that are `down`. Each buffer is there `trays` times.
    """
    now, plant = situation.now, situation.plant
    availability = Availability(situation)
    work = backlog(situation, availability, down)
    maker = OperationRows(situation, availability, down)
    operation = _add_operations(situation, work, maker)
    units = _units_to_do(situation, work, maker.rows, operation)
    for at, task in work.under_way.items():
        operation[at] = len(maker.rows.crews)
        units[at] = work_left(task, situation) / maker.add_under_way(task)
    resources = {name: at for at, name in enumerate(plant.kind)}
    products = (plant.product[name] for name in dict.fromkeys(maker.rows.product))
    limited = (name for made in products for name in made.after if name in plant.buffers)
    buffers = {name: at for at, name in enumerate(dict.fromkeys(limited))}
    fields = maker.fields(resources, buffers)
    started = np.zeros(len(units), np.bool_)
    started[list(work.under_way)] = True
    refill = _refill_time(plant)
    problem = make_problem(
        order=work.order,
        batch=work.cell - work.step,
        operation=operation,
        units=units,
        before=_predecessors(situation, work, maker.rows, operation),
        release=np.where(started, 0.0, _releases(situation, work)),
        earliest_end=_earliest_ends(situation, work, availability, refill),
        fixed_crew=_fixed_crews(situation, work, maker.rows, fields["crews_at"][operation]),
        started=started,
        free=_free(situation, work, resources, refill),
        is_worker=[name in plant.worker for name in resources],
        due=[math.inf if order.due is None else order.due - now for order in work.orders],
        priority=[rank(order, situation) for order in work.orders],
        promised=[promises.get(order.id, math.nan) - now for order in work.orders],
        refill=refill,
        **fields,
        **_places(situation, buffers, trays, len(units)),
    )
    return ProblemContext(situation, work, maker.rows, list(resources), list(buffers), problem)


def _add_operations(situation: Situation, work: Backlog, maker: OperationRows) -> Ints:
    """Add a row for each operation that some task has yet to start, and return each task's."""
    firsts: dict[tuple[str, float, str | None], int] = {}
    kinds: list[tuple[str, int, float, str | None]] = []
    first_kind = []
    for order in work.orders:
        batches = situation.shop.batches[order.id]
        key = (order.product, maker.size_class(order.product, max(batches.sizes)), order.pinned)
        if key not in firsts:
            firsts[key] = len(kinds)
            kinds += [(order.product, step, *key[1:]) for step in range(len(batches.started))]
        first_kind.append(firsts[key])
    kind = np.array(first_kind, np.int64)[work.order] + work.step
    units = work.units.copy()
    units[list(work.under_way)] = 0
    open_units = np.bincount(kind, units, len(kinds))
    for at in np.flatnonzero(open_units).tolist():
        maker.add(*kinds[at], float(open_units[at]))
    rows: Ints = (np.cumsum(open_units > 0) - 1)[kind]
    return rows


def _units_to_do(situation: Situation, work: Backlog, rows: Rows, operation: Ints) -> Floats:
    """Return each task's units, without those done before and with those expected to come again."""
    shop, units = situation.shop, work.units.astype(np.float64)
    for task in shop.put_back.values():
        if (at := _task_of(situation, work, task.order, task.operation, task.batch)) >= 0:
            standard = situation.plant.product[task.product].operation[task.operation].modes[0].time
            by_hand = sum(stint.seconds for stint in task.earlier) / max(standard, TIE)
            done = max(task.inherited + by_hand - task.rejected, task.good)
            units[at] = max(units[at] - done, min(units[at], 0.5))
    if shop.repeats and rows.product:
        keys = (
            operation_key(p, one.id) for p, one in zip(rows.product, rows.operation, strict=True)
        )
        units *= np.array([shop.repeats.get(key, 1.0) for key in keys])[operation]
    return units


def _predecessors(situation: Situation, work: Backlog, rows: Rows, operation: Ints) -> Lists:
    steps: dict[str, dict[str, int]] = {}
    for name in rows.product:
        if name not in steps:
            steps[name] = {
                one: at for at, one in enumerate(situation.plant.product[name].operation)
            }
    after = lists(
        [steps[product][name] for name in one.after or ()]
        for product, one in zip(rows.product, rows.operation, strict=True)
    )
    counts = np.diff(after.at)[operation]
    task = np.repeat(np.arange(len(counts)), counts)
    item = np.arange(len(task)) + (after.at[operation] - offsets(counts)[:-1])[task]
    earlier = work.task_at[(work.cell - work.step)[task] + after.items[item]]
    is_open = earlier >= 0
    return Lists(offsets(np.bincount(task[is_open], minlength=len(counts))), earlier[is_open])


def _task_of(situation: Situation, work: Backlog, order: str, operation: str, batch: int) -> int:
    """Return a task's index, or -1 if it is not in the backlog."""
    if order not in work.index:
        return -1
    steps = situation.shop.batches[order].routing.index
    cell = work.first_cell[work.index[order]] + (batch - 1) * len(steps) + steps[operation]
    return int(work.task_at[cell])


def _releases(situation: Situation, work: Backlog) -> Floats:
    """Return each task's earliest start: its order's release, or the end of its batch's move."""
    plant, shop, now = situation.plant, situation.shop, situation.now
    release = np.array([max(order.release - now, 0.0) for order in work.orders])[work.order]
    products = (plant.product[name] for name in {order.product for order in work.orders})
    longest = max((one.move_time for made in products for one in made.operations), default=0.0)
    moving = [name for name, since in shop.arrived.items() if since + longest > now]
    for name in (*moving, *shop.awaited):
        order, operation, batch = name.rsplit("/", 2)
        if (at := _task_of(situation, work, order, operation, int(batch))) >= 0:
            to = plant.product[shop.by_id[order].product].operation[operation]
            arrives = arrival(situation, shop.by_id[order], to, int(batch))
            release[at] = max(release[at], arrives - now)
    return release


def _fixed_crews(situation: Situation, work: Backlog, rows: Rows, first_crew: Ints) -> Ints:
    """Return the crews of the tasks under way, and of the kits in a worker's own buffer.

    The search knows no areas, so the crews of an area take turns at the batches that lie there.
    """
    plant, shop = situation.plant, situation.shop
    fixed = np.full(len(first_crew), ANY)
    for order in work.orders:
        batches = shop.batches[order.id]
        for batch, worker in batches.trays.items():
            at = _task_of(situation, work, order.id, batches.routing.steps[-1].id, batch)
            if at >= 0:
                crews = range(first_crew[at], len(rows.crew))
                fixed[at] = next((c for c in crews if rows.crew[c].lead == worker), ANY)
    ends = offsets(rows.crews)
    fixed[fixed >= ends[np.searchsorted(ends, first_crew, side="right")]] = ANY
    for turn, (name, loads) in enumerate(shop.loads.items()):
        order_id, operation, number = name.rsplit("/", 2)
        if name in shop.arrived and loads and plant.areas:
            is_choice = plant.areas.of_operation(shop.by_id[order_id].product, operation)[1:]
            at = _task_of(situation, work, order_id, operation, int(number)) if is_choice else -1
            if at >= 0 and fixed[at] == ANY:
                last = ends[np.searchsorted(ends, first_crew[at], side="right")]
                there = _crews_in(situation, loads[0].area, rows, range(first_crew[at], last))
                fixed[at] = there[turn % len(there)] if there else ANY
    for at, task in work.under_way.items():
        is_left = plant.product[task.product].hands_over and shop.gone_home.intersection(task.by)
        fixed[at] = ANY if is_left else first_crew[at]
    return fixed


def _crews_in(situation: Situation, area: str, rows: Rows, crews: range) -> list[int]:
    """Return those of some crews that work in an area, and have not gone home."""
    areas, gone = situation.plant.areas, situation.shop.gone_home
    there = (at for at in crews if areas and areas.of_crew(rows.crew[at].by) == area)
    return [at for at in there if gone.isdisjoint(rows.crew[at].by)]


def _earliest_ends(
    situation: Situation, work: Backlog, availability: Availability, refill: float
) -> Floats:
    """Return when the tasks under way can end, if their boxes must be refilled first."""
    ends = np.zeros(len(work.order))
    for at, task in work.under_way.items():
        # What the task itself still needs has been taken off already.
        lacking = -availability.cover(task.lead, task.product, task.operation).on_hand
        if lacking > 0 and not (task.waiting_for or task.stopping):
            ends[at] = refill + lacking * task.standard_time(situation.plant)
    return ends


def _free(situation: Situation, work: Backlog, resources: dict[str, int], refill: float) -> Floats:
    free = np.zeros(len(resources))
    for name in situation.breaks.keys() & resources.keys():
        free[resources[name]] = wait_left(situation.breaks[name], situation.now)
    for task in work.under_way.values():
        at = resources[task.lead]
        free[at] = max(free[at], _wait(task, situation.now, refill))
    return free


def _wait(task: Task, now: float, refill: float) -> float:
    """Return the seconds until a task that waits for a part or a repair should go on."""
    if task.waiting_for:
        return max(refill, now - (task.starved_since or now)) / 2
    return wait_left(task.held_since or now, now) if task.broken else 0.0


def _places(
    situation: Situation, buffers: dict[str, int], trays: int, tasks: int
) -> dict[str, Any]:
    places = np.array([situation.plant.buffers[name] * trays for name in buffers], np.int64)
    room = places.copy()
    for (name, _), taken in Buffers(situation).taken.items() if buffers else ():
        if name in buffers:
            room[buffers[name]] -= taken
    # The kernel's state grows with the places, and no more than one for each task can be of use.
    spare = np.maximum(room - tasks, 0)
    return {"places": places - spare, "room": room - spare}


def _refill_time(plant: Plant) -> float:
    """Return roughly how long a box takes to come: to the market and on, and three handlings."""
    floor = plant.floor
    if floor is None or not floor.boxes or not floor.maus:
        return 0.0
    longest = max(math.dist(floor.places[b.market], floor.places[b.station]) for b in floor.boxes)
    return 3 * floor.handling_time + 3 * longest / min(mau.speed for mau in floor.maus)
