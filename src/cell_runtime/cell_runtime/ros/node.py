"""The base of every node in the cell, and the `main` that runs one."""

import faulthandler
import gc
import os
import signal
import sys
import threading
import time
import uuid
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer
from rosgraph_msgs.msg import Clock as Tick

from cell_model import names
from cell_model.errors import CellStoppedError, InputError
from cell_model.files.plant_file import PlantFile, read_plant
from cell_model.state.status import Heartbeat
from cell_runtime.ros import topics
from cell_runtime.ros.executor import QuietExecutor
from cell_runtime.storage.work_count import WorkCount, count_file

HEARTBEAT_PERIOD = 1.0

_SHORTEST_POLL = 0.01
_LONGEST_SHUTDOWN = 8.0

_Setting = TypeVar("_Setting", str, float, int, bool)


class CellNode(Node):  # type: ignore[misc]
    """A node with the plant, the cell's time and a heartbeat.

    Callbacks run on one thread and never block, so no node needs a lock.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name, namespace=names.NAMESPACE)
        self.run = uuid.uuid4().hex
        self.plant_mark: str | None = None
        self._clock_feed = next((s for s in self.subscriptions if s.msg_type is Tick), None)
        self._clock_lock = threading.Lock()
        self._latest = 0
        self.speed = self.setting("speed", 1.0)
        self._publish_heartbeat = topics.HEARTBEAT.publisher(self)
        self.every_wall(HEARTBEAT_PERIOD, self.beat)

    @cached_property
    def plant_file(self) -> PlantFile:
        """The file that the `plant` parameter names."""
        file = read_plant(Path(self.setting("plant", "plant.yaml")))
        self.plant_mark = f"{zlib.crc32(' '.join(file.source.text.split()).encode()):08x}"
        return file

    def work_count(self) -> WorkCount:
        """Return a device's count, kept in the folder that the `state` parameter names."""
        state = self.setting("state", "")
        return WorkCount(count_file(Path(state), self.get_name()) if state else None)

    def setting(self, name: str, default: _Setting) -> _Setting:
        """Declare a parameter and return its value."""
        value: _Setting = self.declare_parameter(name, default).value
        return value

    @property
    def now(self) -> float:
        """Cell time in seconds, from any thread. It is 0 only until `/clock` is first heard."""
        with self._clock_lock:
            # DDS keeps the latest tick for a node that has slept through it.
            if feed := self._clock_feed:
                with feed.handle:
                    if taken := feed.handle.take_message(feed.msg_type, feed.raw):
                        feed.callback(taken[0])
            nanoseconds: int = self.get_clock().now().nanoseconds
            if nanoseconds < self._latest:
                raise CellStoppedError(
                    "Time has run backwards: the cell has begun afresh, or two share a namespace."
                )
            self._latest = nanoseconds
        return nanoseconds / 1e9

    def sleeps_through(self, entity: object) -> bool:
        """Return whether an entity is the `/clock` subscription, which `now` reads when asked."""
        return entity is self._clock_feed and self._latest > 0

    def every_wall(self, period: float, callback: Callable[[], None]) -> Timer:
        """Return a timer that also runs while cell time stands still."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def problem(self) -> str | None:
        """Return why the node cannot work yet, if it cannot."""
        return None if self.now else "it has not heard /clock"

    def begin(self) -> None:
        """Do what has to wait until the time is known. Called once."""

    def beat(self) -> None:
        """Show a sign of life. Subclasses add what they repeat once a wall second."""
        heartbeat = Heartbeat(self.get_name(), self.run, self.problem(), self.plant_mark)
        self._publish_heartbeat(heartbeat)

    def close(self) -> None:
        """Leave things in order before the process ends."""


class Ticker:
    """Calls back about once in each `period` of cell time, and only while there is work.

    It polls on a wall timer, paced by the node's `speed` parameter. A ROS timer would wake the
    node for every message on `/clock`, which Gazebo sends a hundred times a second.
    """

    def __init__(self, node: CellNode, period: float, callback: Callable[[], None]) -> None:
        self._node, self._callback = node, callback
        self._last = 0.0
        self._timer = node.every_wall(max(period / node.speed, _SHORTEST_POLL), self._poll)
        self._timer.cancel()

    def run(self, *, wanted: bool) -> None:
        """Start or stop the calls."""
        if not wanted:
            self._timer.cancel()
        elif self._timer.is_canceled():
            self._timer.reset()

    def _poll(self) -> None:
        if (now := self._node.now) != self._last:
            self._last = now
            self._callback()


class Throttle:
    """Does a job at once when asked, unless that would take more than a share of the node's time.

    A request that comes too soon is met a moment later, together with those that follow it.
    Two runs are at least `gap` wall seconds apart.
    """

    def __init__(
        self, node: CellNode, share: float, job: Callable[[], None], gap: float = 0.0
    ) -> None:
        self._job, self._rest, self._gap = job, 1 / share - 1, gap
        self._free_at = 0.0
        self._timer = node.every_wall(1.0, self._run)
        self._timer.cancel()

    def __call__(self) -> None:
        """Have the job done."""
        if (wait := self._free_at - time.monotonic()) <= 0:
            self._run()
        elif self._timer.is_canceled():
            self._timer.timer_period_ns = max(round(wait * 1e9), 1)
            self._timer.reset()

    def _run(self) -> None:
        self._timer.cancel()
        began = time.thread_time()
        self._job()
        rest = max(self._gap, self._rest * (time.thread_time() - began))
        self._free_at = time.monotonic() + rest


def run_node(create: Callable[[], CellNode]) -> None:
    """Run a node until SIGINT or SIGTERM. A user's error ends it with status 2."""
    signals: list[int] = []
    # rclpy's own handlers end the context from another thread, under a running callback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = create()
        gc.freeze()
        executor = QuietExecutor(node.sleeps_through)
        executor.add_node(node)
        _wake_on_signal(executor)
        try:
            while not signals and not node.now:
                executor.spin_once()
            if not signals:
                node.begin()
                node.beat()
            while not signals:
                executor.spin_once()
        finally:
            # DDS can hang in its teardown when its peers die at the same moment.
            faulthandler.dump_traceback_later(_LONGEST_SHUTDOWN, exit=True)
            node.close()
            executor.shutdown()
            node.destroy_node()
    except (InputError, CellStoppedError) as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        rclpy.try_shutdown()
        # A launch may repeat the signal while Python is already taking its handlers down.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _wake_on_signal(executor: QuietExecutor) -> None:
    # Python runs a signal's handler only once the main thread is back from its wait.
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)

    def wake() -> None:
        os.read(reader, 1)
        executor.wake()

    threading.Thread(target=wake, daemon=True).start()
