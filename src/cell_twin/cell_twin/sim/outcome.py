"""The result of a run of the twin."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum
from functools import cached_property

from cell_model.state.bottleneck import Timeline
from cell_model.state.figures import Figures, Production, figures
from cell_model.state.forecast import Forecast
from cell_model.state.orders import Order, OrderState, Pace
from cell_model.state.utilisation import joint_utilisation, time_present
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.timeline import Kind, Resource
from cell_twin.sim.work_log import Stretch


class Ending(str, Enum):
    """Why a run ended: no order was open, its duration was over, or it could not go on.

    A stretch of a real run is `RECORDED`.
    """

    FINISHED = "finished"
    CUT_SHORT = "cut_short"
    STUCK = "stuck"
    RECORDED = "recorded"


@dataclass(frozen=True)
class OrderOutcome:
    """An order at the end of a run, with the forecast that it had at the start.

    `lateness` is `Order.lateness` at that end. `obstacle` says why the order can never end.
    """

    order: Order
    promise: Forecast | None
    reason: str
    lateness: float | None
    obstacle: str | None

    @property
    def kept_promise(self) -> bool | None:
        """Whether it ended within the promised interval, if it has both an end and an interval."""
        end = self.order.worker_end
        promise = self.promise
        if end is None or promise is None or promise.earliest is None or promise.latest is None:
            return None
        return promise.earliest - 1e-3 <= end <= promise.latest + 1e-3


@dataclass(frozen=True)
class Estimate:
    """The scheduler's estimate of a pace from `time` on, after it observed the unit time `seen`."""

    time: float
    pace: Pace
    seen: float | None


@dataclass(frozen=True)
class PaceHistory:
    """The estimates of one resource's unit time for one operation, and the truth."""

    resource: str
    product: str
    operation: str
    truth: float
    estimates: tuple[Estimate, ...]


@dataclass(frozen=True)
class SupplyFigures:
    """Seconds that stations waited for parts, metres that MAUs drove, and boxes delivered.

    `returned` are the parts that went back to a market. `stranded` names the MAUs whose battery
    ran empty, and `dry` the boxes of lines for which no parts are left. `transports` are the
    batches and other loads delivered, and `stored` the finished units among them.
    """

    starved_time: float
    distance: float
    deliveries: int
    returned: int
    line_output: int
    stranded: tuple[str, ...]
    dry: tuple[str, ...]
    transports: int = 0
    stored: int = 0


@dataclass(frozen=True)
class Outcome:
    """One run. `makespan` is when it ended, and `resumes` how often a held cobot was resumed.

    A run is `planned` if it is the playing of one fixed plan, with the standard times.
    """

    scenario: Scenario
    policy: str
    ending: Ending
    makespan: float
    orders: tuple[OrderOutcome, ...]
    resources: tuple[Resource, ...]
    paces: tuple[PaceHistory, ...]
    supply: SupplyFigures | None
    resumes: int
    operations: tuple[Stretch, ...] = ()
    planned: bool = False
    production: Production = field(default_factory=Production)

    @cached_property
    def figures(self) -> Figures:
        """The figures of the work on orders. Lines and MAUs have theirs in `supply`."""
        staff = (one for one in self.resources if one.kind not in (Kind.LINE, Kind.MAU))
        timelines = [Timeline(one.id, one.kind.value, one.spans) for one in staff]
        return figures(self.makespan, timelines, self.production)

    def count(self, state: OrderState) -> int:
        """Return how many orders are in a state."""
        return sum(entry.order.state is state for entry in self.orders)

    def uses(self, kind: Kind) -> list[float]:
        """Return the utilisation of each resource of a kind that was ever present."""
        alike = (resource for resource in self.resources if resource.kind is kind)
        return [resource.use() for resource in alike if time_present(resource.totals)]

    def use(self, kind: Kind) -> float | None:
        """Return the use of all resources of a kind together, or None if none was present."""
        return joint_utilisation(one.seconds() for one in self.resources if one.kind is kind)

    @property
    def local_end(self) -> datetime | None:
        """When the run ended by the plant's clocks, or None if it has no dates."""
        clock = self.scenario.clock.as_of(self.makespan)
        return clock.date(self.makespan) if clock.has_date(self.makespan) else None

    @property
    def open(self) -> int:
        """How many orders have not ended."""
        return sum(not entry.order.state.ended for entry in self.orders)

    @property
    def output(self) -> int:
        """The good units that were finished in the run, and those that have left the lines."""
        return max(self.production.good, 0) + (self.supply.line_output if self.supply else 0)

    @property
    def has_due_times(self) -> bool:
        """Whether any order has a due time."""
        return any(entry.order.due is not None for entry in self.orders)

    @property
    def lateness(self) -> float:
        """The summed lateness."""
        return sum(entry.lateness or 0.0 for entry in self.orders)

    @property
    def late(self) -> list[OrderOutcome]:
        """The late orders, the latest first."""
        return sorted((e for e in self.orders if e.lateness), key=lambda e: -(e.lateness or 0.0))

    @property
    def obstacles(self) -> dict[str, list[str]]:
        """The ids of the orders that can never end, by cause."""
        found = defaultdict(list)
        for entry in self.orders:
            if entry.obstacle:
                found[entry.obstacle].append(entry.order.id)
        return dict(found)
