"""Nav2's simple commander, in a thread of its own and with a limit on every wait."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav2_simple_commander.robot_navigator import BasicNavigator, TaskResult
from rclpy.node import Node

from mau_fleet.driver.legs import Arrival
from mau_fleet.driver.vehicle import Failure
from mau_fleet.ros.nav2_servers import PATIENCE, Nav2Servers, ask, spin_for

_WATCH_PERIOD = 1.0


def error_names(*results: Any) -> dict[int, str]:
    """Return the names of the error codes of Nav2's results."""
    return {
        getattr(result, name): name
        for result in results
        for name in dir(result)
        if name.isupper() and isinstance(getattr(result, name), int) and getattr(result, name)
    }


_ERRORS = error_names(FollowPath.Result, ComputePathToPose.Result)
_OBSTRUCTIONS = (
    "FAILED_TO_MAKE_PROGRESS",
    "GOAL_OCCUPIED",
    "NO_VALID_CONTROL",
    "NO_VALID_PATH",
    "PATIENCE_EXCEEDED",
)


@dataclass(eq=False)
class Drive:
    """One goal for Nav2. The commander's thread fills in the arrival.

    One that `extends` the drive before it preempts that, so that the MAU need not stop.
    """

    goal: PoseStamped
    arrival: Arrival | None = None
    extends: bool = False


class _WithoutGlobalArguments(Node):  # type: ignore[misc]
    """Keeps the driver's name, namespace and clock from applying to its second node."""

    def __init__(self, node_name: str, namespace: str) -> None:
        super().__init__(
            node_name,
            namespace=namespace,
            use_global_arguments=False,
            start_parameter_services=False,
        )


class _TimedNavigator(BasicNavigator, _WithoutGlobalArguments):  # type: ignore[misc]
    """A `BasicNavigator` whose `goToPose` raises TimeoutError instead of waiting for ever."""

    def __init__(self, namespace: str) -> None:
        super().__init__("commander", namespace)
        self._deadline: float | None = None
        self.create_timer(1.0, self._check_deadline)
        # Each of the many other clients would cost time in every spin.
        for waitable in list(self.waitables):
            if waitable is not self.nav_to_pose_client:
                self.remove_waitable(waitable)

    def send(self, goal: PoseStamped) -> bool:
        self._deadline = time.monotonic() + PATIENCE
        try:
            return bool(self.goToPose(goal))
        finally:
            self._deadline = None

    def has_ended(self) -> bool:
        # Left to wait, `isTaskComplete` would do so by `spin_until_future_complete`.
        return spin_for(self, self.result_future, 0.1) and bool(self.isTaskComplete())

    def info(self, msg: str) -> None:
        # The one call that `goToPose` makes while it waits for a server without spinning.
        self._check_deadline()

    def _check_deadline(self) -> None:
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise TimeoutError


class Commander:
    """Keeps Nav2 active, and on the one drive that is wanted.

    `BasicNavigator` spins the global executor inside its methods, so only this thread calls it.
    """

    def __init__(
        self, namespace: str, managed: Sequence[str], on_change: Callable[[], None]
    ) -> None:
        self._on_change = on_change
        self._navigator = navigator = _TimedNavigator(namespace)
        # The controller too: it drives on if the navigator dies or loses track of its goal.
        self._cancels = [
            navigator.create_client(CancelGoal, f"{action}/_action/cancel_goal")
            for action in ("navigate_to_pose", "follow_path")
        ]
        self.servers = Nav2Servers(navigator, managed)
        self._watch_at = 0.0
        self._wanted: Drive | None = None
        self._news = threading.Event()
        self._open = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        """Whether the thread runs."""
        return self._thread.is_alive()

    def want(self, drive: Drive | None) -> None:
        """Have Nav2 make this drive, or none."""
        self._wanted = drive
        self._news.set()

    def close(self) -> None:
        """Cancel any drive, and end the thread."""
        self._open = False
        self.want(None)
        self._thread.join(PATIENCE)

    def _run(self) -> None:
        try:
            self._command()
        except Exception:
            # A Nav2 that is ending too can keep a request waiting until the context is gone.
            if self._open or self._navigator.context.ok():
                raise

    def _command(self) -> None:
        current = None
        # An earlier driver may have left a goal running.
        may_be_driving = True
        while self._open:
            self._news.clear()
            wanted = self._wanted
            goes_on = current and wanted and (current is wanted or wanted.extends)
            if may_be_driving and not goes_on:
                may_be_driving = not self._cancel_all()
            if current is not wanted:
                current = wanted
                may_be_driving = may_be_driving or current is not None
                if current and (failure := self._send(current)):
                    self._end(current, Arrival(Failure(failure)))
            elif time.monotonic() >= self._watch_at:
                self._watch(current)
            elif current is None or current.arrival:
                self._news.wait(self._watch_at - time.monotonic())
            elif self._navigator.has_ended():
                arrival = self._arrival()
                may_be_driving = arrival.failure is not None
                self._end(current, arrival)
        if may_be_driving:
            self._cancel_all()

    def _watch(self, current: Drive | None) -> None:
        moved_on = self.servers.bring_up()
        self._watch_at = time.monotonic() + (0.0 if moved_on else _WATCH_PERIOD)
        # A server that has restarted has forgotten the drive, and nothing would ever end it.
        if current and current.arrival is None and (problem := self.servers.problem()):
            self._end(current, Arrival(Failure(problem)))

    def _send(self, drive: Drive) -> str | None:
        with suppress(TimeoutError):
            return None if self._navigator.send(drive.goal) else "Nav2 rejected the goal"
        return "Nav2 did not answer"

    def _end(self, drive: Drive, arrival: Arrival) -> None:
        drive.arrival = drive.arrival or arrival
        self._on_change()

    def _arrival(self) -> Arrival:
        if self._navigator.getResult() is TaskResult.SUCCEEDED:
            return Arrival()
        error = _ERRORS.get(self._navigator.result_future.result().result.error_code)
        failure = f"Nav2 gave up with {error}" if error else "Nav2 gave up"
        return Arrival(Failure(failure, obstructed=error in _OBSTRUCTIONS))

    def _cancel_all(self) -> bool:
        # Unlike `cancelTask`, this also reaches a goal whose acceptance was never heard.
        answers = [ask(self._navigator, client, CancelGoal.Request()) for client in self._cancels]
        return all(answer is not None for answer in answers)
