"""The clock node: it publishes cell time, and stores how far that has got."""

from dataclasses import replace
from pathlib import Path

from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock

from cell_bringup.clock_file import CLOCK_FILE, EARLIEST, ClockMark
from cell_bringup.clock_source import ClockSource
from cell_bringup.ros.shared_clock import ClockFollower, ClockPublisher, tick
from cell_model import names
from cell_model.errors import InputError, quote, suggest
from cell_model.state.status import CellStatus, Mode
from cell_runtime import topics
from cell_runtime.host import NodeLogic
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.timers import wall_timer

# Every message reaches every node, so the rate trades idle load against the time lost to a step.
_STEP = 0.2
_SLOWEST_RATE = 10.0
_FASTEST_RATE = 80.0

_FASTEST_PACE = 10.0
"""The most that is assumed of a followed clock, lest one long step make a crash skip hours."""

_LEASE = 3.0
"""Wall seconds that the stored mark runs ahead, which a crash may skip."""


class ClockNode(NodeLogic):
    """Moves cell time on from the stored mark, as its `source` does, once the other nodes are up.

    The cell's own Gazebo starts at that mark and publishes cell time itself.
    """

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._node = node
        self._state = Path(node.setting("state", "."))
        if (mark := ClockMark.read(self._state)) is None:
            raise InputError(
                f"{self._state / CLOCK_FILE}: is missing or damaged. Start the cell again, "
                "which rebuilds it from the journals."
            )
        self._mark = mark
        self._time = max(mark.reached, EARLIEST)
        self._is_running = False
        self._ticked_at = node.wall
        source = _source(node)
        self._follower = ClockFollower(node) if source is ClockSource.FOLLOWED else None
        is_ours = source in (ClockSource.OWN, ClockSource.GAZEBO)
        shares = is_ours and node.get_namespace() == f"/{names.NAMESPACE}"
        self._shared = ClockPublisher(node) if shares else None
        self._publisher = None
        if source is not ClockSource.GAZEBO:
            self._publisher = node.create_publisher(Clock, names.CELL_TIME, QoSProfile(depth=1))
            node.subscribe(topics.STATUS, self._on_status)
        self._timer = wall_timer(node, 1 / self._rate(), self._tick)

    def on_beat(self) -> None:
        """Tick as often as is needed now."""
        self._timer.timer_period_ns = round(1e9 / self._rate())

    def close(self) -> None:
        """Store the exact time, so that the next start skips nothing."""
        replace(self._mark, reached=max(self._time, self.host.now)).write(self._state)

    def _rate(self) -> float:
        if self._publisher:
            return min(max(self._pace() / _STEP, _SLOWEST_RATE), _FASTEST_RATE)
        # Whoever reads Gazebo's time on /clock may steer a robot by it.
        return _FASTEST_RATE if self._shared and self._shared.is_heard else 6 / _LEASE

    def _pace(self) -> float:
        return min(self._node.pace, _FASTEST_PACE) if self._follower else self.host.speed

    def _on_status(self, status: CellStatus) -> None:
        self._is_running |= status.mode is not Mode.STARTING

    def _tick(self) -> None:
        now = self._next_time() if self._publisher else self.host.now
        self._store(now)
        if self._publisher:
            self._publisher.publish(tick(now))
        if self._shared and now:
            self._shared.publish(now)

    def _next_time(self) -> float:
        wall = self.host.wall
        step = (wall - self._ticked_at) * self.host.speed
        self._ticked_at = wall
        if self._follower:
            step = self._follower.step()
        return self._time + step if self._is_running else self._time

    def _store(self, now: float) -> None:
        self._time = max(self._time, now)
        lease = _LEASE * self._pace()
        if now + lease / 3 > self._mark.reached:
            self._mark = replace(self._mark, reached=now + lease)
            self._mark.write(self._state)


def _source(node: CellNode) -> ClockSource:
    name = node.setting("source", ClockSource.OWN.value)
    if name not in (sources := [source.value for source in ClockSource]):
        raise InputError(f"source: there is no {quote(name)}. {suggest(name, sources)}")
    return ClockSource(name)


def main() -> None:
    """Run the clock node."""
    run_node(names.CLOCK, ClockNode)


if __name__ == "__main__":
    main()
