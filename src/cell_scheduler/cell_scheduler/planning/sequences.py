"""Between a problem's numbers and plans that outlast it: the last plan, a rule's, and the next."""

from dataclasses import dataclass, replace

import numpy as np

from cell_model.plant.resources import MOST_CREWS
from cell_model.plant.routing import MOST_OPERATIONS, MOST_TASKS
from cell_model.state.orders import Order, OrderState
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.policies.plan import TaskPlan
from cell_scheduler.policies.rules import ByArrival
from cell_scheduler.policies.two_stage import TwoStage
from cell_scheduler.search.problem import ANY, Bools, Ints, Lists, Plan, Schedule

_BATCHES = 2 * MOST_TASKS


@dataclass(frozen=True)
class Incumbent:
    """The last plan that was searched for, as the next search starts from it."""

    plan: TaskPlan
    index: dict[str, int]
    """Each order's number in the keys."""
    keys: Ints
    """A number for each task, in ascending order. The two arrays that follow are in that order."""
    place: Ints
    choice: Ints


NO_PLAN = Incumbent(TaskPlan(), {}, np.array([-1]), np.array([0]), np.array([0]))


def _keys(order: Ints, batch: Ints, step: Ints) -> Ints:
    return (order * _BATCHES + batch) * MOST_OPERATIONS + step


def continued(context: ProblemContext, last: Incumbent, *, keep_changed: bool) -> Plan:
    """Return the last plan with the new tasks, each behind all that are at least as urgent.

    The tasks of an order that has changed count as new, unless `keep_changed`.
    """
    work, problem = context.backlog, context.problem
    known = (o.id in last.index and (keep_changed or last.plan.has(o)) for o in work.orders)
    numbers = [last.index[o.id] if has else -2 for o, has in zip(work.orders, known, strict=True)]
    keys = _keys(np.array(numbers, np.int64)[work.order], work.batch, work.step)
    found = np.minimum(np.searchsorted(last.keys, keys), len(last.keys) - 1)
    is_planned = (last.keys[found] == keys) & ~problem.started
    planned = np.flatnonzero(is_planned)
    sequence = planned[np.argsort(last.place[found[planned]])]
    if len(new := np.flatnonzero(~is_planned & ~problem.started)):
        urgency = _urgency(context)
        new = new[np.argsort(urgency[new], kind="stable")]
        most_urgent_behind = np.minimum.accumulate(urgency[sequence][::-1])[::-1]
        sequence = np.insert(
            sequence, np.searchsorted(most_urgent_behind, urgency[new], "right"), new
        )
    row = np.repeat(np.arange(len(context.rows.crews)), context.rows.crews)
    crews = row * MOST_CREWS + np.array(context.rows.choice, np.int64)
    wanted = problem.operation * MOST_CREWS + last.choice[found]
    crew = np.minimum(np.searchsorted(crews, wanted), len(crews) - 1)
    return Plan(sequence, np.where(is_planned & (crews[crew] == wanted), crew, ANY))


def _urgency(context: ProblemContext) -> Ints:
    """Return a number for each task that is lower the sooner its batch should be worked on."""
    work, problem, now = context.backlog, context.problem, context.situation.now
    release = np.array([max(order.release, now) for order in work.orders])[work.order]
    keys = np.stack((problem.due[work.order], ~work.begun, -problem.priority[work.order], release))
    tasks = np.lexsort(keys)
    differs = (keys[:, tasks[1:]] != keys[:, tasks[:-1]]).any(axis=0)
    urgency = np.zeros(len(tasks), np.int64)
    urgency[tasks[1:]] = np.cumsum(differs)
    return urgency


def ranking_by_rule(context: ProblemContext, policy: ByArrival) -> list[int]:
    """Return the orders as a rule prefers them."""
    work, situation = context.backlog, context.situation
    begun_first = isinstance(policy, TwoStage)

    def key(order: Order) -> tuple[object, ...]:
        waits = begun_first and order.state is OrderState.QUEUED
        return -order.priority, waits, policy.sort_key(situation, order)

    keys = [key(order) for order in work.orders]
    return sorted(range(len(keys)), key=keys.__getitem__)


def ranked(context: ProblemContext, ranking: list[int]) -> Incumbent:
    """Return a ranking of the orders as the plan to follow."""
    orders = {order.id: order for order in context.backlog.orders}
    places = {context.backlog.orders[at].id: place for place, at in enumerate(ranking)}
    return replace(NO_PLAN, plan=TaskPlan(orders, ranking=places))


def incumbent(context: ProblemContext, schedule: Schedule, *, fixed: bool) -> Incumbent:
    """Return a schedule as the plan to follow."""
    work, problem, rows = context.backlog, context.problem, context.rows
    tasks = schedule.plan.sequence[~problem.started[schedule.plan.sequence]]
    crew = schedule.plan.crew[tasks]
    batch = _in_number_order(context, schedule)[tasks]
    orders = {order.id: order for order in work.orders if order.id not in work.left_out}
    names = list(work.index)
    plan = TaskPlan(
        orders=orders,
        order=[names[at] for at in work.order[tasks].tolist()],
        step=work.step[tasks].tolist(),
        batch=batch.tolist(),
        crew=[rows.crew[at] for at in crew.tolist()],
        start=(context.situation.now + schedule.start[tasks]).tolist(),
        queues=_users(context.resources, problem.members, crew),
        takers=_users(context.buffers, problem.takes, problem.operation[tasks]),
        fixed=fixed,
    )
    keys = np.append(_keys(work.order[tasks], batch, work.step[tasks]), -1)
    place = np.argsort(keys)
    choice = np.append(np.array(rows.choice, np.int64)[crew], 0)
    return Incumbent(plan, work.index, keys[place], place, choice[place])


def _in_number_order(context: ProblemContext, schedule: Schedule) -> Ints:
    """Return each task's batch, with an order's new batches of one size numbered as they begin."""
    work = context.backlog
    is_first: Bools = ~work.begun & (work.step == 0)
    firsts = np.flatnonzero(is_first)
    if len(firsts) < 2:
        return work.batch
    begins = np.minimum.reduceat(np.where(work.begun, np.inf, schedule.start), firsts)
    alike = (work.units[firsts], work.order[firsts])
    number = np.empty(len(firsts), np.int64)
    number[np.lexsort((begins, *alike))] = work.batch[firsts][np.lexsort(alike)]
    return np.where(work.begun, work.batch, number[np.cumsum(is_first) - 1])


def _users(names: list[str], uses: Lists, rows: Ints) -> dict[str, list[int]]:
    """Return for each name the places in `rows` of those rows that list it."""
    counts = np.diff(uses.at)[rows]
    place = np.repeat(np.arange(len(rows)), counts)
    used = uses.items[np.arange(len(place)) + (uses.at[rows] - np.cumsum(counts) + counts)[place]]
    by_name = np.argsort(used, kind="stable")
    at = np.searchsorted(used[by_name], np.arange(len(names) + 1)).tolist()
    places = place[by_name].tolist()
    return {name: places[at[i] : at[i + 1]] for i, name in enumerate(names) if at[i] < at[i + 1]}
