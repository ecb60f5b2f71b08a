"""Alarms and throttles on wall timers.

A ROS timer would wake its node for every tick of the clock, which Gazebo sends a hundred times
a second.
"""

import math
import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer

from cell_runtime.host import Job
from cell_runtime.ros.cell_time import CellTime

_SHORTEST_WAIT = 0.01
_LONGEST_WAIT = 1.0


def wall_timer(node: Node, period: float, callback: Job) -> Timer:
    """Return a timer that also runs while cell time stands still."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def _restart(timer: Timer, seconds: float) -> None:
    timer.timer_period_ns = max(round(seconds * 1e9), 1)
    timer.reset()


class CellAlarm:
    """Sleeps for as long as its cell time should take at its pace, and again if it is not there."""

    def __init__(self, node: Node, cell_time: CellTime, callback: Job) -> None:
        self._time = cell_time
        self._callback = callback
        self._due = math.inf
        self._timer = wall_timer(node, _LONGEST_WAIT, self._wake)
        self._timer.cancel()

    def __call__(self, due: float) -> None:
        """Set the time of the next call."""
        # Restarting the timer for a later time would let frequent news put the call off for ever.
        sooner = due < self._due
        self._due = due
        if due == math.inf:
            self._timer.cancel()
        elif sooner:
            self._sleep()

    def _sleep(self) -> None:
        seconds = (self._due - self._time.read()) / self._time.pace
        _restart(self._timer, min(max(seconds, _SHORTEST_WAIT), _LONGEST_WAIT))

    def _wake(self) -> None:
        if self._time.read() < self._due:
            self._sleep()
        else:
            self(math.inf)
            self._callback()


class Throttle:
    """Does a job at once when asked, unless that would take more than a share of the node's time.

    A request that comes too soon is met a moment later, together with those that follow it.
    """

    def __init__(self, node: Node, job: Job, share: float, gap: float) -> None:
        self._job = job
        self._rest_ratio = 1 / share - 1
        self._gap = gap
        self._free_at = 0.0
        self._timer = wall_timer(node, _LONGEST_WAIT, self._run)
        self._timer.cancel()

    def __call__(self) -> None:
        """Have the job done."""
        if (wait := self._free_at - time.monotonic()) <= 0:
            self._run()
        elif self._timer.is_canceled():
            _restart(self._timer, wait)

    def _run(self) -> None:
        self._timer.cancel()
        began = time.thread_time()
        self._job()
        rest = max(self._gap, self._rest_ratio * (time.thread_time() - began))
        self._free_at = time.monotonic() + rest
