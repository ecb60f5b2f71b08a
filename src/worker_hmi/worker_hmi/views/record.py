"""An order's record, put together from the scheduler's work and the fleet's deliveries."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cell_model.commands.base import Command
from cell_model.commands.records import BoxDeliveries, OrderRecord
from cell_model.state.orders import LATEST_TIME, Order
from cell_model.state.records import BoxDelivery, RecordedReject, RecordedWork


@dataclass(frozen=True)
class SuppliedWork(RecordedWork):
    """One crew's work, with each box's last delivery before it and those during it."""

    deliveries: Sequence[BoxDelivery]


@dataclass(frozen=True)
class Record:
    """Who and what made each batch of an order, from which deliveries, and what was rejected."""

    order: Order
    work: Sequence[SuppliedWork]
    rejects: Sequence[RecordedReject]


class RecordQuery:
    """The caller sends each `request` and has it `take` the answer, until there is no request."""

    def __init__(self, order_id: str) -> None:
        self.request: Command | None = OrderRecord(id=order_id)
        self._made: Mapping[str, Any] = {}
        self._deliveries: dict[str, Sequence[BoxDelivery]] = {}

    def take(self, answer: Mapping[str, Any]) -> None:
        """Take in the fields of the reply to `request`."""
        if not answer["ready"]:
            return
        if isinstance(self.request, BoxDeliveries):
            self._deliveries[self.request.box] = answer["deliveries"]
        else:
            self._made = answer
        work: Sequence[RecordedWork] = self._made["work"]
        boxes = (box for one in work for box in one.boxes if box not in self._deliveries)
        self.request = None
        if box := next(boxes, None):
            until = max(map(_end, work))
            self.request = BoxDeliveries(box=box, since=work[0].start, until=until)

    def record(self) -> Record:
        """Return the record, once there is no `request`."""
        work = [SuppliedWork(**vars(w), deliveries=self._during(w)) for w in self._made["work"]]
        return Record(self._made["orders"][0], work, self._made["rejects"])

    def _during(self, work: RecordedWork) -> list[BoxDelivery]:
        found: list[BoxDelivery] = []
        for box in work.boxes:
            delivered = self._deliveries[box]
            first = bisect_right(delivered, work.start, key=lambda one: one.time)
            last = bisect_right(delivered, _end(work), key=lambda one: one.time)
            found += delivered[max(first - 1, 0) : last]
        return found


def _end(work: RecordedWork) -> float:
    return LATEST_TIME if work.end is None else work.end
