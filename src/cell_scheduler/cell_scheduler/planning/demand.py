"""The plan as the fleet and the pages need it: who does which task, and when."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cell_model.plant.routing import COBOT, WORKER
from cell_model.state.forecast import Demand, PlannedTask
from cell_model.state.tasks import task_id
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.search.problem import NEVER, Bools, Schedule

_MOST_TASKS = 200


def _soonest(context: ProblemContext, schedule: Schedule, wanted: Bools) -> list[int]:
    """Return the wanted tasks that are under way, and those that start next."""
    tasks = schedule.plan.sequence[(wanted & (schedule.start < NEVER))[schedule.plan.sequence]]
    start = np.where(context.problem.started[tasks], -1.0, schedule.start[tasks])
    most = _MOST_TASKS + len(context.backlog.under_way)
    soonest: list[int] = tasks[np.argsort(start, kind="stable")[:most]].tolist()
    return soonest


def planned_tasks(context: ProblemContext, schedule: Schedule) -> Iterator[PlannedTask]:
    """Yield the tasks under way, and the next ones."""
    work, rows, now = context.backlog, context.rows, context.situation.now
    for at in _soonest(context, schedule, schedule.end < NEVER):
        order, batch = work.orders[work.order[at]].id, int(work.batch[at])
        operation = rows.operation[context.problem.operation[at]].id
        by, start = rows.crew[schedule.plan.crew[at]].by, now + float(schedule.start[at])
        if task := work.under_way.get(at):
            by, start = task.by, task.start
        what = (order, operation, batch, int(work.units[at]))
        yield PlannedTask(task_id(*what[:3]), *what, by, start, now + float(schedule.end[at]))


def demand(context: ProblemContext, schedule: Schedule) -> list[Demand]:
    """Return when the next tasks draw their parts, and what their orders have drawn before."""
    situation, work, rows = context.situation, context.backlog, context.rows
    now, problem = situation.now, context.problem
    has_parts = np.array([bool(one.parts) for one in rows.operation])[problem.operation]
    drawn: dict[str, Counter[tuple[str, str]]] = {}
    entries = []

    def add(order: str, operation: str, lead: str, units: int, *times: float) -> None:
        kind = situation.plant.kind.get(lead)
        cobot, worker = (lead if kind == wanted else None for wanted in (COBOT, WORKER))
        what = (order, situation.shop.by_id[order].product, units)
        entries.append(Demand(*what, cobot, worker, times[0], times[1], operation, lead))

    tasks = _soonest(context, schedule, has_parts)
    columns = (work.order, work.units, problem.operation, schedule.plan.crew, schedule.start)
    values = (column[tasks].tolist() for column in columns)
    for at, order_at, quantity, row, crew, start in zip(tasks, *values, strict=True):
        order, operation = work.orders[order_at], rows.operation[row].id
        if order.id not in drawn:
            drawn[order.id] = Counter({(d.operation, d.resource): d.units for d in order.draws})
        lead, unit_time = rows.crew[crew].lead, rows.unit_time[crew] + rows.tending[crew]
        if (task := work.under_way.get(at)) is None:
            add(order.id, operation, lead, quantity, now + start, unit_time)
        elif not task.stopping:
            # Its own units so far stay in its entry, unless they were drawn at another station.
            own = min(task.units, drawn[order.id][operation, lead])
            drawn[order.id][operation, lead] -= own
            units = quantity - task.units + own
            behind = max(units - float(problem.units[at]), -units) * unit_time
            add(order.id, operation, lead, units, now + start - behind, unit_time)
    past = min((entry.start for entry in entries), default=now) - 1.0
    for name, counts in drawn.items():
        for (operation, lead), units in counts.items():
            if units and not situation.shop.batches[name].whole:
                add(name, operation, lead, units, min(past, now), 0.0)
    return entries
