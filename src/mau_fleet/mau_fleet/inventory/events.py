"""What can happen to stock, trips and lanes. These are stored in the journal: see `Journal`."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cell_model.state.supply import BlockedLane, Lane, MauFault, Reservation, TripStep
from cell_model.state.transports import Transport, TransportState

JOURNAL_FILE = "fleet.sqlite"


class Event:
    """Something that changes the ledger."""


@dataclass(frozen=True)
class BoxInstalled(Event):
    """A box of the plant was seen for the first time."""

    box: str
    part: str
    quantity: int


@dataclass(frozen=True)
class MarketCounted(Event):
    """A market was found to hold this much of a part."""

    market: str
    part: str
    quantity: int


@dataclass(frozen=True)
class Restocked(Event):
    """Parts have come in to a market. `delivery` is the sender's name for them, if it gave one."""

    delivery: str
    market: str
    part: str
    quantity: int


@dataclass(frozen=True)
class BoxCounted(Event):
    """A box was found to hold this many parts."""

    box: str
    quantity: int


@dataclass(frozen=True)
class BoxFetched(Event):
    """Parts were carried by hand to a box. `move` is the sender's name for that, if it gave one."""

    move: str
    box: str
    market: str
    quantity: int


@dataclass(frozen=True)
class LineAdvanced(Event):
    """A paced line has begun `cycles` in all, and drawn `parts` by box since the last report."""

    line: str
    cycles: int
    began_at: float
    parts: dict[str, int]


@dataclass(frozen=True)
class PartsDrawn(Event):
    """An order has drawn `parts` from a box in all. What the box lacks is owed until a refill."""

    order: str
    box: str
    parts: int


@dataclass(frozen=True)
class OrderEnded(Event):
    """An order has ended. Its parts are in products if `used`, and otherwise set aside.

    `spare` has, by box, the parts drawn for more than its good units. They are always set aside.
    """

    order: str
    used: bool
    spare: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class OrderReopened(Event):
    """The Done that ended an order was taken back, so its parts are in work again."""

    order: str


@dataclass(frozen=True)
class BookFollowed(Event):
    """The parts are booked for the order book up to this revision."""

    revision: int


@dataclass(frozen=True)
class TripPlanned(Event):
    """A MAU was given a trip. `loads` has, by box, the parts that are reserved at its market.

    An `approved` trip is firm to its end.
    """

    trip: str
    mau: str
    steps: tuple[TripStep, ...]
    loads: dict[str, int]
    approved: bool = False


@dataclass(frozen=True)
class TripRevised(Event):
    """A trip has other steps after the first `kept`. `loads` has all that is yet to be loaded."""

    trip: str
    kept: int
    steps: tuple[TripStep, ...]
    loads: dict[str, int]


@dataclass(frozen=True)
class PlanApproved(Event):
    """Someone has approved a proposal. Its trips follow."""

    plan: str


@dataclass(frozen=True)
class StepsDone(Event):
    """A trip has finished this many steps in all."""

    trip: str
    done: int


@dataclass(frozen=True)
class TripDropped(Event):
    """A trip ended early. Whatever its MAU carries stays on it."""

    trip: str


@dataclass(frozen=True)
class TransportRequested(Event):
    """A load is to be carried."""

    transport: Transport


@dataclass(frozen=True)
class TransportEnded(Event):
    """A load was cancelled, or delivered by hand."""

    id: str
    state: TransportState


@dataclass(frozen=True)
class MauFailed(Event):
    """A MAU has failed at one place, or altogether."""

    fault: MauFault


@dataclass(frozen=True)
class TripsRetried(Event):
    """A MAU's failures are forgotten."""

    mau: str


@dataclass(frozen=True)
class MauServiceChanged(Event):
    """The order book has taken a MAU out of service, or brought it back."""

    mau: str
    in_service: bool


@dataclass(frozen=True)
class MauCleared(Event):
    """A MAU was taken off the lanes, and the boxes on it were put back into their markets."""

    mau: str


@dataclass(frozen=True)
class MauReturned(Event):
    """A MAU that was cleared is in service, and stands at its home."""

    mau: str


@dataclass(frozen=True)
class BatteryRead(Event):
    """A MAU's battery was at this level."""

    mau: str
    level: float


@dataclass(frozen=True)
class LaneSet(Event):
    """A lane was closed, or is open again. Either way, it no longer counts as blocked."""

    lane: Lane
    closed: bool


@dataclass(frozen=True)
class LaneBlocked(Event):
    """A MAU could not get on along a lane."""

    lane: BlockedLane


@dataclass(frozen=True)
class FaultsCleared(Event):
    """The cell was started at this revision of the order book: try everything again."""

    start_revision: int


@dataclass(frozen=True)
class LanesReserved(Event):
    """A MAU was granted lanes, has freed those behind it, or has another horizon."""

    reservation: Reservation


@dataclass(frozen=True)
class PassingOrderSet(Event):
    """The lanes of all horizons are driven in this order. Each entry is that MAU's next lane."""

    maus: tuple[str, ...]


KINDS = tuple(Event.__subclasses__())
Recorder = Callable[[Event], None]
"""Applies an event to the ledger, and queues it for the journal."""
