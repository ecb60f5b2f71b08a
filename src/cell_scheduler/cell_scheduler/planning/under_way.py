"""How much longer the work that is under way will take, and when it becomes overdue."""

import math
from statistics import NormalDist

from cell_model.state.orders import Order, OrderState, WorkerState
from cell_scheduler.policy import Situation

USUAL_BREAK = 900.0

_OVERDUE_STEP = 1.15
_NORMAL = NormalDist()


def expected_work(order: Order, worker: WorkerState) -> tuple[float, float]:
    """Return the seconds that an order should take on a bench, and the spread of their log."""
    pace = next(pace for pace in worker.paces if pace.product == order.product)
    seconds = order.changeover + order.quantity * pace.unit_time
    return seconds, math.hypot(pace.spread, worker.variation)


def assembly_left(order: Order, worker: WorkerState, now: float, quantile: float = 0.5) -> float:
    """Return the seconds of work left on a bench, given that it has taken this long already."""
    expected, spread = expected_work(order, worker)
    worked = order.worked(now)
    total = expected
    if spread:
        passed = _NORMAL.cdf(math.log(max(worked, 1e-9) / expected) / spread)
        chance = min(passed + quantile * (1 - passed), 1 - 1e-9)
        total *= math.exp(spread * _NORMAL.inv_cdf(max(chance, 1e-9)))
    # Far past the estimate, assume that the time left is in proportion to the overrun.
    return max(total - worked, (worked - expected) * quantile / (2 - 2 * quantile), 0.0)


def pick_left(order: Order, situation: Situation) -> float:
    """Return the seconds of work until a kit is complete. An overdue pick gets its delay again."""
    unit_time = situation.plant.product[order.product].cobot_time
    if order.state is OrderState.CANCELLING:
        return unit_time
    on_time = order.quantity * unit_time - order.time_at_cobot(situation.now)
    units_ahead = (order.quantity - order.picked - 1) * unit_time if order.picked else 0.0
    stalled = order.waiting_for or order.cobot not in (*situation.cobots, *situation.off_shift)
    return max(on_time, units_ahead) + (max(-on_time, unit_time) if stalled else max(-on_time, 0))


def break_left(worker: WorkerState, situation: Situation) -> float:
    """Return the seconds until a worker is back from an unannounced break, if they are on one."""
    if worker.id not in situation.breaks:
        return 0.0
    elapsed = situation.now - situation.breaks[worker.id]
    return max(USUAL_BREAK - elapsed, elapsed / 2)


def next_overdue(situation: Situation) -> float:
    """Return when some work under way will next overrun enough to call for a new plan.

    These times grow geometrically, so work that never ends causes few re-plans.
    """
    workers = {worker.id: worker for worker in situation.workers}
    begun = [(since, USUAL_BREAK / _OVERDUE_STEP) for since in situation.breaks.values()]
    for order in situation.orders:
        if order.state is OrderState.ASSEMBLING and order.worker:
            start = (order.worker_start or 0.0) + order.waited
            begun.append((start, expected_work(order, workers[order.worker])[0]))
        elif order.state.at_cobot and order.off_shift_since is None:
            unit_time = situation.plant.product[order.product].cobot_time
            begun.append(((order.cobot_start or 0.0) + order.off_shift, order.quantity * unit_time))
    times = [math.inf]
    for start, expected in begun:
        allowed = max(expected, 1e-3) * _OVERDUE_STEP
        while start + allowed <= situation.now + 1e-6:
            allowed *= _OVERDUE_STEP
        times.append(start + allowed)
    return min(times)
