"""Policies that sort the orders once, and let the first free worker take the next kit."""

import math
from collections.abc import Sequence

from cell_model.state.orders import Order, WorkerState
from cell_scheduler.policy import Pick, Situation


class ByArrival:
    """Takes the order that came first, at both stages."""

    basis = "order of arrival"

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return a key by which the lowest goes first. Ties go by arrival."""
        return ()

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Pick the first order, if the shared buffer has room."""
        first = min(candidates, key=lambda order: self.sort_key(situation, order))
        return Pick(first) if situation.has_room(None) else None

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Assemble the first kit."""
        return min(candidates, key=lambda order: self.sort_key(situation, order))


class ByDueDate(ByArrival):
    """Takes the earliest due date, and undated orders last."""

    basis = "due time"

    def sort_key(self, situation: Situation, order: Order) -> tuple[float, ...]:
        """Return the due time."""
        return (math.inf if order.due is None else order.due,)
