"""How far the work done on an order allows it to be changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cell_model.state.orders import Order, OrderState
from cell_scheduler.book.events import OrderChanged


def too_late(order: Order, field: str, value: Any) -> str | None:
    """Return why a field can no longer take another value, if it cannot."""
    state = order.state
    if state.ended or state is OrderState.CANCELLING:
        return f"it is {state.value}" if state is not OrderState.FAILED else "it has failed"
    if field == "release" and state is not OrderState.QUEUED:
        return "its pick has begun"
    if field == "quantity" and state in (OrderState.BUFFERED, OrderState.ASSEMBLING):
        return f"its kit of {order.quantity} is complete"
    if field == "quantity" and state is OrderState.PICKING and value <= order.picked:
        return f"unit {order.picked + 1} is being picked"
    return None


def change_event(now: float, order: Order, values: Mapping[str, Any]) -> OrderChanged:
    """Return the event that gives an order new values. A new priority replaces a rush."""
    raised = 0 if "priority" in values else order.raised
    request = replace(order.request, **{name: values[name] for name in values.keys() - {"listed"}})
    return OrderChanged(now, order.id, request, raised, values.get("listed", order.listed))
