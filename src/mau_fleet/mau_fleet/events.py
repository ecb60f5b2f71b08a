"""What can happen to stock, trips and lanes. These are stored in the journal: see `Journal`."""

from dataclasses import dataclass
from typing import get_args

from cell_model.supply import Reservation, Trip

JOURNAL_FILE = "fleet.sqlite"


@dataclass(frozen=True)
class BoxInstalled:
    """A box of the plant was seen for the first time."""

    box: str
    part: str
    quantity: int


@dataclass(frozen=True)
class MarketCounted:
    """A market was found to hold this much of a part."""

    market: str
    part: str
    quantity: int


@dataclass(frozen=True)
class PartsDrawn:
    """An order has drawn `parts` from a box in all. What the box lacks is owed until a refill."""

    order: str
    box: str
    parts: int


@dataclass(frozen=True)
class OrderEnded:
    """An order has ended. Its parts are in products if `used`, and otherwise set aside."""

    order: str
    used: bool


@dataclass(frozen=True)
class BookFollowed:
    """The parts are booked for the order book up to this revision."""

    revision: int


@dataclass(frozen=True)
class TripPlanned:
    """A MAU was given a trip. `load` is how many parts the market keeps back for it."""

    trip: Trip
    market: str
    part: str
    load: int


@dataclass(frozen=True)
class StepDone:
    """A trip's next step is finished."""

    trip: str


@dataclass(frozen=True)
class TripDropped:
    """A trip ended early. Whatever its MAU carries stays on it."""

    trip: str


@dataclass(frozen=True)
class TripHeld:
    """A trip cannot be dropped and cannot go on."""

    trip: str
    reason: str


@dataclass(frozen=True)
class BoxBlocked:
    """No more trips are tried for a box."""

    box: str
    reason: str


@dataclass(frozen=True)
class FaultsCleared:
    """The cell was started at this revision of the order book: try everything again."""

    start_revision: int


@dataclass(frozen=True)
class LanesReserved:
    """A MAU's stretch of lanes was granted or cut down to where it stands."""

    reservation: Reservation


Event = (
    BoxInstalled
    | MarketCounted
    | PartsDrawn
    | OrderEnded
    | BookFollowed
    | TripPlanned
    | StepDone
    | TripDropped
    | TripHeld
    | BoxBlocked
    | FaultsCleared
    | LanesReserved
)
KINDS: tuple[type[Event], ...] = get_args(Event)
