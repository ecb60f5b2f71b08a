"""How much longer the work that is under way will take, and when it becomes overdue."""

import math
from statistics import NormalDist

from cell_model.state.tasks import Phase, Task
from cell_scheduler.policy import Situation

USUAL_WAIT = 900.0
"""The seconds expected of an unannounced break, and of a repair."""

_OVERDUE_STEP = 1.15
_NORMAL = NormalDist()


def expected_work(task: Task, situation: Situation) -> tuple[float, float]:
    """Return the seconds that a task should take its present crew, and the spread of their log."""
    paces = situation.shop.paces[task.lead]
    factor, spread, _ = paces.of(task.product, task.operation)
    seconds = (task.quantity - task.inherited) * task.standard_time(situation.plant)
    left = seconds
    for stint in task.earlier:
        before = situation.shop.paces.get(stint.worker or "", paces)
        left -= stint.seconds / before.of(task.product, task.operation).factor
    left = max(left, spread * seconds / 2)
    return max(task.changeover + factor * left, 1e-9), math.hypot(spread, paces.variation)


def work_left(task: Task, situation: Situation, quantile: float = 0.5) -> float:
    """Return the seconds of work left in a task, given that it has taken this long already."""
    expected, spread = expected_work(task, situation)
    worked = task.worked(situation.now)
    if task.lead not in situation.plant.worker:
        return _left_for_device(task, situation, expected, worked)
    passed = _NORMAL.cdf(math.log(max(worked, 1e-9) / expected) / spread)
    chance = min(passed + quantile * (1 - passed), 1 - 1e-9)
    total = expected * math.exp(spread * _NORMAL.inv_cdf(max(chance, 1e-9)))
    # Far past the estimate, assume that the time left is in proportion to the overrun.
    return max(total - worked, (worked - expected) * quantile / (2 - 2 * quantile), 0.0)


def _left_for_device(task: Task, situation: Situation, expected: float, worked: float) -> float:
    """An overdue device gets its delay again, but if it has a node, that would soon give up."""
    mode = task.mode_in(situation.plant)
    unit_time = (expected - task.changeover) / max(task.quantity - task.inherited, 1)
    if task.stopping:
        return unit_time
    units_ahead = (task.quantity - task.units - 1) * unit_time if task.units else 0.0
    overrun = max(worked - expected, 0.0)
    machine = situation.plant.machine.get(task.lead)
    if not (machine and machine.confirmed_by):
        overrun = min(overrun, expected)
    tending = mode.load * (task.quantity - task.allowed)
    tending += mode.unload * (task.quantity - task.unloaded)
    return max(expected - worked, units_ahead, 0.0) + overrun + tending


def wait_left(since: float, now: float, usual: float = USUAL_WAIT) -> float:
    """Return the seconds until a wait should be over. A long one is expected to go on."""
    return max(usual - (now - since), (now - since) / 2)


def next_overdue(situation: Situation) -> float:
    """Return when some work or wait will next overrun enough to call for a new plan.

    These times grow geometrically, so work that never ends causes few re-plans.
    """
    begun = [(since, USUAL_WAIT / _OVERDUE_STEP) for since in situation.breaks.values()]
    for task in (one for one in situation.tasks if one.phase is Phase.WORK):
        if task.held_since is None:
            begun.append((task.start + task.waited, expected_work(task, situation)[0]))
        elif situation.shop.present.issuperset(task.by):
            begun.append((task.held_since, USUAL_WAIT / _OVERDUE_STEP))
    times = [math.inf]
    for start, expected in begun:
        allowed = max(expected, 1e-3) * _OVERDUE_STEP
        while start + allowed <= situation.now + 1e-6:
            allowed *= _OVERDUE_STEP
        times.append(start + allowed)
    return min(times)
