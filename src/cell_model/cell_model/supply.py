"""Stock, trips and traffic, as the fleet tells them to other nodes.

Each value mirrors the message of the same name, which defines its fields.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum


class StepAction(str, Enum):
    """What a MAU does in one step of a trip."""

    MOVE = "move"
    LOAD_FULL = "load_full"
    LOAD_EMPTY = "load_empty"
    UNLOAD_FULL = "unload_full"
    UNLOAD_EMPTY = "unload_empty"


class MauActivity(str, Enum):
    """What a MAU is doing now."""

    IDLE = "idle"
    WAITING = "waiting"
    MOVING = "moving"
    HANDLING = "handling"


@dataclass(frozen=True)
class TripStep:
    """One task of a trip."""

    action: StepAction
    place: str
    box: str


@dataclass(frozen=True)
class Trip:
    """The steps given to one MAU, and how many of them are done."""

    id: str
    mau: str
    steps: tuple[TripStep, ...]
    done: int = 0
    failure: str | None = None


@dataclass(frozen=True)
class TripProgress:
    """News of a trip. `done` is a total, so a repeat changes nothing."""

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


@dataclass(frozen=True)
class Stock:
    """Every part and every trip, booked up to one revision of the order book."""

    orders_revision: int
    boxes: tuple[BoxLevel, ...]
    markets: tuple[MarketLevel, ...]
    parts: tuple[PartTally, ...]
    trips: tuple[Trip, ...]
    deliveries: int

    def covers(self, station: str, parts: Mapping[str, int]) -> tuple[int, str]:
        """Return how many units a station's boxes cover, and the part that runs out first."""
        return min(
            (box.quantity // parts[box.part], box.part)
            for box in self.boxes
            if box.station == station and box.part in parts
        )


@dataclass(frozen=True)
class Reservation:
    """The stretch of lanes that one MAU may use."""

    mau: str
    ticket: str | None
    places: tuple[str, ...]


@dataclass(frozen=True)
class Traffic:
    """Who holds which lanes."""

    reservations: tuple[Reservation, ...]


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
