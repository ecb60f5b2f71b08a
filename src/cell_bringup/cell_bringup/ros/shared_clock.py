"""The `/clock` that the cell shares with the rest of ROS: publishing it, or following it."""

from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from cell_bringup.clock_source import FollowedClock
from cell_model import names
from cell_runtime.ros.cell_time import take_latest
from cell_runtime.ros.node import SHARED_TIME, CellNode

_LISTEN_FIRST = 1.0
"""Wall seconds for DDS to find a publisher that is there already."""

_STAY_AWAY = 10.0
"""Wall seconds after another publisher has gone, in which it may be restarting."""


class ClockPublisher:
    """Repeats cell time on `/clock`, and gives way while anyone else publishes that."""

    def __init__(self, node: CellNode) -> None:
        self._node = node
        self._publisher: Any = None
        self._silent_until = node.wall + _LISTEN_FIRST

    @property
    def is_heard(self) -> bool:
        """Whether it publishes, and anyone listens."""
        return bool(self._publisher and self._publisher.get_subscription_count())

    def publish(self, now: float) -> None:
        """Publish a time, unless the topic is someone else's."""
        node = self._node
        if node.count_publishers(names.TIME) > (1 if self._publisher else 0):
            self._give_way()
        elif self._publisher is None and node.wall >= self._silent_until:
            self._publisher = node.create_publisher(Clock, SHARED_TIME, QoSProfile(depth=1))
        if self.is_heard:
            self._publisher.publish(tick(now))

    def _give_way(self) -> None:
        self._silent_until = self._node.wall + _STAY_AWAY
        if self._publisher:
            self._node.destroy_publisher(self._publisher)
            self._publisher = None
        self._node.complain(
            names.TIME,
            "another node publishes it, so the cell has given way and keeps its own time. To "
            "follow that clock, start with use_sim_time true, and for wall time with false",
        )


class ClockFollower:
    """Reads someone else's `/clock` when asked, however often that is published."""

    def __init__(self, node: CellNode) -> None:
        self._node = node
        self._clock = FollowedClock()
        latest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._feed = node.create_subscription(Clock, SHARED_TIME, lambda _: None, latest)
        node.sleep_through(self._feed)

    def step(self) -> float:
        """Return the seconds by which it has moved on since the last call."""
        if (message := take_latest(self._feed)) is None:
            return 0.0
        step = self._clock.step(message.clock.sec + message.clock.nanosec / 1e9, self._node.wall)
        if self._clock.is_erratic:
            self._node.complain(names.TIME, "it keeps jumping back, as if two nodes published it")
        return step


def tick(seconds: float) -> Clock:
    """Return a time as a message."""
    return Clock(clock=Time(seconds=seconds).to_msg())
