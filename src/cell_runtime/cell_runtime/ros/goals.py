"""The server side of an action for a device that is stepped by a timer."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from cell_runtime.ros.node import CellNode

# Every status message lists all goals that are remembered, so keep few.
_REMEMBER_SECONDS, _LEAST_WALL_SECONDS = 300, 5


class GoalServer:
    """Holds one goal at a time without blocking the node.

    `begin` gets each new goal's request. It returns a result to refuse the goal, or None to
    take it. Before it takes one, it must `finish` the goal in hand.
    """

    def __init__(
        self, node: CellNode, action_type: Any, name: str, begin: Callable[[Any], Any | None]
    ) -> None:
        self._node = node
        self._begin = begin
        self._goal: tuple[ServerGoalHandle, Future] | None = None
        self._last_feedback: Any = None
        self._server = ActionServer(
            node,
            action_type,
            name,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=round(max(_REMEMBER_SECONDS, _LEAST_WALL_SECONDS * node.speed)),
        )

    @property
    def request(self) -> Any | None:
        """The goal in hand, if there is one."""
        return self._goal[0].request if self._goal else None

    @property
    def cancel_requested(self) -> bool:
        """Whether the client has cancelled the goal in hand."""
        return bool(self._goal and self._goal[0].is_cancel_requested)

    def feedback(self, feedback: Any) -> None:
        """Send feedback on the goal in hand, unless it is the same as the last."""
        if self._goal and feedback != self._last_feedback:
            self._goal[0].publish_feedback(feedback)
            self._last_feedback = feedback

    def finish(self, result: Any) -> None:
        """End the goal in hand, if there is one. Error code 0 is success."""
        if self._goal:
            (handle, future), self._goal = self._goal, None
            _conclude(handle, result)
            future.set_result(result)
            # The executor resumes a waiting coroutine only when something wakes it.
            self._node.executor.wake()

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        refusal = self._begin(handle.request)
        if refusal is not None:
            _conclude(handle, refusal)
            return refusal
        future = Future()
        self._goal, self._last_feedback = (handle, future), None
        return await future


def _conclude(handle: ServerGoalHandle, result: Any) -> None:
    if not result.error_code:
        handle.succeed()
    elif handle.is_cancel_requested:
        handle.canceled()
    else:
        handle.abort()
