"""The command line's link to a running cell."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from cell_model import names
from cell_model.commands.base import Command
from cell_model.state.figures import Figures
from cell_model.state.forecast import Outlook
from cell_model.state.orders import BookState
from cell_model.state.replies import Reply
from cell_model.state.status import CellStatus, Tree
from cell_model.state.supply import Stock, Traffic
from cell_runtime import topics
from cell_runtime.ros.commands import Commands
from cell_runtime.ros.topics import follow_book, subscribe

_Value = TypeVar("_Value")


class CellLink:
    """The latest of the cell's latched topics, and its commands. Spins in its own thread."""

    def __init__(self, namespace: str) -> None:
        self._time_topic = names.time_topic(namespace)
        self._book: BookState | None = None
        self._outlook: Outlook | None = None
        self._tick: Clock | None = None
        self._follows_book = False
        self.assignments: BookState | None = None
        """The book with few of its orders, which is quick to read however long the book is."""
        self.figures: Figures | None = None
        self.stock: Stock | None = None
        self.traffic: Traffic | None = None
        self.status: CellStatus | None = None
        self.tree: Tree | None = None
        self._commands: dict[type[Command], Commands] = {}
        self.news = threading.Event()
        self._node = rclpy.create_node(
            f"_command_{uuid.uuid4().hex[:8]}",
            namespace=namespace,
            enable_rosout=False,
            start_parameter_services=False,
        )
        subscribe(self._node, topics.ASSIGNMENTS, self._keeper("assignments"))
        subscribe(self._node, topics.FIGURES, self._keeper("figures"))
        subscribe(self._node, topics.STOCK, self._keeper("stock"))
        subscribe(self._node, topics.TRAFFIC, self._keeper("traffic"))
        subscribe(self._node, topics.STATUS, self._keeper("status"))
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._open = True
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    @property
    def book(self) -> BookState | None:
        """The whole order book. It is followed from the first time that it is asked for."""
        self._follow_book()
        return self._book

    @property
    def outlook(self) -> Outlook | None:
        """The forecasts, likewise."""
        self._follow_book()
        return self._outlook

    def wait_for(self, value: Callable[[], _Value | None], timeout: float = 10.0) -> _Value:
        """Return a value once it is not None, or raise TimeoutError."""
        deadline = time.monotonic() + timeout
        while (found := value()) is None:
            if not self.news.wait(deadline - time.monotonic()):
                raise TimeoutError
            self.news.clear()
        return found

    def wait_for_tree(self) -> Tree:
        """Return the supervisor's tree."""
        subscribe(self._node, topics.TREE, self._keeper("tree"))
        return self.wait_for(lambda: self.tree)

    def time(self, timeout: float = 10.0) -> float:
        """Return the cell's time."""
        self._tick = None
        keep = self._keeper("_tick")
        self._node.create_subscription(Clock, self._time_topic, keep, qos_profile_sensor_data)
        stamp = self.wait_for(lambda: self._tick, timeout).clock
        return float(stamp.sec + stamp.nanosec / 1e9)

    def call(self, command: Command, timeout: float = 10.0) -> Reply:
        """Return the reply to a command, or raise TimeoutError after `timeout` wall seconds."""
        kind = type(command)
        if kind not in self._commands:
            self._commands[kind] = Commands(self._node, [kind])
        return self._commands[kind].call(command, timeout)

    def close(self) -> None:
        """Leave the ROS graph."""
        self._open = False
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self._node.destroy_node()

    def _follow_book(self) -> None:
        if not self._follows_book:
            self._follows_book = True
            follow_book(self._node, self._keeper("_book"))
            subscribe(self._node, topics.OUTLOOK, self._keeper("_outlook"))

    def _keeper(self, name: str) -> Callable[[object], None]:
        def keep(value: object) -> None:
            setattr(self, name, value)
            self.news.set()

        return keep

    def _spin(self) -> None:
        while self._open:
            self._executor.spin_once(timeout_sec=0.25)


@contextmanager
def cell_link(namespace: str) -> Iterator[CellLink]:
    """Join the ROS domain that the environment names."""
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    link = CellLink(namespace)
    try:
        yield link
    finally:
        link.close()
        rclpy.shutdown()
