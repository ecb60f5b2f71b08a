"""The plan as the fleet needs it: who will draw parts for which order, and when."""

from collections.abc import Iterator

import numpy as np

from cell_model.state.forecast import Demand
from cell_model.state.orders import OrderState
from cell_scheduler.planning import plain
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.planning.problem import KIT, NEVER, Ints
from cell_scheduler.planning.working_time import planned_cobots

_MOST_JOBS = 100


def demand(
    context: ProblemContext, sequence: Ints, worker_of: Ints, *, planned: bool
) -> Iterator[Demand]:
    """Yield the work under way and the plan's next jobs, timed as if parts never ran out."""
    situation, problem, now = context.situation, context.problem, context.situation.now
    workers, products = {one.id: one for one in situation.workers}, situation.plant.product
    # Each cobot's entry starts as its next shift, and moves to the end of each pick it is given.
    next_shifts = (now + problem.cobot_span_start[:, 0]).tolist()
    cobots = dict(zip(planned_cobots(situation), next_shifts, strict=True))
    for order in situation.orders:
        fields = (order.id, order.product, order.quantity)
        if order.state is OrderState.PICKING and order.cobot:
            unit_time = products[order.product].cobot_time
            worked = min(order.time_at_cobot(now), (order.picked + 1) * unit_time)
            start = cobots.get(order.cobot, now) - worked
            if order.cobot in cobots:
                cobots[order.cobot] = start + order.quantity * unit_time
            yield Demand(*fields, order.cobot, None, start, unit_time)
        elif order.state is OrderState.ASSEMBLING and order.worker:
            unit_time = workers[order.worker].unit_time(order.product)
            start = now - order.worked(now) + order.changeover
            yield Demand(*fields, None, order.worker, start, unit_time)
    supplied = problem._replace(
        picked_by=np.zeros_like(problem.picked_by), done_by=np.zeros_like(problem.done_by)
    )
    sequence, times = plain.schedule(supplied, sequence, worker_of, eager=not planned)
    for job in sequence[:_MOST_JOBS].tolist():
        order, worker = context.jobs[job], situation.workers[times.worker[job]]
        fields = (order.id, order.product, order.quantity)
        if problem.stage[job] != KIT and times.pick_start[job] < NEVER:
            cobot = min(cobots, key=cobots.__getitem__)
            unit_time = products[order.product].cobot_time
            cobots[cobot] = now + times.pick_start[job] + order.quantity * unit_time
            yield Demand(*fields, cobot, None, now + times.pick_start[job], unit_time)
        if times.start[job] < NEVER:
            unit_time = worker.unit_time(order.product)
            yield Demand(*fields, None, worker.id, now + times.start[job], unit_time)
