"""The clock node: it publishes cell time, and stores how far that has got."""

import time
from dataclasses import replace
from pathlib import Path

from rclpy.qos import QoSProfile
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from cell_bringup.clock_file import CLOCK_FILE, EARLIEST, ClockMark
from cell_model import names
from cell_model.errors import InputError
from cell_model.state.status import CellStatus, Mode
from cell_runtime import topics
from cell_runtime.host import NodeLogic
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.timers import wall_timer

# Every message wakes every node, so the rate trades idle load against the time lost to each step.
_STEP = 0.2
_SLOWEST_RATE = 10.0
_FASTEST_RATE = 80.0

_LEASE = 3.0
"""Wall seconds that the stored mark runs ahead, which a crash may skip."""


class ClockNode(NodeLogic):
    """Cell time is wall time multiplied by `speed`. It stands still until the other nodes are up.

    With `follow`, Gazebo publishes `/clock` and this node only stores it.
    """

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._state = Path(node.setting("state", "."))
        if (mark := ClockMark.read(self._state)) is None:
            raise InputError(
                f"{self._state / CLOCK_FILE}: is missing or damaged. Start the cell again, "
                "which rebuilds it from the journals."
            )
        self._mark = mark
        self._start = self._time = max(self._mark.reached, EARLIEST)
        self._started_at: float | None = None
        if node.setting("follow", False):
            wall_timer(node, _LEASE / 6, lambda: self._advance_to(self.host.now))
            return
        self._publisher = node.create_publisher(Clock, names.TIME, QoSProfile(depth=1))
        rate = min(max(self.host.speed / _STEP, _SLOWEST_RATE), _FASTEST_RATE)
        wall_timer(node, 1 / rate, self._tick)
        node.subscribe(topics.STATUS, self._on_status)

    def close(self) -> None:
        """Store the exact time, so that the next start skips nothing."""
        replace(self._mark, reached=max(self._time, self.host.now)).write(self._state)

    def _on_status(self, status: CellStatus) -> None:
        if self._started_at is None and status.mode is not Mode.STARTING:
            self._started_at = time.monotonic()

    def _tick(self) -> None:
        elapsed = 0.0 if self._started_at is None else time.monotonic() - self._started_at
        self._advance_to(self._start + elapsed * self.host.speed)
        self._publisher.publish(Clock(clock=Time(seconds=self._time).to_msg()))

    def _advance_to(self, now: float) -> None:
        self._time = max(self._time, now)
        if now + _LEASE * self.host.speed / 3 > self._mark.reached:
            self._mark = replace(self._mark, reached=now + _LEASE * self.host.speed)
            self._mark.write(self._state)


def main() -> None:
    """Run the clock node."""
    run_node(names.CLOCK, ClockNode)


if __name__ == "__main__":
    main()
