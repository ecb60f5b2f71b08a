"""Orders as they are requested, and as the order book holds them."""

import math
import re
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum

from cell_model.errors import quote, suggest
from cell_model.plant.fields import check_id
from cell_model.plant.order_files import OrderFileSettings
from cell_model.plant.routing import ASSEMBLE, MOST_TASKS
from cell_model.state.tasks import RECENT_TASKS, Draw, OperationProgress, Shortage, Task
from cell_model.state.transports import Transport
from cell_model.times import ClockCorrection, WallClock

Catalogue = Mapping[str, int]
"""Each product, and the most units that one order may have: 0 if nobody has the skill."""

MOST_OPEN_ORDERS = 10_000
MOST_OPEN_TASKS = 100_000
RECENT_ORDERS = 1000
"""How many ended orders the book shows, and how many a page of history may have."""

REOPENABLE_ORDERS = 100
"""An undo can open only so many of the last ended orders again. The fleet remembers their parts."""

MOST_UNITS = 1_000_000
HIGHEST_PRIORITY = 2**31 - 1
LATEST_TIME = 1e10

MOST_DETAILS = 20
LONGEST_DETAIL_NAME = 60
LONGEST_DETAIL = 500
LONGEST_DETAILS = 1000
"""Characters in the names and values of one order's details, in all."""

FAILURES_BEFORE_HOLD = 2
"""Failed orders after which a device gets none until the next start, so that it cannot fail all."""

# Why a worker is away.
ON_BREAK = "break"
OFF_SHIFT = "off_shift"
OUT_OF_SERVICE = "out_of_service"

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_ID_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None that people mistake for another.


def new_order_id() -> str:
    """Return one of 4 * 10**23 ids: among a million orders, two match once in 10**12 times."""
    return "-".join("".join(secrets.choice(_ID_LETTERS) for _ in range(4)) for _ in range(4))


class OrderState(str, Enum):
    """An order goes from queued to in progress to done, unless work is put back.

    In place of "in progress", one that is picked and assembled whole is picking, buffered and
    assembling.
    """

    QUEUED = "queued"
    PICKING = "picking"
    BUFFERED = "buffered"
    ASSEMBLING = "assembling"
    IN_PROGRESS = "in_progress"
    DONE = "done"
    CANCELLING = "cancelling"
    CANCELLED = "cancelled"
    FAILED = "failed"

    @property
    def ended(self) -> bool:
        """Whether nothing more will happen to the order."""
        return self in (OrderState.DONE, OrderState.CANCELLED, OrderState.FAILED)

    @property
    def at_cobot(self) -> bool:
        """Whether the order occupies a cobot."""
        return self in (OrderState.PICKING, OrderState.CANCELLING)


@dataclass(frozen=True)
class Detail:
    """Text that stays with an order, such as its customer. The cell only shows it."""

    name: str
    value: str


def details_text(details: Iterable[Detail]) -> str:
    """Return an order's details on one line."""
    return " · ".join(f"{detail.name}: {detail.value}" for detail in details)


@dataclass(frozen=True)
class OrderRequest:
    """What someone asks for. Times are cell time; an empty id asks for a fresh one."""

    id: str
    product: str
    quantity: int
    priority: int = 0
    release: float = 0.0
    due: float | None = None
    details: tuple[Detail, ...] = field(default=(), kw_only=True, hash=False)

    def problems(self, products: Catalogue) -> list[str]:
        """Return why the plant cannot take this order, each reason with its fix."""
        found = []
        try:
            if self.id:
                check_id(self.id)
        except ValueError as error:
            found.append(f"id: {error}")
        if self.product not in products:
            wrong = f"the plant makes no {quote(self.product)}" if self.product else "is empty"
            found.append(f"product: {wrong}. {suggest(self.product, products)}")
        elif not products[self.product]:
            found.append(
                f"product: nobody has the skill to assemble {quote(self.product)}. "
                "Add it to a worker's skills in the plant."
            )
        if not 1 <= self.quantity <= MOST_UNITS:
            found.append(f"quantity: {self.quantity} is out of range. Order 1 to {MOST_UNITS}.")
        elif 0 < (most := products.get(self.product, 0)) < self.quantity:
            found.append(
                f"quantity: {self.quantity} of {quote(self.product)} would be more than "
                f"{MOST_TASKS:,} tasks. Order {most} at most, or raise its transfer_batch."
            )
        if abs(self.priority) > HIGHEST_PRIORITY:
            found.append(f"priority: {self.priority} is out of range. Use 9 digits at most.")
        # A due date may have passed before the cell's start.
        for name, time, earliest in (("release", self.release, 0), ("due", self.due, -LATEST_TIME)):
            if time is not None and not (math.isfinite(time) and earliest <= time <= LATEST_TIME):
                found.append(f"{name}: {time:g} is out of range. Give seconds from the start.")
        if not within_limits(self.details):
            found.append(
                f"details: are too long. Keep to {MOST_DETAILS} of them and {LONGEST_DETAILS:,} "
                f"characters: {LONGEST_DETAIL_NAME} for a name, {LONGEST_DETAIL} for a value."
            )
        elif _CONTROL.search("".join([one.name + one.value for one in self.details])):
            found.append("details: hold a control character. Remove it.")
        return found


