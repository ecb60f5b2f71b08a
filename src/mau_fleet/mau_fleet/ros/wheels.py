"""Stopping a robot's wheels, which keep their last command if Nav2 dies."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time

from cell_model.state.status import Check
from cell_runtime.ros.timers import wall_timer

_COMMAND_LIFE = 0.4
"""Wall seconds for which the wheels may follow a command that nothing has renewed."""

_WATCH_PERIOD = 0.1

_AFTERMATH = 10.0
"""Wall seconds after a drive for which the wheels are watched. Then a person may steer them."""

_TYPES = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}


class Wheels:
    """Watches a velocity topic on a steady clock, during each drive and just after it.

    Unless `stamped` says so, the topic's type is the one that the base subscribes to.
    `on_watch` is called at each look, and `header` gives a command's time and frame.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        stamped: bool | None,
        header: Callable[[], tuple[float, str]],
        on_watch: Callable[[], None],
    ) -> None:
        self._node = node
        self._topic = topic
        self._type: Any = {True: TwistStamped, False: Twist, None: None}[stamped]
        self._header = header
        self._on_watch = on_watch
        self._publisher: Any = None
        self._base_types: set[str] = set()
        self._commanded_at: float | None = None
        self._timer = wall_timer(node, _WATCH_PERIOD, self._watch)
        # An earlier driver may have left the robot moving.
        self._watched_until = time.monotonic() + _AFTERMATH

    def connect(self) -> None:
        """Look for the base, until it has been found."""
        if self._publisher:
            return
        readers = self._node.get_subscriptions_info_by_topic(self._topic)
        self._base_types = {reader.topic_type for reader in readers}
        taken = [_TYPES[name] for name in self._base_types & _TYPES.keys()]
        if self._type is None and len(taken) == 1:
            self._type = taken[0]
        if self._type in taken:
            self._publisher = self._node.create_publisher(self._type, self._topic, 1)
            self._node.create_subscription(
                self._type, self._topic, self._on_command, qos_profile_sensor_data
            )

    def check(self) -> Check:
        """Return whether a stop would reach the base."""
        if self._publisher:
            return Check("stop", True, f"{self._type.__name__} on {self._topic}")
        taken = " and ".join(sorted(name.rpartition("/")[2] for name in self._base_types))
        lack = f"{self._topic} takes {taken}. Set 'twist_stamped' to suit its base"
        if not taken:
            lack = f"nothing subscribes to {self._topic}, so no stop would reach its base"
        return Check("stop", False, lack)

    def watch(self) -> None:
        """Note that the cell is moving the robot."""
        self._watched_until = time.monotonic() + _AFTERMATH
        if self._timer.is_canceled():
            self._commanded_at = None
            self._timer.reset()

    def stop(self) -> None:
        """Command a standstill, unless the cell has long had nothing to do with the wheels."""
        if self._publisher is None or self._timer.is_canceled():
            return
        command = self._type()
        if self._type is TwistStamped:
            seconds, command.header.frame_id = self._header()
            command.header.stamp = Time(seconds=max(seconds, 0.0)).to_msg()
        self._publisher.publish(command)

    def _on_command(self, command: Any) -> None:
        twist = command.twist if self._type is TwistStamped else command
        moves = twist.linear.x or twist.linear.y or twist.angular.z
        self._commanded_at = time.monotonic() if moves else None

    def _watch(self) -> None:
        # The smoother stops the wheels when the controller dies. This does when the smoother does.
        if self._commanded_at and time.monotonic() - self._commanded_at > _COMMAND_LIFE:
            self.stop()
        self._on_watch()
        if time.monotonic() > self._watched_until:
            self._timer.cancel()
