"""What the shift lead decides about an order: to hold, pin, close or retry it."""

from dataclasses import replace

from cell_model.errors import quote, suggest
from cell_model.plant.fields import LONGEST_ID
from cell_model.state.orders import Order, OrderState
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import Phase
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper

_RETRY = "-retry"


class OrderDecisions:
    """A command either raises RefusedError and changes nothing, or is safe to repeat."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper
        self._book = keeper.book
        self._plant = keeper.plant

    def hold(self, now: float, order_id: str, *, held: bool) -> None:
        """Put an order on hold and take it off the benches, or release it."""
        order, tasks = self._open(order_id), self._book.tasks
        if held != order.on_hold:
            self._keeper.record(events.OrderHeld(now, order_id, held))
        for task in tasks.of_order(order_id) if held else ():
            if task.id in tasks.by_hand and task.phase is Phase.WORK:
                self._keeper.put_back(now, task, events.Cause.HOLD)

    def pin(self, now: float, order_id: str, resource: str | None) -> None:
        """Give a resource all of an order's operations that it can do. None lets any do them."""
        order, plant = self._open(order_id), self._plant
        if resource and resource not in plant.kind:
            message = f"There is no worker, cobot or machine {quote(resource)}."
            raise RefusedError(Reason.UNKNOWN, f"{message} {suggest(resource, plant.kind)}")
        able = {
            name: None
            for operation in plant.product[order.product].operation
            for crew in plant.crews(order.product, operation)
            for name in crew.by
        }
        if resource and resource not in able:
            message = f"{quote(resource)} does no operation of {quote(order.product)}."
            raise RefusedError(Reason.INVALID, f"{message} {suggest(resource, able)}")
        if resource != order.pinned:
            self._keeper.record(events.OrderPinned(now, order_id, resource))

    def close(self, now: float, order_id: str) -> Order:
        """Begin no further batch of an order, and make no scrap again."""
        if not self._keeper.order(order_id).closed_short:
            self._open(order_id)
            if order_id not in self._book.begun:
                message = f"Order {quote(order_id)} has not begun. Cancel it instead."
                raise RefusedError(Reason.CONFLICT, message)
            self._keeper.record(events.OrderClosed(now, order_id))
        return self._keeper.order(order_id)

    def retry(self, now: float, order_id: str) -> Order:
        """Order what a failed order has not made, and return the new order."""
        order = self._keeper.order(order_id)
        if order.state is not OrderState.FAILED:
            message = f"Order {quote(order_id)} has not failed: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        name = order_id[: LONGEST_ID - len(_RETRY)] + _RETRY
        if name == order_id:
            message = f"Order {quote(order_id)} has failed again. Order it under a new id."
            raise RefusedError(Reason.CONFLICT, message)
        known = self._book.find(name)
        if known is None or known.product != order.product:
            rest = replace(order.request, id=name, quantity=max(order.quantity - order.good, 1))
            self._keeper.submit(now, replace(rest, priority=order.priority))
        if order_id not in self._book.failures_seen:
            self._keeper.record(events.FailureSeen(now, order_id))
        return self._keeper.order(name)

    def _open(self, order_id: str) -> Order:
        order = self._keeper.order(order_id)
        if order.state.ended or order.state is OrderState.CANCELLING:
            message = f"It is too late for order {quote(order_id)}: it is {order.state.value}."
            raise RefusedError(Reason.CONFLICT, message)
        return order
