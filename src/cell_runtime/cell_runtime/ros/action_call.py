"""One goal for an action of a robot's, whose server may die at any moment."""

import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.task import Future

_ASK_AGAIN = 5.0
"""Wall seconds."""


class ActionCall:
    """Sends a goal, and has a `status` once that has ended.

    The status is unknown if the server has not answered or has forgotten the goal.
    """

    def __init__(self, client: ActionClient, goal: Any, on_end: Callable[[], None]) -> None:
        self.status: int | None = None
        self.result: Any = None
        self.rejected = False
        self._on_end = on_end
        self._handle: Any = None
        self._cancelled = False
        self._asked_at = time.monotonic()
        client.send_goal_async(goal).add_done_callback(self._on_response)

    @property
    def succeeded(self) -> bool:
        """Whether the goal has succeeded."""
        return bool(self.status == GoalStatus.STATUS_SUCCEEDED)

    def poll(self) -> None:
        """Ask for the result again, since a server that has restarted would never send it."""
        if self.status is None and time.monotonic() - self._asked_at > _ASK_AGAIN:
            if self._handle is None:
                self.cancel()
                self.status = GoalStatus.STATUS_UNKNOWN
            else:
                self._ask()

    def cancel(self) -> None:
        """Cancel the goal, also if it has yet to be accepted."""
        if self._handle and not self._cancelled and self.status is None:
            self._handle.cancel_goal_async()
        self._cancelled = True

    def _on_response(self, future: Future) -> None:
        if not future.result().accepted:
            self.rejected = True
            self._end(GoalStatus.STATUS_ABORTED, None)
            return
        self._handle = future.result()
        if self._cancelled:
            self._handle.cancel_goal_async()
        self._ask()

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        answer = self._handle.get_result_async()
        answer.add_done_callback(lambda done: self._end(done.result().status, done.result().result))

    def _end(self, status: int, result: Any) -> None:
        if self.status is None:
            self.status = status
            self.result = result
            self._on_end()
