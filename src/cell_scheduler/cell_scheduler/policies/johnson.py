"""The policy of Sadik and Urban (2017) and of Sadik, Taramov and Urban, for any number of workers.

The papers' decision tables say two things. *When* work starts is the same for every policy and
is `TwoStage.choose`. *What* starts is `Johnson.pick`.
"""

from collections.abc import Sequence
from functools import partial

from cell_model.plant.routing import ASSEMBLE
from cell_model.state.orders import Order, OrderState, WorkerState
from cell_scheduler.johnson_rule import johnson_key
from cell_scheduler.options.availability import Availability
from cell_scheduler.policies.two_stage import TwoStage
from cell_scheduler.policy import Pick, Situation


def _orders_of(situation: Situation, worker: WorkerState) -> list[Order]:
    return [
        order
        for order in situation.orders
        if order.worker == worker.id and order.state is not OrderState.CANCELLING
    ]


def unit_time(situation: Situation, worker: WorkerState, product: str) -> float:
    """Return the papers' pace, to the microsecond so that ties stay ties."""
    standard = situation.plant.product[product].assembly_time or 0.0
    return round(situation.paper_paces.get(worker.id, 1.0) * standard, 6)


def _by_turn(situation: Situation, worker: WorkerState) -> tuple[float, ...]:
    """Rank the free before the busy, then by the second paper's done counter and change flag."""
    # The flag moves on with every pick.
    turn = (situation.workers.index(worker) - situation.picks) % len(situation.workers)
    return bool(_orders_of(situation, worker)), worker.finished, turn


def _by_load(situation: Situation, worker: WorkerState) -> tuple[float, ...]:
    """Rank by the predicted seconds of work left on the bench and in the buffer, then by pace."""
    load = 0.0
    for order in _orders_of(situation, worker):
        work = order.changeover + order.quantity * unit_time(situation, worker, order.product)
        load += max(0.0, work - order.worked(situation.now))
    return load, situation.paper_paces.get(worker.id, 1.0)


def _by_johnsons_rule(situation: Situation, worker: WorkerState, order: Order) -> tuple[int, float]:
    """Rank against this worker's pace: small orders first for a slow one, large for a fast one."""
    cobot_time = situation.plant.product[order.product].cobot_time
    worker_time = unit_time(situation, worker, order.product)
    return johnson_key(order.quantity * cobot_time, order.quantity * worker_time)


class Johnson(TwoStage):
    """Arrival order until every pace is known, then Johnson's rule. Each worker has a buffer."""

    def __init__(self) -> None:
        super().__init__("johnson", self)
        self.basis = "the papers' rules"

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return a key that estimates the sequence, before the order's worker is known."""
        if order.state is not OrderState.QUEUED:
            return (order.cobot_start or 0.0,)
        product, workers = situation.plant.product[order.product], situation.workers
        if situation.picks < 2 * len(workers) and order in situation.orders[: 2 * len(workers)]:
            return (-1.0,)
        pace = sum(unit_time(situation, worker, product.id) for worker in workers) / len(workers)
        return johnson_key(order.quantity * product.cobot_time, order.quantity * pace)

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Choose the worker, then the order for that worker. One who is away comes last."""
        paces_known = all(worker.finished for worker in situation.workers)
        rank = _by_load if paces_known else _by_turn
        availability = Availability(situation)
        staff = (one for one in situation.workers if one.id not in situation.shop.disabled)
        workers = [worker for worker in staff if situation.has_room(worker.id)]
        workers.sort(key=lambda one: (bool(one.away), rank(situation, one)))
        for worker in workers:
            orders = [
                order
                for order in candidates
                if availability.can_lead(worker.id, order.product, ASSEMBLE, order.quantity)
            ]
            if paces_known:
                orders.sort(key=partial(_by_johnsons_rule, situation, worker))
            if orders:
                return Pick(orders[0], worker.id)
        return None

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order:
        """Take the kit that has waited longest."""
        return min(candidates, key=lambda order: order.cobot_end or 0.0)
