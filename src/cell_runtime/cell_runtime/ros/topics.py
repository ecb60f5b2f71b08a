"""The cell's topics on ROS, read and written as plain values."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message

from cell_interfaces import msg
from cell_model.state.orders import BookState
from cell_runtime.book_follower import BookFollower
from cell_runtime.plant_follower import PlantFollower
from cell_runtime.ros.convert import from_message, to_message
from cell_runtime.topics import ORDER_CHANGES, ORDERS, Topic, Value

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STREAM = QoSProfile(depth=100)


def subscribe(node: Node, topic: Topic[Value], callback: Callable[[Value], None]) -> None:
    """Call back with each value, whichever plant it goes by."""
    listen(node, topic, lambda value, _: callback(value))


def listen(node: Node, topic: Topic[Value], callback: Callable[[Value, str], None]) -> None:
    """Call back with each value and the plant's edition that it names, if any.

    A message that is no such value is logged and dropped.
    """

    def receive(message: Any) -> None:
        try:
            value = from_message(message, topic.value_type)
        except ValueError as error:
            node.get_logger().warning(f"Dropped a message on {topic.name}: {error}")
        else:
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


def follow_book(
    node: Node, callback: Callable[[BookState], None], plants: PlantFollower | None = None
) -> None:
    """Call back with the whole order book whenever it changes, if it fits the node's plant."""
    follower = BookFollower(callback)

    def receive(raw: bytes) -> None:
        follower.on_whole(lambda: from_message(deserialize_message(raw, msg.OrderBook), BookState))

    node.create_subscription(msg.OrderBook, ORDERS.name, receive, LATCHED, raw=True)
    if plants:
        listen(node, ORDER_CHANGES, plants.receiver(ORDER_CHANGES, follower.on_changes))
    else:
        subscribe(node, ORDER_CHANGES, follower.on_changes)
