"""Loads that MAUs carry from dock to dock. `Transport.msg` defines each field."""

from dataclasses import dataclass
from enum import Enum

BATCH_PREFIX = "batch-"
"""What the ids of the scheduler's transports begin with."""


class TransportState(str, Enum):
    """How far a load has got."""

    WAITING = "waiting"
    ABOARD = "aboard"
    DELIVERED = "delivered"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Transport:
    """One load, from the dock `start` to the dock `end`."""

    id: str
    start: str
    end: str
    load: str = ""
    order: str | None = None
    goods: int = 0
    state: TransportState = TransportState.WAITING
    mau: str | None = None
    blocked: str | None = None

    @property
    def is_open(self) -> bool:
        """Whether it is still to be delivered."""
        return self.state in (TransportState.WAITING, TransportState.ABOARD)

    @property
    def words(self) -> str:
        """What a message calls it."""
        return f"{self.load or self.id} from {self.start} to {self.end}"
