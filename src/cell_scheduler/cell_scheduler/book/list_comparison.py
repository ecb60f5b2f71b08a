"""What differs between an order in a list and in the book, and which of that can still change."""

from typing import Any

from cell_model.commands.orders import CHANGEABLE, ImportOrders
from cell_model.state.order_changes import Difference
from cell_model.state.orders import Order, OrderRequest, OrderState, within_limits
from cell_model.times import WallClock

COMPARED = (*CHANGEABLE, "details")

_SAME_TIME = 0.5
"""Seconds by which two times may be apart through rounding."""

_Comparison = tuple[list[Difference], dict[str, Any]]
"""The differences, and the new values for those that can still be applied."""


def too_late(order: Order, field: str, value: Any) -> str | None:
    """Return why a field can no longer take another value, if it cannot."""
    state = order.state
    if state.ended or state is OrderState.CANCELLING:
        return f"it is {state.value}" if state is not OrderState.FAILED else "it has failed"
    if field == "release" and state is not OrderState.QUEUED:
        return "work on it has begun" if state is OrderState.IN_PROGRESS else "its pick has begun"
    if field == "quantity" and state in (OrderState.BUFFERED, OrderState.ASSEMBLING):
        return f"its kit of {order.quantity} is complete"
    if field == "quantity" and state is OrderState.PICKING and value <= order.picked:
        return f"unit {order.picked + 1} is being picked"
    if field == "quantity" and state is OrderState.QUEUED and value < order.picked:
        return f"{order.picked} units are picked"
    if field == "quantity" and state is OrderState.IN_PROGRESS and value < order.in_begun_batches:
        return f"{order.in_begun_batches} units are in batches that have begun"
    return None


class ListComparison:
    """Compares the fields that a list has columns for."""

    def __init__(self, now: float, clock: WallClock, listed: ImportOrders) -> None:
        self._now, self._clock, self._headers = now, clock, set(listed.headers)
        self._fields = [name for name in COMPARED if name in listed.fields or not listed.fields]

    def compare(self, order: Order, row: OrderRequest, produced: int) -> _Comparison:
        """Compare an order with its row. `produced` is the units that the list marks as made."""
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

    def _compare_value(self, order: Order, name: str, new: Any) -> _Comparison:
        """Compare a time or a priority. If it is too late to change, it does not block the list."""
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

    def _compare_details(self, order: Order, row: OrderRequest) -> _Comparison:
        if order.details == row.details or too_late(order, "details", row.details):
            return [], {}
        details = row.details
        if self._headers:
            in_list = self._headers | {detail.name for detail in details}
            merged = (*details, *(one for one in order.details if one.name not in in_list))
            details = merged if within_limits(merged) else details
        old, new = ({one.name: one.value for one in each} for each in (order.details, details))
        differences = [
            Difference(order.id, name, old.get(name, ""), new.get(name, ""))
            for name in new | old
            if old.get(name) != new.get(name)
        ]
        return differences, {"details": details} if differences else {}


def _compare_quantity(order: Order, remaining: int, produced: int) -> _Comparison:
    total = remaining + produced
    total_before = order.listed or order.quantity
    needed = remaining
    if produced and order.state in (OrderState.ASSEMBLING, OrderState.IN_PROGRESS, OrderState.DONE):
        # What the list counts as made may now be this order's own units. So compare the totals.
        needed = max(0, order.quantity + total - total_before)
    if needed == order.quantity:
        if needed != remaining or total in (total_before, needed) or order.state.ended:
            return [], {}
        in_all = Difference(order.id, "with those made", str(total_before), str(total))
        return [in_all], {"listed": total}
    obstacle = too_late(order, "quantity", needed)
    abandoned = order.state in (OrderState.CANCELLING, OrderState.CANCELLED, OrderState.FAILED)
    # If the list's quantity is as before, the order was changed by hand. That blocks nothing.
    blocks = bool(obstacle) and not abandoned and total != order.listed
    quantities = (str(order.quantity), str(needed))
    difference = Difference(order.id, "quantity", *quantities, obstacle, blocks)
    return [difference], {} if obstacle else {"quantity": needed, "listed": total}
