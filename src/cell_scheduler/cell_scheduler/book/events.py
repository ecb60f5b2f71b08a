"""What can happen to the order book. These are stored in the journal: see `Journal`.

An event that names a person needs a case in `erasure.py`.
"""

from dataclasses import dataclass

from cell_model.state.orders import OrderRequest
from cell_model.state.tasks import Phase
from cell_scheduler.batches import Routing

JOURNAL_FILE = "scheduler.sqlite"

_PICK_AND_ASSEMBLE = Routing()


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
    """The scheduler has restarted, so no pace is learned from the tasks under way.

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
class DeviceShiftChanged(Event):
    """A cobot's or a machine's shift began or ended."""

    device: str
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
    routing: Routing = _PICK_AND_ASSEMBLE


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
class OrderRerouted(OrderEvent):
    """The plant's routing changed before the order began."""

    routing: Routing


@dataclass(frozen=True)
class CancelAsked(OrderEvent):
    """The order was cancelled while a device may be moving."""


@dataclass(frozen=True)
class OrderCancelled(OrderEvent):
    """The order was cancelled, and nothing moves for it."""


@dataclass(frozen=True)
class OrderFailed(OrderEvent):
    """A task was given up, and nothing moves for the order."""

    reason: str


@dataclass(frozen=True)
class TaskStarted(OrderEvent):
    """A crew was given an operation on a batch. `by_hand` says that a worker leads it.

    `cobot` is its first cobot. Without `allowed`, it may do all units.
    """

    operation: str
    batch: int
    by: tuple[str, ...]
    by_hand: bool
    mode: int = 0
    changeover: float = 0.0
    allowed: int | None = None
    cobot: str | None = None
    tray: str | None = None


@dataclass(frozen=True)
class TaskEvent(OrderEvent):
    """Something that happened to a task under way."""

    task: str


@dataclass(frozen=True)
class TenderCalled(TaskEvent):
    """A worker or a cobot was sent to load or unload the task's machine, as a task of their own."""

    phase: Phase
    tender: str
    by_hand: bool


@dataclass(frozen=True)
class TaskAllowed(TaskEvent):
    """The device is set up, and may work up to this many units."""

    units: int


@dataclass(frozen=True)
class Progressed(TaskEvent):
    """The task reached this many units, or began or ceased to wait for a part or a repair."""

    units: int
    waiting_for: str | None
    broken: bool = False


@dataclass(frozen=True)
class TaskHandedOver(TaskEvent):
    """This crew goes on where the last one stopped."""

    by: tuple[str, ...]


@dataclass(frozen=True)
class TaskDone(TaskEvent):
    """The task ended. `pace` is the `lead`'s time over the standard, if it was measured."""

    lead: str
    pace: float | None = None


@dataclass(frozen=True)
class TaskStopped(TaskEvent):
    """The device is at rest with the task unfinished: as it was asked, or after a `failure`."""

    failure: str | None = None


KINDS: tuple[type[Event], ...] = tuple(
    kind for family in (Event, OrderEvent, TaskEvent) for kind in family.__subclasses__()
)
