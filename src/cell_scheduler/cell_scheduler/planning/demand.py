"""The plan as the fleet needs it: who will draw parts for which order, and when."""

from collections.abc import Iterator

import numpy as np

from cell_model.state.forecast import Demand
from cell_model.state.orders import OrderState
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import Posed
from cell_scheduler.planning.problem import KIT, NEVER, Ints
from cell_scheduler.planning.working_time import planned_cobots

_MOST_JOBS = 100


def demand(posed: Posed, sequence: Ints, who: Ints, *, planned: bool) -> Iterator[Demand]:
    """Yield the work under way and the plan's next jobs, timed as if parts never lacked."""
    situation, problem, now = posed.situation, posed.problem, posed.situation.now
    workers, products = {one.id: one for one in situation.workers}, situation.plant.product
    # When each cobot next works, and then when it is free.
    next_shifts = (now + problem.cobot_span_start[:, 0]).tolist()
    cobots = dict(zip(planned_cobots(situation), next_shifts, strict=True))
    for order in situation.orders:
        what = (order.id, order.product, order.quantity)
        if order.state is OrderState.PICKING and order.cobot:
            unit = products[order.product].cobot_time
            worked = min(order.time_at_cobot(now), (order.picked + 1) * unit)
            start = cobots.get(order.cobot, now) - worked
            if order.cobot in cobots:
                cobots[order.cobot] = start + order.quantity * unit
            yield Demand(*what, order.cobot, None, start, unit)
        elif order.state is OrderState.ASSEMBLING and order.worker:
            unit = workers[order.worker].unit_time(order.product)
            start = now - order.worked(now) + order.changeover
            yield Demand(*what, None, order.worker, start, unit)
    supplied = problem._replace(
        picked_by=np.zeros_like(problem.picked_by), done_by=np.zeros_like(problem.done_by)
    )
    sequence, times = plain.played(supplied, sequence, who, eager=not planned)
    for job in sequence[:_MOST_JOBS].tolist():
        order, worker = posed.jobs[job], situation.workers[times.worker[job]]
        what = (order.id, order.product, order.quantity)
        if problem.stage[job] != KIT and times.pick_start[job] < NEVER:
            cobot, unit = min(cobots, key=cobots.__getitem__), products[order.product].cobot_time
            cobots[cobot] = now + times.pick_start[job] + order.quantity * unit
            yield Demand(*what, cobot, None, now + times.pick_start[job], unit)
        if times.start[job] < NEVER:
            unit = worker.unit_time(order.product)
            yield Demand(*what, None, worker.id, now + times.start[job], unit)
