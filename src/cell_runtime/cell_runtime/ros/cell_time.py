"""Cell time in a node: read when it is asked for, so that no tick wakes the node."""

import threading
import time
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from cell_model.errors import CellStoppedError

_PACE_WINDOW = 0.5
"""Wall seconds."""


def take_latest(subscription: Any) -> Any:
    """Return the message that DDS has kept for a subscription that is slept through, or None."""
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    return taken[0] if taken else None


class CellTime:
    """Keeps a node's ROS clock up to date from rclpy's own subscription to the time."""

    def __init__(self, node: Node, speed: float) -> None:
        self.feed = next(one for one in node.subscriptions if one.msg_type is Clock)
        self._clock = node.get_clock()
        self._lock = threading.Lock()
        self._speed = speed
        self._window = (0.0, 0.0)
        """The wall time and the cell time from which the pace is being measured."""
        self.latest = 0.0
        self.pace = speed
        """Seconds of cell time in a wall second: `speed`, or more while the time runs faster."""

    def read(self) -> float:
        """Return cell time, from any thread. It is 0 only until the clock is first heard."""
        with self._lock:
            if tick := take_latest(self.feed):
                self.feed.callback(tick)
            now: float = self._clock.now().nanoseconds / 1e9
            if now < self.latest:
                raise CellStoppedError(
                    "Time has run backwards: the cell has begun afresh, or two share a namespace."
                )
            self.latest = now
            self._measure_pace(now)
        return now

    def _measure_pace(self, now: float) -> None:
        wall = time.monotonic()
        since, then = self._window
        if wall - since >= _PACE_WINDOW:
            self._window = (wall, now)
            pace = (now - then) / (wall - since) if then else 0.0
            # The steps of a clock that keeps its speed must not look like haste.
            self.pace = pace if pace > 1.5 * self._speed else self._speed
