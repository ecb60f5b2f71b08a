"""The policy of Sadik and Urban (2017) and of Sadik, Taramov and Urban, for any number of workers.

The papers' decision tables say two things. *When* work starts is the same for every policy and
is `Scheduler.dispatch`. *What* starts is the table `PHASES` below.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from cell_model.state.orders import Order, OrderState, WorkerState
from cell_scheduler.availability import Availability
from cell_scheduler.johnson_rule import johnson_key
from cell_scheduler.policy import Pick, Situation

_WorkerRule = Callable[[Situation, WorkerState], float]
_OrderRule = Callable[[Situation, WorkerState, Order], tuple[int, float]]


def _orders_of(situation: Situation, worker: WorkerState) -> list[Order]:
    return [
        order
        for order in situation.orders
        if order.worker == worker.id and order.state is not OrderState.CANCELLING
    ]


def unit_time(situation: Situation, worker: WorkerState, product: str) -> float:
    """Return the papers' pace, to the microsecond so that ties stay ties."""
    standard = situation.plant.product[product].assembly_time
    return round(situation.paper_paces.get(worker.id, 1.0) * standard, 6)


def free_before_busy(situation: Situation, worker: WorkerState) -> float:
    """Rank a worker with nothing to do first."""
    return bool(_orders_of(situation, worker))


def fewer_finished(situation: Situation, worker: WorkerState) -> float:
    """Rank by the second paper's done counter."""
    return worker.finished


def taking_turns(situation: Situation, worker: WorkerState) -> float:
    """Rank by the second paper's change flag, which moves on with every pick."""
    return (situation.workers.index(worker) - situation.picks) % len(situation.workers)


def least_load(situation: Situation, worker: WorkerState) -> float:
    """Rank by the predicted seconds of work left, on the bench and in the buffer."""
    load = 0.0
    for order in _orders_of(situation, worker):
        work = order.changeover + order.quantity * unit_time(situation, worker, order.product)
        load += max(0.0, work - order.worked(situation.now))
    return load


def faster(situation: Situation, worker: WorkerState) -> float:
    """Rank by learned pace."""
    return sum(unit_time(situation, worker, product) for product in situation.plant.product)


def by_arrival(situation: Situation, worker: WorkerState, order: Order) -> tuple[int, float]:
    """Rank all orders equally, which keeps their order of arrival."""
    return (0, 0.0)


def by_johnsons_rule(situation: Situation, worker: WorkerState, order: Order) -> tuple[int, float]:
    """Rank against this worker's pace: small orders first for a slow one, large for a fast one."""
    cobot_time = situation.plant.product[order.product].cobot_time
    return johnson_key(
        order.quantity * cobot_time, order.quantity * unit_time(situation, worker, order.product)
    )


@dataclass(frozen=True)
class Phase:
    """One row of rules. The lowest rank wins, and each worker rule breaks the last one's ties."""

    applies: Callable[[Sequence[WorkerState]], bool]
    worker: tuple[_WorkerRule, ...]
    order: _OrderRule


PHASES = (
    Phase(
        applies=lambda workers: any(worker.finished == 0 for worker in workers),
        worker=(free_before_busy, fewer_finished, taking_turns),
        order=by_arrival,
    ),
    Phase(
        applies=lambda workers: all(worker.finished > 0 for worker in workers),
        worker=(least_load, faster),
        order=by_johnsons_rule,
    ),
)


class Johnson:
    """Arrival order until every pace is known, then Johnson's rule. Each worker has a buffer."""

    basis = "the papers' rules"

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
        phase = next(phase for phase in PHASES if phase.applies(situation.workers))
        availability = Availability(situation)
        workers = [worker for worker in situation.workers if situation.has_room(worker.id)]
        workers.sort(key=lambda one: [bool(one.away), *(f(situation, one) for f in phase.worker)])
        for worker in workers:
            orders = [order for order in candidates if availability.can_assemble(worker.id, order)]
            if orders:
                return Pick(min(orders, key=partial(phase.order, situation, worker)), worker.id)
        return None

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order:
        """Take the kit that has waited longest."""
        return min(candidates, key=lambda order: order.cobot_end or 0.0)
