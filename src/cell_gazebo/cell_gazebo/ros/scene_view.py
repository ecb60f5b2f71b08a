"""The scene node's topics for RViz: markers and scans."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from geometry_msgs.msg import Point, Quaternion, Vector3
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from cell_gazebo import bridge, markers
from cell_gazebo.robots import cargo
from cell_gazebo.ros.scene_frames import LASER
from cell_gazebo.shapes import Form, quaternion
from cell_gazebo.world.room import floor_of
from cell_model.plant.plant import Plant
from cell_model.state.supply import MauState, Stock, Trip
from cell_runtime import topics
from cell_runtime.ros.node import CellNode
from cell_runtime.ros.topics import LATCHED

_TYPES = {Form.BOX: Marker.CUBE, Form.CYLINDER: Marker.CYLINDER, Form.SPHERE: Marker.SPHERE}


class SceneView:
    """Draws the floor once, and the MAUs, the stock and the orders whenever they change."""

    def __init__(self, node: CellNode, plant: Plant, *, scans: bool) -> None:
        self._floor = floor = floor_of(plant)
        self._trips: tuple[Trip, ...] = ()
        self._states: dict[str, MauState] = {}
        self._draw_maus = {
            mau.id: _marker_publisher(node, f"{mau.id}/{markers.MAU}") for mau in plant.maus
        }
        self._draw_stock = _marker_publisher(node, markers.STOCK)
        draw_orders = _marker_publisher(node, markers.ORDERS)
        _marker_publisher(node, markers.FLOOR)(markers.floor_marks(plant))
        node.subscribe(topics.ORDERS, lambda book: draw_orders(markers.order_marks(floor, book)))
        node.subscribe(topics.STOCK, self._on_stock)
        for mau in plant.maus:
            node.subscribe(topics.mau_state(mau.id), partial(self._on_state, mau.id))
            if scans and mau.is_simulated:
                publisher = node.create_publisher(LaserScan, f"{mau.id}/{markers.SCAN}", 1)
                relay = partial(self._on_scan, mau.id, publisher)
                source = f"{mau.id}/{bridge.SCAN}"
                node.create_subscription(LaserScan, source, relay, qos_profile_sensor_data)

    def _on_stock(self, stock: Stock) -> None:
        self._trips = stock.trips
        self._draw_stock(markers.stock_marks(self._floor, stock))
        for mau, state in self._states.items():
            self._on_state(mau, state)

    def _on_state(self, mau: str, state: MauState) -> None:
        self._states[mau] = state
        shown = cargo.boxes_on_board(self._floor, self._trips, mau)
        self._draw_maus[mau](markers.mau_marks(state, shown))

    def _on_scan(self, mau: str, publisher: Any, scan: Any) -> None:
        # Every MAU's scans name the same frame, of its own tf tree.
        scan.header.frame_id = f"{mau}/{LASER}"
        publisher.publish(scan)


def _marker_publisher(node: Node, name: str) -> Callable[[Iterable[markers.Mark]], None]:
    """Return a function that replaces all that a latched topic shows, if that has changed."""
    publisher = node.create_publisher(MarkerArray, name, LATCHED)
    last = None

    def draw(marks: Iterable[markers.Mark]) -> None:
        nonlocal last
        if (new := list(marks)) != last:
            last = new
            drawn = [_marker(index, mark) for index, mark in enumerate(new, start=1)]
            delete_all = Marker(action=Marker.DELETEALL)
            for marker in (delete_all, *drawn):
                marker.header.frame_id = markers.FRAME
            publisher.publish(MarkerArray(markers=[delete_all, *drawn]))

    return draw


def _marker(index: int, mark: markers.Mark) -> Any:
    marker = Marker(id=index, color=ColorRGBA(**_fields("rgba", (*mark.colour, 1))))
    marker.pose.position = Point(**_fields("xyz", mark.at))
    if isinstance(mark, markers.Label):
        marker.type = Marker.TEXT_VIEW_FACING
        marker.text = mark.text
        marker.scale.z = mark.height
        marker.scale.x = mark.height / 3  # RViz takes it for the width of a space.
    else:
        marker.type = _TYPES[mark.form]
        marker.scale = Vector3(**_fields("xyz", mark.size))
        marker.pose.orientation = Quaternion(**_fields("xyzw", quaternion(mark.rpy)))
    return marker


def _fields(letters: str, values: Iterable[float]) -> dict[str, float]:
    # A message takes no int where it wants a float.
    return dict(zip(letters, map(float, values), strict=True))