_REQUEST_FIELDS = tuple(one.name for one in fields(OrderRequest))


def within_limits(details: tuple[Detail, ...]) -> bool:
    """Return whether an order can keep these details."""
    lengths = [(len(one.name), len(one.value)) for one in details]
    return (
        len(lengths) <= MOST_DETAILS
        and sum(map(sum, lengths)) <= LONGEST_DETAILS
        and all(name <= LONGEST_DETAIL_NAME and value <= LONGEST_DETAIL for name, value in lengths)
    )


def order_time(field: str, seconds: float) -> float:
    """Return a cell time as a valid value of an order's "release" or "due".

    A negative release becomes 0. A due time of -1 moves slightly, since in ROS -1 means none.
    """
    if field == "release":
        return max(0.0, seconds)
    return -1.001 if seconds == -1 else seconds


def lateness(due: float | None, finish: float) -> float:
    """Return the seconds by which a finish misses a due time, or 0: scheduling's tardiness.

    It is rounded to a microsecond, so that an error in the last bit of a sum makes no order late.
    """
    return 0.0 if due is None else max(0.0, round(finish - due, 6))


@dataclass(frozen=True)
class Order(OrderRequest):
    """An accepted order and how far it has got. `Order.msg` defines each field."""

    state: OrderState = OrderState.QUEUED
    cobot: str | None = None
    worker: str | None = None
    picked: int = 0
    begun: int = 0
    waiting_for: str | None = None
    reason: str | None = None
    cobot_start: float | None = None
    cobot_end: float | None = None
    worker_start: float | None = None
    worker_end: float | None = None
    changeover: float = 0.0
    waited: float = 0.0
    held_since: float | None = None
    starved_at_cobot: float = 0.0
    starved_on_bench: float = 0.0
    starved_since: float | None = None
    accepted_at: float = 0.0
    ended_at: float | None = None
    raised: int = 0
    revision: int = 0
    off_shift: float = 0.0
    off_shift_since: float | None = None
    listed: int = 0
    batches: int = 1
    in_begun_batches: int = 0
    operations: tuple[OperationProgress, ...] = ()
    draws: tuple[Draw, ...] = ()
    good: int = 0
    scrap: int = 0
    rework: int = 0
    closed_short: bool = False
    on_hold: bool = False
    pinned: str | None = None
    put_back: int = 0

    def __post_init__(self) -> None:
        # An order that was stored by a release without `good` lacks it.
        if self.state is OrderState.DONE and not self.closed_short:
            object.__setattr__(self, "good", self.good or self.quantity)

    @property
    def request(self) -> OrderRequest:
        """What was asked for."""
        values = {name: getattr(self, name) for name in _REQUEST_FIELDS}
        values["priority"] -= self.raised
        return OrderRequest(**values)

    def lateness(self, now: float) -> float | None:
        """Return how late it was done or, while it is open, how late it is already.

        An order that has no due time, has failed or was cancelled has no lateness.
        """
        if self.due is None or self.state in (OrderState.FAILED, OrderState.CANCELLED):
            return None
        return lateness(self.due, now if self.worker_end is None else self.worker_end)

    def time_at_cobot(self, now: float) -> float:
        """Return the seconds since the pick began, without those that the cobot was off shift."""
        until = now if self.off_shift_since is None else self.off_shift_since
        return until - (self.cobot_start or 0.0) - self.off_shift

    def worked(self, now: float) -> float:
        """Return the seconds of work on the bench so far: with the changeover, without waits."""
        if self.worker_start is None:
            return 0.0
        until = now if self.held_since is None else self.held_since
        return max(0.0, until - self.worker_start - self.waited)


