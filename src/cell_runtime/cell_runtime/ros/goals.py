"""The two sides of a device's action on ROS."""

from collections.abc import Callable
from typing import Any, Generic

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from cell_interfaces import action as interfaces
from cell_model.state.goals import Feedback, GoalError, Result
from cell_runtime.actions import Action, Goal, SentGoal
from cell_runtime.host import Job
from cell_runtime.ros.convert import from_message, to_message

# Every status message lists all goals that are remembered, so keep few.
_REMEMBER_SECONDS = 300
_LEAST_WALL_SECONDS = 5


class GoalClient(Generic[Goal]):
    """An `ActionClient` of `cell_runtime.actions`."""

    def __init__(self, node: Node, action: Action[Goal], device: str, on_news: Job) -> None:
        self._type = getattr(interfaces, action.interface)
        self._count_field = action.count_field
        self._client = ActionClient(node, self._type, f"{device}/{action.name}")
        self._device = device
        self._on_news = on_news
        self._errors = {getattr(self._type.Result, error.name, None): error for error in GoalError}

    def is_ready(self) -> bool:
        """Return whether the action has a server."""
        return bool(self._client.server_is_ready())

    def send(self, goal: Goal) -> SentGoal:
        """Send a goal."""

        def on_feedback(message: Any) -> None:
            news = message.feedback
            count = getattr(news, self._count_field)
            if sent.hear(
                Feedback(count, news.phase, getattr(news, "place", ""), getattr(news, "travel", 0))
            ):
                self._on_news()

        def on_response(future: Future) -> None:
            sent.accepted = future.result().accepted
            if sent.accepted:
                future.result().get_result_async().add_done_callback(on_result)
            else:
                sent.result = Result(GoalError.OTHER, 0, f"{self._device} rejected the goal")
                self._on_news()

        def on_result(future: Future) -> None:
            sent.result = self._read_result(future.result())
            self._on_news()

        def cancel_once_accepted(future: Future) -> None:
            if future.result().accepted and not sent.result:
                future.result().cancel_goal_async()

        sent = SentGoal(cancel=lambda: response.add_done_callback(cancel_once_accepted))
        response = self._client.send_goal_async(to_message(goal, self._type.Goal), on_feedback)
        response.add_done_callback(on_response)
        return sent

    def _read_result(self, answer: Any) -> Result:
        result = answer.result
        if answer.status == GoalStatus.STATUS_SUCCEEDED:
            error = GoalError.NONE
        else:
            error = self._errors.get(result.error_code or None, GoalError.OTHER)
        return Result(error, getattr(result, self._count_field), result.message)


class GoalServer(Generic[Goal]):
    """An `ActionServer` of `cell_runtime.actions`, which never blocks its node."""

    def __init__(
        self,
        node: Node,
        speed: float,
        action: Action[Goal],
        begin: Callable[[Goal], Result | None],
        on_change: Job,
    ) -> None:
        self._node = node
        self._action = action
        self._type = getattr(interfaces, action.interface)
        self._begin = begin
        self._on_change = on_change
        self._goal: tuple[ServerGoalHandle, Future] | None = None
        self._last_feedback: Feedback | None = None
        # The goal counts as cancelled only once the callback has returned.
        after_callback = node.create_guard_condition(on_change)

        def accept_cancel(_: ServerGoalHandle) -> CancelResponse:
            after_callback.trigger()
            return CancelResponse.ACCEPT

        self._server = ActionServer(
            node,
            self._type,
            f"{node.get_name()}/{action.name}",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=accept_cancel,
            result_timeout=round(max(_REMEMBER_SECONDS, _LEAST_WALL_SECONDS * speed)),
        )

    @property
    def has_goal(self) -> bool:
        """Whether a goal is in hand."""
        return self._goal is not None

    @property
    def cancel_requested(self) -> bool:
        """Whether the client has cancelled the goal in hand."""
        return bool(self._goal and self._goal[0].is_cancel_requested)

    def feedback(self, feedback: Feedback) -> None:
        """Send feedback on the goal in hand, unless it is the same as the last."""
        if self._goal and feedback != self._last_feedback:
            fields = {self._action.count_field: feedback.count, "phase": feedback.phase}
            if feedback.place:
                fields["place"] = feedback.place
            if feedback.travel:
                fields["travel"] = feedback.travel
            self._goal[0].publish_feedback(self._type.Feedback(**fields))
            self._last_feedback = feedback

    def finish(self, result: Result) -> None:
        """End the goal in hand, if there is one."""
        if self._goal:
            handle, future = self._goal
            self._goal = None
            future.set_result(self._conclude(handle, result))
            # The executor resumes a waiting coroutine only when something wakes it.
            self._node.executor.wake()

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        try:
            goal = from_message(handle.request, self._action.goal_type)
        except ValueError as error:
            count = getattr(handle.request, self._action.count_field)
            return self._conclude(handle, Result(GoalError.INVALID_GOAL, count, str(error)))
        if answer := self._begin(goal):
            return self._conclude(handle, answer)
        future = Future()
        self._goal = (handle, future)
        self._last_feedback = None
        self._on_change()
        return await future

    def _conclude(self, handle: ServerGoalHandle, result: Result) -> Any:
        if result.error is GoalError.NONE:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        code = getattr(self._type.Result, result.error.name)
        count = {self._action.count_field: result.count}
        return self._type.Result(error_code=code, message=result.message, **count)
