"""What differs between an order in a list and the same order in the book."""

from collections.abc import Iterator
from typing import Any

from cell_model.commands.orders import (
    CHANGEABLE,
    ImportOrders,
)
from cell_model.state.order_changes import Difference
from cell_model.state.orders import Order, OrderRequest, OrderState, within_limits
from cell_model.times import WallClock
from cell_scheduler.book.changes import too_late

COMPARED = (*CHANGEABLE, "details")

_SAME_TIME = 0.5
"""Seconds by which two times may be apart through rounding."""

_Finding = tuple[list[Difference], dict[str, Any]]
"""Differences, and the values that would settle those that do not come too late."""


class ListComparison:
    """Compares the fields that a list has columns for."""

    def __init__(self, now: float, clock: WallClock, listed: ImportOrders) -> None:
        self._now, self._clock, self._headers = now, clock, set(listed.headers)
        self._fields = [name for name in COMPARED if name in listed.fields or not listed.fields]

    def compare(self, order: Order, row: OrderRequest, produced: int) -> _Finding:
        """Compare an order with its row, by which so many more units are made already."""
        differences: list[Difference] = []
        values: dict[str, Any] = {}
        for name in self._fields:
            if name == "quantity":
                found = _compare_quantity(order, row.quantity, produced)
            elif name == "details":
                found = self._compare_details(order, row)
            else:
                found = self._compare_value(order, name, getattr(row, name))
            differences += found[0]
            values |= found[1]
        return differences, values

    def _compare_value(self, order: Order, name: str, new: Any) -> _Finding:
        """One that comes too late has no bearing on what is made, and so holds no update up."""
        old = order.priority - order.raised if name == "priority" else getattr(order, name)
        if name == "due" and old is not None and order.ended_at is not None:
            old = self._clock.same_date(old, order.ended_at)
        if old == new or (name == "release" and max(old, new) <= self._now):
            return [], {}
        if name != "priority" and None not in (old, new) and abs(old - new) <= _SAME_TIME:
            return [], {}
        obstacle = too_late(order, name, new)
        texts = (self._text(name, old), self._text(name, new))
        return [Difference(order.id, name, *texts, obstacle)], {} if obstacle else {name: new}

    def _text(self, name: str, value: Any) -> str:
        if name == "release":
            return self._clock.text(value) if value else "at once"
        if name == "due":
            return "none" if value is None else self._clock.text(value)
        return str(value)

    def _compare_details(self, order: Order, row: OrderRequest) -> _Finding:
        if (
            order.details == row.details
            or order.state.ended
            or order.state is OrderState.CANCELLING
        ):
            return [], {}
        details = row.details
        if self._headers:
            in_list = self._headers | {detail.name for detail in details}
            merged = (*details, *(one for one in order.details if one.name not in in_list))
            details = merged if within_limits(merged) else details
        old, new = ({one.name: one.value for one in each} for each in (order.details, details))
        return list(_between(order.id, old, new)), {} if old == new else {"details": details}


def _between(order: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Difference]:
    for name in new | old:
        if old.get(name) != new.get(name):
            yield Difference(order, name, old.get(name, ""), new.get(name, ""))


def _compare_quantity(order: Order, remaining: int, produced: int) -> _Finding:
    total, total_before = remaining + produced, order.listed or order.quantity
    needed = remaining
    if produced and order.state in (OrderState.ASSEMBLING, OrderState.DONE):
        # What the list counts as made may now be this order's own units. Only its total tells.
        needed = max(0, order.quantity + total - total_before)
    if needed == order.quantity:
        if needed != remaining or total in (total_before, needed) or order.state.ended:
            return [], {}
        in_all = Difference(order.id, "with those made", str(total_before), str(total))
        return [in_all], {"listed": total}
    obstacle = too_late(order, "quantity", needed)
    given_up = order.state in (OrderState.CANCELLING, OrderState.CANCELLED, OrderState.FAILED)
    # A list that says what it said before is only behind a change by hand.
    blocks = bool(obstacle) and not given_up and total != order.listed
    difference = Difference(
        order.id, "quantity", str(order.quantity), str(needed), obstacle, blocks
    )
    return [difference], {} if obstacle else {"quantity": needed, "listed": total}
