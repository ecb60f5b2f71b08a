"""What can happen to the order book. These are stored in the journal: see `Journal`.

An event about a person must name them in a field `worker`, so that it can be found and erased.
"""

from dataclasses import dataclass

from cell_model.state.orders import OrderRequest

JOURNAL_FILE = "scheduler.sqlite"


@dataclass(frozen=True)
class Event:
    """Something that happened at a cell time."""

    time: float


@dataclass(frozen=True)
class BookOpened(Event):
    """The first event. `epoch` is the Unix time of cell time 0."""

    epoch: float


@dataclass(frozen=True)
class BookReopened(Event):
    """The scheduler has restarted, so no pace is learned from the assemblies under way.

    `downtime` is how long the whole cell was off, which does not count as work.
    """

    downtime: float


@dataclass(frozen=True)
class ClockCorrected(Event):
    """Cell time 0 stands for this Unix time from now on. Open orders keep their dates."""

    epoch: float


@dataclass(frozen=True)
class Started(Event):
    """The cell was started or resumed, so work may be dispatched."""


@dataclass(frozen=True)
class Stopped(Event):
    """The cell was paused, so no new work is dispatched."""


@dataclass(frozen=True)
class WorkerLeft(Event):
    """A worker began a break or went off shift, as `why` says."""

    worker: str
    why: str


@dataclass(frozen=True)
class WorkerBack(Event):
    """That reason for a worker's absence is over."""

    worker: str
    why: str


@dataclass(frozen=True)
class CobotShiftChanged(Event):
    """A cobot's shift began or ended."""

    cobot: str
    on_shift: bool


@dataclass(frozen=True)
class HelpCalled(Event):
    """A worker called for help or, if it is not `needed`, the call was answered."""

    worker: str
    needed: bool


@dataclass(frozen=True)
class Erased(Event):
    """Replaces an erased event about a person. One more marks the time of the erasure."""


@dataclass(frozen=True)
class OrderAccepted(Event):
    """An order joined the queue. `listed` is as in `Order.msg`."""

    request: OrderRequest
    listed: int = 0


@dataclass(frozen=True)
class OrderEvent(Event):
    """Something that happened to an accepted order."""

    order: str


@dataclass(frozen=True)
class OrderRushed(OrderEvent):
    """The order was given this priority."""

    priority: int


@dataclass(frozen=True)
class OrderChanged(OrderEvent):
    """The order took these values. `raised` is the priority that an earlier rush adds."""

    request: OrderRequest
    raised: int
    listed: int = 0


@dataclass(frozen=True)
class PickStarted(OrderEvent):
    """A cobot was given the order, for a worker's buffer or for the shared one."""

    cobot: str
    worker: str | None


@dataclass(frozen=True)
class Progressed(OrderEvent):
    """The stage under way reached this many units, or began or ceased to wait for a part."""

    units: int
    waiting_for: str | None


@dataclass(frozen=True)
class KitBuffered(OrderEvent):
    """The kit is complete."""


@dataclass(frozen=True)
class AssemblyStarted(OrderEvent):
    """A worker was given the kit, and first needs `changeover` seconds to set up for it."""

    worker: str | None
    changeover: float = 0.0


@dataclass(frozen=True)
class OrderDone(OrderEvent):
    """The worker pressed Done. `pace` is their time over the standard, if it was measured."""

    pace: float | None
    worker: str | None


@dataclass(frozen=True)
class CancelAsked(OrderEvent):
    """The order was cancelled while the arm may be moving."""


@dataclass(frozen=True)
class OrderCancelled(OrderEvent):
    """The order was cancelled, and nothing moves for it."""


@dataclass(frozen=True)
class OrderFailed(OrderEvent):
    """The pick was given up."""

    reason: str


KINDS: tuple[type[Event], ...] = (*Event.__subclasses__(), *OrderEvent.__subclasses__())
