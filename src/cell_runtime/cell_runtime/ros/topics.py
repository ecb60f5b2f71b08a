"""The cell's topics on ROS, read and written as plain values."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message

from cell_interfaces import msg
from cell_model.state.orders import BookState
from cell_runtime.book_follower import BookFollower
from cell_runtime.ros.convert import from_message, to_message
from cell_runtime.topics import ORDER_CHANGES, ORDERS, Topic, Value
from cell_runtime.vetting.objection import objection

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STREAM = QoSProfile(depth=100)


Complain = Callable[[str, str], None]
"""Takes a topic's name, and why a message on it was ignored."""


def subscribe(node: Node, topic: Topic[Value], callback: Callable[[Value], None]) -> None:
    """Call back with each value that can be right, for a reader that has no plant.

    The others are dropped in silence, since the cell's nodes complain of them.
    """

    def receive(value: Value, _: str) -> None:
        if not objection(topic.name, value, None):
            callback(value)

    listen(node, topic, receive, lambda *_: None)


def listen(
    node: Node, topic: Topic[Value], callback: Callable[[Value, str], None], complain: Complain
) -> None:
    """Call back with each value and the plant's edition that it names, if any.

    A message that is no such value is complained of.
    """

    def receive(message: Any) -> None:
        if (value := _decoded(message, topic, complain)) is not None:
            callback(value, message.plant if topic.names_plant else "")

    qos = LATCHED if topic.latched else STREAM
    if topic.many_writers:
        qos = QoSProfile(depth=STREAM.depth, durability=qos.durability)
    node.create_subscription(getattr(msg, topic.message), topic.name, receive, qos)


def sender(node: Node, topic: Topic[Value]) -> Callable[[Value, str], None]:
    """Return a function that publishes a value and the plant's edition that it names, if any."""
    kind = getattr(msg, topic.message)
    writer = node.create_publisher(kind, topic.name, LATCHED if topic.latched else STREAM)

    def send(value: Value, edition: str) -> None:
        message = to_message(value, kind)
        if edition:
            message.plant = edition
        writer.publish(message)

    return send


def follow_book(node: Node, callback: Callable[[BookState], None]) -> None:
    """Call back with the whole order book whenever it changes, for a reader that has no plant."""
    follower = BookFollower(callback)
    feed_whole_book(
        node, follower, lambda book, _: not objection(ORDERS.name, book, None), lambda *_: None
    )
    subscribe(node, ORDER_CHANGES, follower.on_changes)


def feed_whole_book(
    node: Node,
    follower: BookFollower,
    accepts: Callable[[BookState, str], bool],
    complain: Complain,
) -> None:
    """Give a follower each message of `orders`, which is read and checked only if it is needed."""

    def decode(raw: bytes) -> BookState | None:
        message = deserialize_message(raw, msg.OrderBook)
        book = _decoded(message, ORDERS, complain)
        return book if book and accepts(book, message.plant) else None

    def receive(raw: bytes) -> None:
        follower.on_whole(lambda: decode(raw))

    node.create_subscription(msg.OrderBook, ORDERS.name, receive, LATCHED, raw=True)


def _decoded(message: Any, topic: Topic[Value], complain: Complain) -> Value | None:
    try:
        return from_message(message, topic.value_type)
    except ValueError as error:
        complain(topic.name, str(error))
        return None
