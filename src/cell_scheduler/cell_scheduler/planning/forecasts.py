"""When each open order should end, and why."""

from collections.abc import Iterator

import numpy as np

from cell_model.plant.routing import COBOT
from cell_model.state.forecast import Forecast
from cell_model.state.orders import lateness
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.planning.reasons import Reasons
from cell_scheduler.search.problem import NEVER, Bools, Floats, Schedule

NO_SHIFT = "It cannot be finished in the remaining shifts: add one to the plant."


def forecasts(
    context: ProblemContext, schedule: Schedule, ends: tuple[Floats, ...], reasons: Reasons
) -> Iterator[Forecast]:
    """Yield a forecast for every open order, in the order in which they begin.

    `ends` are each order's finish, and the two ends of its interval.
    """
    situation, work, problem = context.situation, context.backlog, context.problem
    now, crews = situation.now, context.rows.crew
    is_cobot = np.array([situation.plant.kind[name] == COBOT for name in context.resources])
    lead = problem.members.items[problem.members.at[schedule.plan.crew]]
    at_cobot = _firsts(context, schedule, is_cobot[lead])
    by_hand = _firsts(context, schedule, problem.is_worker[lead])
    starts, crew = (now + schedule.start).tolist(), schedule.plan.crew.tolist()
    times = np.round(now + np.array(ends), 3).T.tolist()
    can_end = (schedule.finish < NEVER).tolist()
    for at, reason in reasons.of_plan(context, schedule):
        order = work.orders[at]
        if order.id in work.held_up:
            continue
        cobot_start, worker_start, worker = order.cobot_start, order.worker_start, None
        if cobot_start is None and at in at_cobot:
            cobot_start = starts[at_cobot[at]]
        if at in by_hand:
            task = work.under_way.get(by_hand[at])
            worker = task.lead if task else crews[crew[by_hand[at]]].lead
            worker_start = starts[by_hand[at]] if worker_start is None else worker_start
        if can_end[at]:
            late = lateness(order.due, times[at][0])
            finish, earliest, latest = times[at]
            plan = (worker, cobot_start, worker_start, finish, earliest, latest, late)
            yield Forecast(order.id, reason, *plan)
        else:
            yield Forecast(order.id, NO_SHIFT, None if order.worker_start is None else worker)
    for name, why in work.held_up.items():
        order = situation.shop.by_id[name]
        yield Forecast(name, why, None if order.worker_start is None else order.worker)


def _firsts(context: ProblemContext, schedule: Schedule, wanted: Bools) -> dict[int, int]:
    """Return by order the first of the wanted tasks to start."""
    tasks = np.flatnonzero(wanted)
    start = np.where(context.problem.started[tasks], -1.0, schedule.start[tasks])
    tasks = tasks[np.argsort(start, kind="stable")]
    orders, first = np.unique(context.problem.order[tasks], return_index=True)
    return dict(zip(orders.tolist(), tasks[first].tolist(), strict=True))