@dataclass(frozen=True)
class Pace:
    """The seconds that a resource is expected to take for one unit, and their uncertainty."""

    product: str
    unit_time: float
    spread: float = 0.0
    samples: int = 0
    operation: str = ASSEMBLE
    factor: float = 1.0


@dataclass(frozen=True)
class WorkerState:
    """A worker as the scheduler sees them. `Worker.msg` defines each field."""

    id: str
    order: str | None
    finished: int
    paces: tuple[Pace, ...]
    variation: float = 0.0
    product: str | None = None
    away: str | None = None
    needs_help: bool = False
    task: str | None = None
    notice: str | None = None
    notice_id: int = 0
    last_done: str | None = None

    def unit_time(self, product: str, operation: str = ASSEMBLE) -> float:
        """Return the seconds expected for one unit."""
        return self.pace(product, operation).unit_time

    def pace(self, product: str, operation: str = ASSEMBLE) -> Pace:
        """Return the pace on an operation, or raise KeyError if none is listed."""
        for pace in self.paces:
            if pace.product == product and pace.operation == operation:
                return pace
        raise KeyError(f"{self.id} has no pace for {operation} of {product}")

    def factor(self, task: Task) -> float:
        """Return the time that they are expected to take for a task, over its standard time."""
        key = (task.product, task.operation)
        return next((p.factor for p in self.paces if (p.product, p.operation) == key), 1.0)


@dataclass(frozen=True)
class DeviceState:
    """A cobot or a machine as the scheduler sees it. `Device.msg` defines each field."""

    id: str
    kind: str
    task: str | None
    paces: tuple[Pace, ...]
    held: bool = False


@dataclass(frozen=True)
class BookState:
    """The order book at one revision. `OrderBook.msg` defines each field."""

    revision: int
    epoch: float
    policy: str
    paused: bool
    start_revision: int
    orders: tuple[Order, ...]
    workers: tuple[WorkerState, ...]
    open: int
    done: int
    cancelled: int
    failed: int
    units: int = 0
    starved: float = 0.0
    since: int = 0
    late: int = 0
    timezone: str | None = None
    dated: bool = False
    corrections: tuple[ClockCorrection, ...] = ()
    off_shift: tuple[str, ...] = ()
    order_files: OrderFileSettings = field(default_factory=OrderFileSettings)
    devices: tuple[DeviceState, ...] = ()
    tasks: tuple[Task, ...] = ()
    shortages: tuple[Shortage, ...] = ()
    scrap: int = 0
    halted: bool = False
    disabled: tuple[str, ...] = ()
    pause_lost_at: float | None = None
    transports: tuple[Transport, ...] = ()

    @property
    def clock(self) -> WallClock:
        """What turns the book's times into dates."""
        return WallClock(self.epoch, self.timezone, self.dated, self.corrections)

    @property
    def first_epoch(self) -> float:
        """The epoch before any correction, which tells one state folder from another."""
        return self.corrections[0].epoch if self.corrections else self.epoch

    def order(self, order_id: str | None) -> Order | None:
        """Return an order by its id, if this state carries it."""
        return next((order for order in self.orders if order.id == order_id), None)

    def task(self, task_id: str | None) -> Task | None:
        """Return a task that is under way, by its id."""
        return next((one for one in self.tasks if one.id == task_id and one.end is None), None)

    def task_of(self, resource: str) -> Task | None:
        """Return what a resource is to do now. Its other task waits while it tends a machine."""
        everyone: tuple[WorkerState | DeviceState, ...] = (*self.workers, *self.devices)
        return self.task(next((one.task for one in everyone if one.id == resource), None))

    def updated(self, changes: "BookState") -> "BookState | None":
        """Return the book with a message of `order_changes` applied, or None after a gap."""
        if self.first_epoch != changes.first_epoch or self.revision < changes.since:
            return None
        if self.revision >= changes.revision:
            return self
        orders = {order.id: order for order in (*self.orders, *changes.orders)}
        if (extra := len(orders) - changes.open - RECENT_ORDERS) > 0:
            ended = sorted((o.revision, o.id) for o in orders.values() if o.ended_at is not None)
            for _, name in ended[:extra]:
                del orders[name]
        ended_tasks = [task for task in self.tasks if task.end is not None]
        ended_tasks += [
            t for t in changes.tasks if t.end is not None and t.revision > self.revision
        ]
        under_way = [task for task in changes.tasks if task.end is None]
        tasks = (*ended_tasks[-RECENT_TASKS:], *under_way)
        return replace(changes, orders=tuple(orders.values()), tasks=tasks, since=0)
