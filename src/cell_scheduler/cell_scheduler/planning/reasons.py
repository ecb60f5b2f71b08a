"""One sentence on why an order runs where and when it does."""

from collections.abc import Iterator

import numpy as np

from cell_model.state.orders import Order, OrderState
from cell_model.times import roughly
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.planning.plain import Timeline
from cell_scheduler.planning.problem import Ints
from cell_scheduler.policies.plan_repair import MOST_OVERTAKES
from cell_scheduler.policy import Situation

_ALIKE = 1.02
"""Paces within this ratio count as equal."""


class Reasons:
    """Gives the main reason for an order's place in the sequence, and for its worker."""

    def __init__(self, situation: Situation, basis: str, *, planned: bool) -> None:
        self._situation = situation
        self._basis = basis
        self.planned = planned
        """Whether a plan chooses the workers. If not, a kit goes to the first free one."""
        self._lowest = min((order.priority for order in situation.orders), default=0)
        self._workers = {worker.id: worker for worker in situation.workers}
        self._worker_reasons: dict[tuple[str, str], str] = {}

    def on_bench(self, order: Order) -> str:
        """Return the sentence for an order that a worker has begun."""
        worker = self._workers[order.worker or ""]
        sentence = f"It is with {worker.id}, {self._why_worker(worker.id, order.product)}"
        if order.waiting_for:
            return f"{sentence}, and waits for {order.waiting_for}."
        if worker.away:
            return f"{sentence}, and waits until they are back."
        if order.priority > self._lowest:
            return f"{sentence}, and went ahead for its priority of {order.priority}."
        if not self.planned:
            return f"{sentence}, and had its turn by {self._basis}."
        if order.due is not None and order.due > self._situation.now:
            return f"{sentence}, and was timed for its due time."
        return f"{sentence}."

    def of_jobs(
        self, context: ProblemContext, sequence: Ints, times: Timeline
    ) -> Iterator[tuple[int, str]]:
        """Yield each job of a plan with its sentence."""
        problem, queued = context.problem, 0
        set_up_for, tried = problem.set_up_for.tolist(), set()
        changeovers = bool(problem.changeover.any())
        for job in sequence.tolist():
            order, index, product = context.jobs[job], times.worker[job], problem.product[job]
            worker = self._situation.workers[index].id
            why = self._why_worker(worker, order.product)
            if self.planned and np.isfinite(problem.work[job]).sum() > 1:
                if problem.exploration_bonus[index, product] and (index, product) not in tried:
                    why = f"so as to learn their pace on {order.product}"
                elif changeovers and set_up_for[index] == product:
                    why = f"whose bench is set up for {order.product} then"
            tried.add((index, product))
            set_up_for[index] = product
            turn = self._why_turn(context, job, queued, times)
            queued += order.state is OrderState.QUEUED
            yield job, f"{turn}, and goes to {worker}, {why}."

    def _why_turn(self, context: ProblemContext, job: int, ahead: int, times: Timeline) -> str:
        situation, problem, order = self._situation, context.problem, context.jobs[job]
        if order.waiting_for:
            return f"It waits for {order.waiting_for}"
        if order.off_shift_since is not None:
            return f"Its pick waits for the next shift of {order.cobot}"
        if order.state is not OrderState.QUEUED:
            return "Its kit is being picked" if order.state.at_cobot else "Its kit is ready"
        others = "other" if ahead == 1 else "others"
        turn = f"It is picked after {ahead} {others}" if ahead else "It is next"
        slack = problem.due[job] - times.end[job]
        if order.release > situation.now and times.pick_start[job] <= problem.ready[job]:
            return f"It waits for its release at {situation.clock.text(order.release)}"
        if order.priority > self._lowest:
            return f"{turn} for its priority of {order.priority}"
        if not self.planned:
            return f"{turn} by {self._basis}"
        if situation.overtaken.get(order.id, 0) >= MOST_OVERTAKES:
            return f"{turn}, as {MOST_OVERTAKES} later orders have gone ahead of it"
        if order.due is not None:
            if slack < 0:
                return f"{turn}, as no earlier turn was found that leaves less lateness in all"
            return f"{turn}, which meets its due time with {roughly(slack)} to spare"
        if problem.picked_by[job] and ahead:
            return f"{turn}, as the bins must be refilled for it"
        return f"{turn}, to end all orders soonest"

    def _why_worker(self, worker: str, product: str) -> str:
        if (worker, product) not in self._worker_reasons:
            plant = self._situation.plant
            times = {
                one.id: one.unit_time(product)
                for one in self._situation.workers
                if one.id == worker or plant.worker[one.id].can_assemble(product)
            }
            fastest = min(times, key=lambda name: times[name])
            if len(times) == 1:
                why = f"the only one who assembles {product}"
            elif not self.planned:
                why = "whose turn it is"
            elif max(times.values()) <= _ALIKE * times[fastest]:
                why = "to even out the work"
            elif times[worker] <= _ALIKE * times[fastest]:
                why = f"the fastest at {product} with {times[worker]:.3g} s a unit"
            else:
                why = f"as {fastest}, who is faster at {product}, is needed elsewhere or away"
            self._worker_reasons[worker, product] = why
        return self._worker_reasons[worker, product]
