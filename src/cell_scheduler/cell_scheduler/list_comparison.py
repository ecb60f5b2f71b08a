"""What differs between an order in a list and the same order in the book."""

from collections.abc import Collection, Iterator
from typing import Any

from cell_model.order_changes import CHANGEABLE, Difference, ListRow
from cell_model.orders import Detail, Order, OrderRequest, OrderState
from cell_model.times import WallClock
from cell_scheduler.changes import too_late

COMPARED = (*CHANGEABLE, "details")

_SAME_TIME = 0.5
"""Seconds by which two times may be apart through rounding."""


class ListComparison:
    """Compares the `fields` that the list has columns for."""

    def __init__(self, now: float, clock: WallClock, fields: Collection[str]) -> None:
        self._now, self._clock = now, clock
        self._fields = [name for name in COMPARED if name in fields or not fields]

    def compare(
        self, order: Order, listed: OrderRequest, row: ListRow
    ) -> tuple[list[Difference], dict[str, Any]]:
        """Return the differences, and the listed values that the order can still take."""
        differences: list[Difference] = []
        values = {}
        for name in self._fields:
            old, new = self._stored(order, name), getattr(listed, name)
            if self._same(name, old, new) or (name == "details" and order.state.ended):
                continue
            obstacle = too_late(order, name, new)
            # Other values that come too late have no bearing on what is made.
            blocks = bool(obstacle) and name == "quantity"
            if blocks and _counts_own_work(order, listed, row):
                obstacle, blocks = "the list counts units of it as made", False
            if name == "details":
                differences += _in_details(order.id, old, new, obstacle)
            else:
                texts = (self._text(name, old), self._text(name, new))
                differences.append(Difference(order.id, name, *texts, obstacle, blocks))
            if not obstacle:
                values[name] = new
        return differences, values

    def _stored(self, order: Order, name: str) -> Any:
        if name == "priority":
            return order.priority - order.raised
        if name == "due" and order.due is not None and order.ended_at is not None:
            return order.due + self._clock.as_of(order.ended_at).epoch - self._clock.epoch
        return getattr(order, name)

    def _same(self, name: str, old: Any, new: Any) -> bool:
        if name == "release" and max(old, new) <= self._now:
            return True
        if name in ("release", "due") and old is not None and new is not None:
            return bool(abs(old - new) <= _SAME_TIME)
        return bool(set(old) == set(new) if name == "details" else old == new)

    def _text(self, name: str, value: Any) -> str:
        if name == "release":
            return self._clock.text(value) if value else "at once"
        if name == "due":
            return "none" if value is None else self._clock.text(value)
        return str(value)


def _counts_own_work(order: Order, listed: OrderRequest, row: ListRow) -> bool:
    """Return whether less remains in the list only because this order's units were booked there."""
    assembled = order.state in (OrderState.ASSEMBLING, OrderState.DONE)
    return assembled and listed.quantity < order.quantity <= listed.quantity + row.produced


def _in_details(
    order: str, stored: tuple[Detail, ...], listed: tuple[Detail, ...], obstacle: str | None
) -> Iterator[Difference]:
    old, new = ({one.name: one.value for one in details} for details in (stored, listed))
    for name in new | old:
        if old.get(name) != new.get(name):
            yield Difference(order, name, old.get(name, ""), new.get(name, ""), obstacle)
