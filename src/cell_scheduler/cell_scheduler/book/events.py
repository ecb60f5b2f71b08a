"""What can happen to the order book. These are stored in the journal: see `Journal`.

An event about a person must name them in a field `worker`, so that it can be found and erased.
"""

from dataclasses import dataclass
from typing import get_args

from cell_model.state.orders import OrderRequest

JOURNAL_FILE = "scheduler.sqlite"


@dataclass(frozen=True)
class BookOpened:
    """The first event. `epoch` is the Unix time of cell time 0."""

    time: float
    epoch: float


@dataclass(frozen=True)
class BookReopened:
    """The scheduler has restarted, so no pace is learned from the assemblies under way.

    `downtime` is how long the whole cell was off, which does not count as work.
    """

    time: float
    downtime: float


@dataclass(frozen=True)
class ClockCorrected:
    """Cell time 0 stands for this Unix time from now on. Open orders keep their dates."""

    time: float
    epoch: float


@dataclass(frozen=True)
class Started:
    """The cell was started or resumed, so work may be dispatched."""

    time: float


@dataclass(frozen=True)
class Stopped:
    """The cell was paused, so no new work is dispatched."""

    time: float


@dataclass(frozen=True)
class WorkerLeft:
    """A worker began a break or went off shift, as `why` says."""

    time: float
    worker: str
    why: str


@dataclass(frozen=True)
class WorkerBack:
    """That reason for a worker's absence is over."""

    time: float
    worker: str
    why: str


@dataclass(frozen=True)
class CobotShiftChanged:
    """A cobot's shift began or ended."""

    time: float
    cobot: str
    on_shift: bool


@dataclass(frozen=True)
class HelpCalled:
    """A worker called for help or, if it is not `needed`, the call was answered."""

    time: float
    worker: str
    needed: bool


@dataclass(frozen=True)
class Erased:
    """Replaces an erased event about a person. One more marks the time of the erasure."""

    time: float


@dataclass(frozen=True)
class OrderAccepted:
    """An order joined the queue. `listed` is as in `Order.msg`."""

    time: float
    request: OrderRequest
    listed: int = 0


@dataclass(frozen=True)
class OrderEvent:
    """Something that happened to an accepted order."""

    time: float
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


Event = (
    BookOpened
    | BookReopened
    | ClockCorrected
    | Started
    | Stopped
    | WorkerLeft
    | WorkerBack
    | CobotShiftChanged
    | HelpCalled
    | Erased
    | OrderAccepted
    | OrderRushed
    | OrderChanged
    | PickStarted
    | Progressed
    | KitBuffered
    | AssemblyStarted
    | OrderDone
    | CancelAsked
    | OrderCancelled
    | OrderFailed
)
KINDS: tuple[type[Event], ...] = get_args(Event)
