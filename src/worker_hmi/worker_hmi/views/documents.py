"""The shapes of the JSON documents that the routes give. The OpenAPI document is made of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cell_model.state import supply
from cell_model.state.diagnostics import Diagnosis
from cell_model.state.figures import Figures
from cell_model.state.forecast import Forecast, PlannedTask
from cell_model.state.order_changes import Difference
from cell_model.state.orders import Order, WorkerState
from cell_model.state.status import Alert, Behaviour, Mode
from cell_model.state.tasks import Phase, Shortage, Task
from cell_model.state.transports import Transport
from cell_model.times import ClockCorrection
from worker_hmi.views.devices import Device


@dataclass(frozen=True)
class Counts:
    """How many orders are open, and how many have ever ended in each way."""

    open: int
    done: int
    cancelled: int
    failed: int


@dataclass(frozen=True)
class State:
    """The whole cell.

    `orders` has the open ones and the last 1,000 ended, `tasks` the last 500 ended and those under
    way, and `planned` those under way and the next of the plan. `good` and `scrap` count all units
    ever made, and `plant_version` changes when the plant does. `sequence` has the ids of the
    orders in `forecasts`, in the plan's order.
    """

    time: float
    problem: str | None
    mode: Mode
    paused: bool
    policy: str
    revision: int
    epoch: float
    unavailable: Sequence[str]
    alerts: Sequence[Alert]
    counts: Counts
    figures: Figures
    orders: Sequence[Order]
    forecasts: Sequence[Forecast]
    workers: Sequence[WorkerState]
    maus: Sequence[supply.MauState]
    boxes: Sequence[supply.BoxLevel]
    markets: Sequence[supply.MarketLevel]
    parts: Sequence[supply.PartTally]
    trips: Sequence[supply.Trip]
    deliveries: int
    lines: Sequence[supply.LineState]
    proposal: str | None
    proposed: Sequence[supply.Trip]
    closed_lanes: Sequence[supply.Lane]
    blocked_lanes: Sequence[supply.BlockedLane]
    transports: Sequence[Transport]
    stored: int
    tree: Sequence[Behaviour]
    timezone: str | None
    dated: bool
    corrections: Sequence[ClockCorrection]
    off_shift: Sequence[str]
    devices: Sequence[Device]
    tasks: Sequence[Task]
    planned: Sequence[PlannedTask]
    shortages: Sequence[Shortage]
    good: int
    scrap: int
    halted: bool
    disabled: Sequence[str]
    pause_lost_at: float | None
    plant_version: str
    by_hand: Sequence[supply.BoxToFetch]
    withdrawn: Sequence[supply.WithdrawnMau]
    sequence: Sequence[str]


@dataclass(frozen=True)
class UpcomingOrder:
    """A task that the plan has for a worker, and when they should begin it.

    A `kit` is an order that is picked and assembled whole.
    """

    order: Order
    start: float
    operation: str
    batch: int
    quantity: int
    kit: bool


@dataclass(frozen=True)
class HandOver:
    """Who had a batch before, and an estimate of the units that were begun by then."""

    worker: str | None
    units: int


@dataclass(frozen=True)
class BenchTask:
    """A task under way as a worker sees it. Fields that `Task` has too mean the same.

    `partners` are the others of its crew, and `parts` are for one unit. Its changeover lasts
    until `set_up_until`, and longer by the present wait. `back_to` has the operations to which a
    unit can be sent back.
    """

    id: str
    order: str
    product: str
    operation: str
    batch: int
    batches: int
    quantity: int
    units: int
    allowed: int
    phase: Phase
    machine: str | None
    whole: bool
    partners: Sequence[str]
    parts: Mapping[str, int]
    start: float
    set_up_until: float
    held_since: float | None
    waiting_for: str | None
    away: bool
    handed_over: HandOver | None
    good: int = 0
    scrap: int = 0
    rework: int = 0
    back_to: Sequence[str] = ()
    scrap_reasons: Sequence[str] = ()


@dataclass(frozen=True)
class ConfirmedMachine:
    """A machine without a node, whose runs this worker confirms."""

    id: str
    task: BenchTask | None


@dataclass(frozen=True)
class Bench:
    """What one worker's page shows. Of any other worker it has at most the name.

    `interrupted` is their own task while `task` is a visit to a machine. `whole_orders` says
    that no product has a routing or batches, so that each finished task was an order.
    """

    time: float
    problem: str | None
    plant: str
    mode: Mode
    epoch: float
    worker: WorkerState
    order: Order | None
    instructions: Sequence[str]
    next: Sequence[UpcomingOrder]
    later: int
    timezone: str | None
    dated: bool
    corrections: Sequence[ClockCorrection]
    task: BenchTask | None
    interrupted: BenchTask | None
    machines: Sequence[ConfirmedMachine]
    whole_orders: bool


@dataclass(frozen=True)
class HistoryPage:
    """Ended orders, the latest first. Ask for the following page with `before` set to `next`."""

    epoch: float
    orders: Sequence[Order]
    next: int | None
    corrections: Sequence[ClockCorrection]


@dataclass(frozen=True)
class Health:
    """The cell and then each node, at level 0 (OK), 1 (warning) or 2 (error)."""

    status: Sequence[Diagnosis]


@dataclass(frozen=True)
class Answer:
    """The answer to a command: a message for people, and the other fields where they apply."""

    message: str
    id: str | None = None
    late: bool | None = None
    added: int | None = None
    notes: Sequence[str] = ()
    changed: int | bool | None = None
    differences: Sequence[Difference] = ()
    missing: Sequence[str] = ()
    closed: Sequence[str] = ()
    headers: Sequence[str] = ()
    columns: Mapping[str, str] | None = None
