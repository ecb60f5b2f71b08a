"""One sentence on why an order runs where and when it does."""

from collections.abc import Iterator

import numpy as np

from cell_model.plant.routing import ASSEMBLE
from cell_model.state.orders import Order, OrderState
from cell_model.state.tasks import Phase, Task
from cell_model.times import roughly
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.policies.plan import MOST_OVERTAKES
from cell_scheduler.policy import Situation
from cell_scheduler.search.problem import TIE, Ints, Schedule

_ALIKE = 1.02
"""Paces within this ratio count as equal."""


class Reasons:
    """Gives the main reason for an order's turn, and for its worker or its slowest operation.

    Unless `planned`, no plan chooses the workers: a task goes to the first who is free.
    """

    def __init__(self, situation: Situation, basis: str, *, planned: bool) -> None:
        self._situation = situation
        self._basis = basis
        self._planned = planned
        self._lowest = min((order.priority for order in situation.orders), default=0)
        self._worker_reasons: dict[tuple[str, str], str] = {}
        self._tasks: dict[str, Task] = {}
        for task in sorted(situation.tasks, key=lambda one: (_is_held(one), -one.start)):
            if task.phase is Phase.WORK:
                self._tasks[task.order] = task
        awaited = (name.rsplit("/", 2) for name in sorted(situation.shop.awaited, reverse=True))
        self._carried = {
            order: f"Its batch {batch} goes on to {operation} once a MAU has brought it there."
            for order, operation, batch in awaited
        }

    def under_way(self, order: Order) -> str | None:
        """Return the sentence for an order that is being carried, or worked on beyond its kit."""
        task = self._tasks.get(order.id)
        if task is None or order.state.at_cobot:
            return self._carried.get(order.id)
        if held := self._why_held(task):
            return f"{held}."
        if task.whole:
            where = f"It is with {task.lead}, {self._why_worker(task.lead, order.product)}"
        else:
            where = f"Its batch {task.batch} is at {task.operation} with {' and '.join(task.by)}"
        if order.priority > self._lowest:
            return f"{where}, and it went ahead for its priority of {order.priority}."
        if not self._planned:
            return f"{where}, and it had its turn by {self._basis}."
        if task.whole:
            return f"{where}."
        aim = "end all orders soonest" if order.due is None else "keep the due times"
        return f"{where}, and its turn was chosen to {aim}."

    def of_plan(self, context: ProblemContext, schedule: Schedule) -> Iterator[tuple[int, str]]:
        """Yield each order that has a task in a plan with its sentence, as the orders begin."""
        work, problem, rows = context.backlog, context.problem, context.rows
        start = np.full(len(work.orders), np.inf)
        np.minimum.at(start, work.order, np.where(problem.started, -1.0, schedule.start))
        begun = [order.state is not OrderState.QUEUED for order in work.orders]
        sequence = np.lexsort((start, np.logical_not(begun)))
        deciding = _deciding_tasks(context, schedule)
        columns = (
            start,
            schedule.finish,
            problem.operation[deciding],
            schedule.plan.crew[deciding],
        )
        starts, finishes, row_of, crew_of = (column.tolist() for column in columns)
        tried: set[int] = set()
        last_product = {name: set_up[0] for name, set_up in self._situation.shop.set_up.items()}
        queued = 0
        for at in sequence[np.isfinite(start[sequence])].tolist():
            order, row, crew = work.orders[at], row_of[at], crew_of[at]
            if sentence := self.under_way(order):
                yield at, sentence
                continue
            turn = self._why_turn(order, queued, starts[at], finishes[at])
            queued += not begun[at]
            lead, operation = rows.crew[crew].lead, rows.operation[row]
            if not self._situation.shop.batches[order.id].whole:
                by = " and ".join(rows.crew[crew].by)
                yield at, f"{turn}, and its longest operation is {operation.id}, with {by}."
                continue
            why = self._why_worker(lead, order.product)
            if self._planned and rows.crews[row] > 1:
                if rows.exploration_bonus[crew] and crew not in tried:
                    why = f"whose pace on {order.product} is yet to be learned"
                elif operation.changeover_time and last_product.get(lead) == order.product:
                    why = f"whose bench is set up for {order.product} then"
            tried.add(crew)
            last_product[lead] = order.product
            yield at, f"{turn}, and goes to {lead}, {why}."

    def _why_held(self, task: Task) -> str | None:
        subject = "It" if task.whole else f"Its batch {task.batch}"
        if task.waiting_for:
            return f"{subject} waits for {task.waiting_for} at {task.operation}, with {task.lead}"
        if task.broken:
            return f"{subject} waits at {task.operation} until {task.lead} is repaired"
        for name in task.by:
            if name not in self._situation.shop.present:
                return f"{subject} waits at {task.operation} while {name} is away"
        return None

    def _why_turn(self, order: Order, ahead: int, start: float, finish: float) -> str:
        situation = self._situation
        if order.state is OrderState.BUFFERED:
            return "Its kit is ready"
        if order.state.at_cobot:
            if order.waiting_for:
                return f"It waits for {order.waiting_for}"
            if order.off_shift_since is not None:
                return f"Its pick waits for the next shift of {order.cobot}"
            return "Its kit is being picked"
        if order.release > situation.now and situation.now + start <= order.release + TIE:
            return f"It waits for its release at {situation.clock.text(order.release)}"
        if order.state is not OrderState.QUEUED:
            turn = f"It goes on in {roughly(start)}" if start > 1 else "It goes on next"
        elif ahead:
            turn = f"It starts after {ahead} {'other' if ahead == 1 else 'others'}"
        else:
            turn = "It is next"
        if order.priority > self._lowest:
            return f"{turn} for its priority of {order.priority}"
        if not self._planned:
            return f"{turn} by {self._basis}"
        if situation.overtaken.get(order.id, 0) >= MOST_OVERTAKES:
            return f"{turn}, as {MOST_OVERTAKES} later orders have gone ahead of it"
        if order.due is None:
            return f"{turn}, to end all orders soonest"
        if (slack := order.due - situation.now - finish) < 0:
            return f"{turn}, as no earlier turn was found that leaves less lateness in all"
        return f"{turn}, which meets its due time with {roughly(slack)} to spare"

    def _why_worker(self, worker: str, product: str) -> str:
        if (worker, product) not in self._worker_reasons:
            plant, paces = self._situation.plant, self._situation.shop.paces
            able = (worker, *(crew.lead for crew in plant.crews(product, ASSEMBLE)))
            factors = {name: paces[name].of(product, ASSEMBLE).factor for name in able}
            fastest = min(factors, key=factors.__getitem__)
            if len(factors) == 1:
                why = f"the only one who assembles {product}"
            elif not self._planned:
                why = "whose turn it is"
            elif max(factors.values()) <= _ALIKE * factors[fastest]:
                why = "to even out the work"
            elif factors[worker] <= _ALIKE * factors[fastest]:
                seconds = factors[worker] * (plant.product[product].assembly_time or 0.0)
                why = f"the fastest at {product} with {seconds:.3g} s a unit"
            else:
                why = f"as the faster {fastest} is busy or away"
            self._worker_reasons[worker, product] = why
        return self._worker_reasons[worker, product]


def _is_held(task: Task) -> bool:
    return bool(task.waiting_for or task.broken)


def _deciding_tasks(context: ProblemContext, schedule: Schedule) -> Ints:
    """Return by order its assembly if it is whole, and else a task of its longest operation."""
    work, problem = context.backlog, context.problem
    crew = schedule.plan.crew
    seconds = problem.units * (problem.unit_time + problem.tending)[crew]
    step = work.first_cell[work.order] + work.step
    batches = context.situation.shop.batches
    whole = np.array([batches[order.id].whole for order in work.orders])[work.order]
    weight = np.where(whole, work.step, np.bincount(step, seconds)[step])
    tasks = np.lexsort((-schedule.start, weight, work.order))
    lasts = tasks[np.diff(work.order[tasks], append=-1) != 0]
    deciding = np.zeros(len(work.orders), np.int64)
    deciding[work.order[lasts]] = lasts
    return deciding
