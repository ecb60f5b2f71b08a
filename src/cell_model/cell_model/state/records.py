"""What an order's record is made of. Each value mirrors the message of its name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecordedWork:
    """One crew's work on one operation of one batch. An erased worker's name is empty."""

    operation: str
    batch: int
    by: tuple[str, ...]
    tended_by: tuple[str, ...]
    start: float
    end: float | None
    units: int
    finished: bool
    boxes: tuple[str, ...]


@dataclass(frozen=True)
class RecordedReject:
    """Units that left a batch: as scrap, or to go `back_to` an operation as `new_batch`."""

    time: float
    operation: str
    batch: int
    units: int
    reason: str
    back_to: str | None
    new_batch: int


@dataclass(frozen=True)
class BoxDelivery:
    """A full box that came to its station. Without a `mau`, it was fetched by hand."""

    box: str
    part: str
    time: float
    quantity: int
    market: str
    mau: str | None
    trip: str | None
    restockings: tuple[str, ...]
