"""What a policy may see, and what it decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from cell_model.orders import Order, OrderState, WorkerState
from cell_model.plant import Plant


@dataclass(frozen=True)
class Situation:
    """The cell at one decision. `orders` are the open ones, in order of arrival."""

    now: float
    plant: Plant
    orders: Sequence[Order]
    workers: Sequence[WorkerState]
    picks: int
    """How many picks have ever been started."""

    def has_room(self, worker: str | None) -> bool:
        """Return whether a worker's buffer, or for None the shared one, can take another kit."""
        return self.plant.buffer is None or self.plant.buffer > sum(
            order.worker == worker and (order.state.at_cobot or order.state is OrderState.BUFFERED)
            for order in self.orders
        )


@dataclass(frozen=True)
class Pick:
    """An order to pick now, for a worker's buffer or, without one, for the shared buffer."""

    order: Order
    worker: str | None


class Policy(Protocol):
    """Chooses what starts now.

    The candidates are never empty. They are in order of arrival, released, and of the highest
    priority that waits, so no policy can put a rush order last.
    """

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Choose for a free cobot, or leave it idle."""

    def assemble(self, situation: Situation, candidates: Sequence[Order]) -> Order:
        """Choose for a free worker among the kits in their own and the shared buffer."""
