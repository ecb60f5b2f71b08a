"""A policy of one's own: the order with the least time to spare goes first."""

import math
from collections.abc import Sequence

from cell_scheduler.policy import Candidate, Order, Situation


class LeastSlack:
    """Ranks orders by their due time less the work that they still need, on any routing."""

    def choose(self, situation: Situation, candidates: Sequence[Candidate]) -> Candidate | None:
        """Start the most pressing order's task with its quickest crew. None would wait."""
        return min(candidates, key=lambda one: (_latest_start(situation, one.order), one.duration))


def _latest_start(situation: Situation, order: Order) -> float:
    done = {operation.id: operation.done for operation in order.operations}
    work = sum(
        (order.quantity - done.get(operation.id, 0)) * min(mode.time for mode in operation.modes)
        for operation in situation.plant.product[order.product].operations
    )
    return (math.inf if order.due is None else order.due) - work
