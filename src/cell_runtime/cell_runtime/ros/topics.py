"""The cell's topics, each with its message type, its value type and its quality of service."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from cell_interfaces import msg
from cell_model import names
from cell_model.state.forecast import Outlook
from cell_model.state.orders import BookState, OrderProgress
from cell_model.state.status import CellStatus, Heartbeat, Tree
from cell_model.state.supply import LineProgress, MauState, Stock, Traffic, TripProgress
from cell_runtime.ros.convert import from_message, to_message

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STREAM = QoSProfile(depth=100)

REPEAT_AFTER = 1.0
"""Wall seconds after which a message that had no effect is taken to have met a dead process."""

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Topic(Generic[_Value]):
    """A topic that nodes read and write as plain values."""

    name: str
    message_type: Any
    value_type: type[_Value]
    qos: QoSProfile
    many_writers: bool = False

    def subscribe(self, node: Node, callback: Callable[[_Value], None]) -> None:
        """Call back with each value. A message that is no such value is logged and dropped."""

        def receive(message: Any) -> None:
            try:
                value = from_message(message, self.value_type)
            except ValueError as error:
                node.get_logger().warning(f"Dropped a message on {self.name}: {error}")
            else:
                callback(value)

        qos = (
            QoSProfile(depth=100, durability=self.qos.durability) if self.many_writers else self.qos
        )
        node.create_subscription(self.message_type, self.name, receive, qos)

    def publisher(self, node: Node) -> Callable[[_Value], None]:
        """Return a function that publishes a value; the one writer of a state, only news."""
        publisher = node.create_publisher(self.message_type, self.name, self.qos)
        last = None

        def publish(value: _Value) -> None:
            nonlocal last
            if self.many_writers or value != last:
                publisher.publish(to_message(value, self.message_type))
                last = value

        return publish


def sparingly(send: Callable[[_Value], None]) -> Callable[[_Value], None]:
    """Wrap a sender for a caller that repeats its news until it sees the effect."""
    sent: dict[_Value, float] = {}

    def send_unless_fresh(value: _Value) -> None:
        now = time.monotonic()
        for stale in [old for old, at in sent.items() if now - at >= REPEAT_AFTER]:
            del sent[stale]
        if value not in sent:
            sent[value] = now
            send(value)

    return send_unless_fresh


ORDERS = Topic(names.ORDERS, msg.OrderBook, BookState, LATCHED)
ORDER_CHANGES = Topic(names.ORDER_CHANGES, msg.OrderBook, BookState, LATCHED)
OUTLOOK = Topic(names.OUTLOOK, msg.Outlook, Outlook, LATCHED)
ASSIGNMENTS = Topic(names.ASSIGNMENTS, msg.OrderBook, BookState, LATCHED)
STOCK = Topic(names.STOCK, msg.Stock, Stock, LATCHED)
TRAFFIC = Topic(names.TRAFFIC, msg.Traffic, Traffic, LATCHED)
STATUS = Topic(names.STATUS, msg.CellStatus, CellStatus, LATCHED)
TREE = Topic(names.TREE, msg.Tree, Tree, LATCHED)
HEARTBEAT = Topic(names.HEARTBEAT, msg.Heartbeat, Heartbeat, LATCHED, many_writers=True)
ORDER_PROGRESS = Topic(
    names.ORDER_PROGRESS, msg.OrderProgress, OrderProgress, STREAM, many_writers=True
)
LINE_PROGRESS = Topic(
    names.LINE_PROGRESS, msg.LineProgress, LineProgress, STREAM, many_writers=True
)
TRIP_PROGRESS = Topic(
    names.TRIP_PROGRESS, msg.TripProgress, TripProgress, STREAM, many_writers=True
)


def mau_state(mau: str) -> Topic[MauState]:
    """Return the topic on which one MAU tells its state."""
    return Topic(f"{mau}/{names.MAU_STATE}", msg.MauState, MauState, LATCHED)
