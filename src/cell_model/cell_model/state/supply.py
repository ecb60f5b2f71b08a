"""Stock, trips and traffic, as the fleet publishes them.

Each value mirrors the message of the same name, which defines its fields.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from cell_model.state.transports import Transport


class StepAction(str, Enum):
    """What a MAU does in one step of a trip."""

    MOVE = "move"
    LOAD_FULL = "load_full"
    LOAD_EMPTY = "load_empty"
    UNLOAD_FULL = "unload_full"
    UNLOAD_EMPTY = "unload_empty"
    LOAD = "load"
    UNLOAD = "unload"
    CHARGE = "charge"


class MauActivity(str, Enum):
    """What a MAU is doing now."""

    IDLE = "idle"
    WAITING = "waiting"
    MOVING = "moving"
    HANDLING = "handling"
    CHARGING = "charging"
    UNAVAILABLE = "unavailable"
    """Shown instead of the last activity when the driver cannot work."""


@dataclass(frozen=True)
class TripStep:
    """One task of a trip."""

    action: StepAction
    place: str
    box: str
    transport: str = ""

    @property
    def subject(self) -> str:
        """The box or the transport that it serves, if any."""
        return self.box or self.transport


@dataclass(frozen=True)
class Trip:
    """The steps planned for one MAU. The first `firm` are released; the rest may change."""

    id: str
    mau: str
    steps: tuple[TripStep, ...]
    done: int = 0
    firm: int = 0


@dataclass(frozen=True)
class TripProgress:
    """Progress of a trip. `done` is a total, so a repeat changes nothing."""

    trip: str
    done: int
    failure: str | None = None


@dataclass(frozen=True)
class BoxLevel:
    """How full a box is."""

    id: str
    station: str
    part: str
    quantity: int
    capacity: int
    threshold: int
    blocked: str | None
    dry_at: float | None = None

    @property
    def low(self) -> bool:
        """Whether it should be refilled."""
        return self.quantity <= self.threshold


@dataclass(frozen=True)
class MarketLevel:
    """How much of one part a market holds."""

    market: str
    part: str
    quantity: int


@dataclass(frozen=True)
class PartTally:
    """Where the parts of one kind are that are in no box and no market."""

    part: str
    carried: int
    in_work: int
    used: int
    set_aside: int
    owed: int
    received: int = 0
    returned: int = 0


@dataclass(frozen=True)
class MauFault:
    """A MAU is no longer sent to `place` or, if that is None, gets no trips at all."""

    mau: str
    place: str | None
    reason: str


@dataclass(frozen=True)
class WithdrawnMau:
    """A MAU that is out of service or not back from it, with the lanes and boxes that it holds."""

    id: str
    disabled: bool
    cleared: bool
    places: tuple[str, ...] = ()
    boxes: tuple[str, ...] = ()


@dataclass(frozen=True)
class BlockedLane:
    """A lane on which a MAU could not get from `start` to `end`. It is avoided until `retry_at`."""

    start: str
    end: str
    mau: str
    retry_at: float
    tries: int = 1


@dataclass(frozen=True)
class BoxToFetch:
    """A low box that no MAU can be sent to, and the parts to bring by hand."""

    box: str
    part: str
    market: str
    station: str
    quantity: int


@dataclass(frozen=True)
class LineProgress:
    """How many cycles a paced line has begun, and when the last one began."""

    line: str
    cycles: int
    began_at: float


@dataclass(frozen=True)
class LineState:
    """A paced line as the fleet has booked it."""

    id: str
    cycles: int
    began_at: float
    waiting_for: tuple[str, ...]


@dataclass(frozen=True)
class Stock:
    """Every part and every trip, booked up to one revision of the order book."""

    orders_revision: int
    boxes: tuple[BoxLevel, ...]
    markets: tuple[MarketLevel, ...]
    parts: tuple[PartTally, ...]
    trips: tuple[Trip, ...]
    deliveries: int
    faults: tuple[MauFault, ...] = ()
    lines: tuple[LineState, ...] = ()
    proposal: str | None = None
    proposed: tuple[Trip, ...] = ()
    off_shift: tuple[str, ...] = ()
    by_hand: tuple[BoxToFetch, ...] = ()
    withdrawn: tuple[WithdrawnMau, ...] = ()
    blocked_lanes: tuple[BlockedLane, ...] = ()
    transports: tuple[Transport, ...] = ()
    stored: int = 0

    def covers(self, station: str, parts: Mapping[str, int]) -> tuple[int, str]:
        """Return how many units a station's boxes cover, and the part that runs out first."""
        return min(
            (box.quantity // parts[box.part], box.part)
            for box in self.boxes
            if box.station == station and box.part in parts
        )


@dataclass(frozen=True)
class Reservation:
    """The stretch of lanes that one MAU may use, and the places that are planned after it."""

    mau: str
    ticket: str | None
    places: tuple[str, ...]
    horizon: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lane:
    """A straight lane, by the places at its ends."""

    start: str
    end: str


@dataclass(frozen=True)
class BatteryLevel:
    """The last level that the fleet has stored for a MAU."""

    mau: str
    level: float


@dataclass(frozen=True)
class Traffic:
    """The reserved and the closed lanes. A restarted driver reads its MAU's place here."""

    reservations: tuple[Reservation, ...]
    closed: tuple[Lane, ...] = ()
    batteries: tuple[BatteryLevel, ...] = ()
    cleared: tuple[str, ...] = ()


@dataclass(frozen=True)
class MauState:
    """Where a MAU is, what it is doing, and which lanes it asks for."""

    id: str
    x: float
    y: float
    heading: float
    state: MauActivity
    place: str
    goal: str | None
    ticket: str | None
    battery: float | None = None
    blocked: str | None = None
    battery_full: bool = False
