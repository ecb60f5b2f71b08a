"""What a policy may see, and what it decides. The names in `__all__` are public."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from cell_model.plant.plant import Plant
from cell_model.plant.routing import SetUp
from cell_model.state.orders import Order, OrderState, WorkerState
from cell_model.state.supply import Stock
from cell_model.state.tasks import Task
from cell_model.times import WallClock
from cell_scheduler.batches import Batches, Load
from cell_scheduler.pace import Estimates

__all__ = [
    "Candidate",
    "Order",
    "Pick",
    "Policy",
    "RoutingPolicy",
    "Situation",
    "Task",
    "WorkerState",
]


@dataclass(frozen=True)
class Shortfall:
    """The stock lasts for only `units` of an order's batches that have not begun."""

    units: int
    part: str
    missing: int
    """How many of the part all open orders lack together."""


@dataclass(frozen=True)
class Shop:
    """The part of a situation that only the cell's own policies and its planner read."""

    batches: Mapping[str, Batches] = field(default_factory=dict)
    """For each open order, by arrival."""
    by_id: Mapping[str, Order] = field(default_factory=dict)
    arrived: Mapping[str, float] = field(default_factory=dict)
    """For a task that follows others and could start, when the last of those ended."""
    loads: Mapping[str, tuple[Load, ...]] = field(default_factory=dict)
    """On a floor with areas, where the batch lies for a task that has not started."""
    awaited: frozenset[str] = frozenset()
    """The tasks whose batch a MAU is still to bring."""
    set_up: Mapping[str, SetUp] = field(default_factory=dict)
    paces: Mapping[str, Estimates] = field(default_factory=dict)
    """For every resource."""
    present: frozenset[str] = frozenset()
    """The resources that can work now, busy or not."""
    out_of_order: frozenset[str] = frozenset()
    """The devices that are silent or keep failing, and the resources that are disabled."""
    disabled: frozenset[str] = frozenset()
    """What the shift lead has taken out of service."""
    repeats: Mapping[str, float] = field(default_factory=dict)
    """The learned passes for one good unit, for each operation where that is over 1."""
    put_back: Mapping[str, Task] = field(default_factory=dict)
    """The tasks that were taken from their crews, with what is done of them."""
    retired: frozenset[str] = frozenset()
    """The resources that have no shift left."""
    gone_home: frozenset[str] = frozenset()
    """The workers whose shift has ended, as against those in one of its breaks."""
    changes: int = 0
    """How often an order's values have been changed."""
    short: Mapping[str, Shortfall] = field(default_factory=dict)
    """For each order that the stock does not last for."""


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
    """How many tasks that follow no other, such as picks, have ever been started."""
    overtaken: Mapping[str, int] = field(default_factory=dict)
    """For an order, how often a later one of its priority has gone ahead of it."""
    breaks: Mapping[str, float] = field(default_factory=dict)
    """For a worker on an unannounced break, when it began."""
    paper_paces: Mapping[str, float] = field(default_factory=dict)
    """For a worker who has finished a task, formula 5's pace as a multiple of the standard."""
    off_shift: Sequence[str] = ()
    """The cobots that will work once their next shift begins."""
    dated: bool = False
    """Whether people are shown dates, and not the time since the start."""
    tasks: Sequence[Task] = ()
    """Those that are under way."""
    shop: Shop = field(default_factory=Shop, repr=False)
    """Not public: it may change with any release."""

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
class Candidate:
    """A task that could start now, with one crew that is free for it.

    `by` are the crew's ids, and `mode` is the index of its mode. `duration` is the seconds of work
    expected for the batch's `quantity` units, with the changeover and at the learned pace.
    """

    order: Order
    operation: str
    batch: int
    quantity: int
    by: tuple[str, ...]
    mode: int
    duration: float
    tray: str | None = None
    """The worker whose buffer takes the batch, which binds it to them."""


class RoutingPolicy(Protocol):
    """Chooses what starts now, for any routing."""

    def choose(self, situation: Situation, candidates: Sequence[Candidate]) -> Candidate | None:
        """Return the candidate to start, and be asked again; or None, to wait for the next event.

        The candidates are never empty. They are by priority, and then in order of arrival. No
        resource is offered for an order while it could start one of a higher priority.
        """


@dataclass(frozen=True)
class Pick:
    """An order to pick now, for a worker's buffer or, without one, for the shared buffer."""

    order: Order
    worker: str | None = None


class Policy(Protocol):
    """Chooses what starts now, for products that are picked and then assembled.

    After an answer of None, it is asked again at the next event. The candidates are never empty.
    They are in order of arrival, released, and of the highest priority that waits, so no policy
    can put a rush order last. Each batch of an order is shown as an order of its own.
    """

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Choose for a free cobot, or leave it idle."""

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Choose for a free worker among the kits that they may take, or leave them idle."""
