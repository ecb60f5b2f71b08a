"""What can happen to the order book. These are stored in the journal: see `Journal`.

An event that names a person needs a case in `erasure.py`.
"""

from dataclasses import dataclass
from enum import Enum

from cell_model.state.orders import OrderRequest
from cell_model.state.tasks import Phase
from cell_model.state.transports import Transport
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
    """The cell was resumed or, `by_restart`, started, so work may be dispatched."""

    by_restart: bool = False


@dataclass(frozen=True)
class Stopped(Event):
    """The cell was paused, so no new work is dispatched."""


@dataclass(frozen=True)
class Halted(Event):
    """The cell was paused, and the MAUs and these arms must be at rest."""

    cobots: tuple[str, ...]


@dataclass(frozen=True)
class WorkerLeft(Event):
    """A worker began a break, went off shift or was sent home, as `why` says."""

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
class DeviceServiceChanged(Event):
    """A cobot, machine or MAU was taken out of service, or brought back with no failure counted."""

    device: str
    in_service: bool


@dataclass(frozen=True)
class Hindered(Event):
    """For the figures: the devices that are silent from now on, and who lacks parts to begin.

    `starved` pairs each resource that could begin an order, but for a part, with that part.
    """

    lost: tuple[str, ...]
    starved: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class NoticeRead(Event):
    """A worker acknowledged what was done to their task."""

    worker: str


@dataclass(frozen=True)
class FailureSeen(Event):
    """A failed order was ordered again, so it needs no alert."""

    failed_order: str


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
class OrderHeld(OrderEvent):
    """The order was put on hold or, if not `held`, released."""

    held: bool


@dataclass(frozen=True)
class OrderPinned(OrderEvent):
    """This resource, or with None any, gets the order's operations."""

    resource: str | None


@dataclass(frozen=True)
class OrderClosed(OrderEvent):
    """The order was closed short, so no further batch is begun."""


@dataclass(frozen=True)
class UnitsRejected(OrderEvent):
    """Units left a batch at an operation: as scrap, or to go `back_to` an operation.

    `id` tells a repeat of the booking.
    """

    operation: str
    batch: int
    units: int
    reason: str = ""
    back_to: str | None = None
    id: str = ""


@dataclass(frozen=True)
class DoneTakenBack(OrderEvent):
    """A task is unfinished after all, and put back. An order that it ended is open again."""

    task: str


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
class LoadPlaced(Event):
    """What the task `source` has left for another `task` lies in an area."""

    task: str
    source: str
    area: str


@dataclass(frozen=True)
class TransportAsked(Event):
    """What the task `source` has left is to be carried: for another `task`, or to the store."""

    transport: Transport
    source: str
    task: str | None = None


@dataclass(frozen=True)
class TransportBegun(Event):
    """A transport's load has been taken away."""

    id: str


@dataclass(frozen=True)
class TransportEnded(Event):
    """A transport's load has arrived, or is no longer wanted."""

    id: str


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
class UnitsBooked(TaskEvent):
    """A worker has finished so many good units of the task in all."""

    good: int


@dataclass(frozen=True)
class TaskRecalled(TaskEvent):
    """The task's device must come to rest, since one of the crew is out of service."""


class Cause(str, Enum):
    """Why a task is put back."""

    HOLD = "hold"
    OUT_OF_SERVICE = "out_of_service"
    OWN_UNDO = "own_undo"
    """Its worker goes back to their last task."""
    EARLIER_UNDO = "earlier_undo"
    """The operation before it is unfinished after all."""


@dataclass(frozen=True)
class TaskPutBack(TaskEvent):
    """The task was taken from its crew. The next crew goes on where it stands."""

    cause: Cause


@dataclass(frozen=True)
class TaskHandedOver(TaskEvent):
    """This crew goes on where the last one stopped."""

    by: tuple[str, ...]


@dataclass(frozen=True)
class TaskDone(TaskEvent):
    """The task ended. `pace` is the `lead`'s time over the standard, if it was measured.

    `pressed_at` is when it really ended, if the cell heard of that later.
    """

    lead: str
    pace: float | None = None
    pressed_at: float | None = None


@dataclass(frozen=True)
class TaskStopped(TaskEvent):
    """The device is at rest with the task unfinished: as it was asked, or after a `failure`."""

    failure: str | None = None


KINDS: tuple[type[Event], ...] = tuple(
    kind for family in (Event, OrderEvent, TaskEvent) for kind in family.__subclasses__()
)
