"""What a policy may see, and what it decides. These names are public."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from cell_model.plant.plant import Plant
from cell_model.state.orders import Order, OrderState, WorkerState
from cell_model.state.supply import Stock
from cell_model.times import WallClock

__all__ = ["Order", "Pick", "Policy", "Situation", "WorkerState"]


@dataclass(frozen=True)
class Situation:
    """The cell at one decision. `orders` are the open ones, in order of arrival."""

    now: float
    plant: Plant
    orders: Sequence[Order]
    workers: Sequence[WorkerState]
    cobots: Sequence[str]
    """Those that can work now, busy or not."""
    stock: Stock | None = None
    epoch: float = 0.0
    """The Unix time of cell time 0."""
    picks: int = 0
    """How many picks have ever been started."""
    overtaken: Mapping[str, int] = field(default_factory=dict)
    """For an order, how often a later one of its priority has gone ahead of it."""
    breaks: Mapping[str, float] = field(default_factory=dict)
    """For a worker on an unannounced break, when it began."""
    paper_paces: Mapping[str, float] = field(default_factory=dict)
    """For a worker who has finished an order, formula 5's pace as a multiple of the standard."""
    off_shift: Sequence[str] = ()
    """The cobots that will work once their next shift begins."""
    dated: bool = False
    """Whether people are shown dates, and not the time since the start."""

    @property
    def clock(self) -> WallClock:
        """What turns cell time into the plant's dates."""
        return WallClock(self.epoch, self.plant.timezone, self.dated)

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
    worker: str | None = None


class Policy(Protocol):
    """Chooses what starts now. After an answer of None, it is asked again at the next event.

    The candidates are never empty. They are in order of arrival, released, and of the highest
    priority that waits, so no policy can put a rush order last.
    """

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Choose for a free cobot, or leave it idle."""

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Choose for a free worker among the kits that they may take, or leave them idle."""
