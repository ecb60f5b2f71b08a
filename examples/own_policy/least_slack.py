"""A policy of one's own: the order with the least time to spare goes first."""

import math
from collections.abc import Sequence

from cell_scheduler.policy import Order, Pick, Situation, WorkerState


class LeastSlack:
    """Ranks orders by their due time less the assembly that they need, at the learned paces."""

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Choose an order for a free cobot, or None to leave it idle."""
        if not situation.has_room(None):
            return None

        def slack(order: Order) -> float:
            staff = situation.plant.worker
            able = (w for w in situation.workers if staff[w.id].can_assemble(order.product))
            return max(_latest_start(order, worker) for worker in able)

        return Pick(min(candidates, key=slack), None)

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Choose a kit for a free worker, or None to let them wait."""
        return min(candidates, key=lambda order: _latest_start(order, worker))


def _latest_start(order: Order, worker: WorkerState) -> float:
    due = math.inf if order.due is None else order.due
    return due - order.quantity * worker.unit_time(order.product)
