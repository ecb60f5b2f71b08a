"""Policies that sort the orders once, and let the first free worker take the next kit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cell_model.orders import Order
from cell_scheduler.policies.policy import Pick, Situation


@dataclass(frozen=True)
class SharedBuffer:
    """Takes the order of lowest rank at both stages. Ties go by arrival."""

    rank: Callable[[Order], float]

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Pick the first order, if the shared buffer has room."""
        return Pick(min(candidates, key=self.rank), None) if situation.has_room(None) else None

    def assemble(self, situation: Situation, candidates: Sequence[Order]) -> Order:
        """Assemble the first kit."""
        return min(candidates, key=self.rank)
