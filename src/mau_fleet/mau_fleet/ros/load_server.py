"""Loading and unloading through the `HandleLoad` action that an integrator serves."""

import time
from collections.abc import Callable

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node

from cell_interfaces.action import HandleLoad
from cell_interfaces.msg import TripStep as TripStepMessage
from cell_model.errors import printable
from cell_model.state.status import Check
from cell_model.state.supply import TripStep
from cell_runtime.host import RESEND_AFTER
from cell_runtime.ros.action_call import ActionCall
from cell_runtime.ros.convert import to_message
from mau_fleet.driver.handling import Handling, HandlingLog, Outcome


class LoadServer:
    """Sends the open handling until the server has said how it ended."""

    def __init__(
        self, node: Node, action: str, handlings: HandlingLog, on_change: Callable[[], None]
    ) -> None:
        self._action = action
        self._client = ActionClient(node, HandleLoad, action)
        self._handlings = handlings
        self._on_change = on_change
        self._call: ActionCall | None = None
        self._sent: HandleLoad.Goal | None = None
        self._new_id: str | None = None
        self._resend_at = 0.0
        self.paused = True
        """Until the driver knows better."""

    def check(self) -> Check:
        """Return whether the action has a server."""
        if self._client.server_is_ready():
            return Check("loading", True, f"{self._action} is served")
        return Check("loading", False, f"nothing serves {self._action}")

    def handle(self, step: TripStep) -> bool:
        """Begin a step unless it is begun, and return whether it is done. Raises StepError."""
        if self._handlings.current is None:
            self._new_id = self._handlings.begin(step).id
            self._resend_at = 0.0
        self.poll()
        return self._handlings.conclude()

    def poll(self) -> None:
        """Store the outcome, or send or cancel the goal."""
        handling = self._handlings.open
        if self._call and self._sent:
            self._call.poll()
            is_current = handling is not None and handling.id == self._sent.id
            if self._call.status is not None:
                if is_current:
                    self._note_end(self._call, resumed=self._sent.resumed)
                self._call = None
                self._resend_at = time.monotonic() + RESEND_AFTER
            elif self.paused or not is_current:
                self._call.cancel()
        elif handling and not self.paused and time.monotonic() >= self._resend_at:
            self._send(handling)

    def _send(self, handling: Handling) -> None:
        if self._client.server_is_ready():
            step = to_message(handling.step, TripStepMessage)
            resumed = handling.id != self._new_id
            self._sent = HandleLoad.Goal(id=handling.id, step=step, resumed=resumed)
            self._new_id = None
            self._call = ActionCall(self._client, self._sent, self._on_change)

    def _note_end(self, call: ActionCall, *, resumed: bool) -> None:
        """Store what an end shows. After one that shows nothing, the goal is sent again."""
        if call.rejected:
            if not resumed:
                self._handlings.end(Outcome.FAILED, f"{self._action} rejected the goal")
            return
        if call.status == GoalStatus.STATUS_UNKNOWN:
            return
        code = call.result.error_code
        reason = printable(call.result.message) or f"{self._action} gave no reason"
        if call.succeeded and code == HandleLoad.Result.NONE:
            self._handlings.end(Outcome.FINISHED)
        elif code == HandleLoad.Result.FAILED:
            self._handlings.end(Outcome.FAILED, reason)
        elif code != HandleLoad.Result.CANCELLED and call.status != GoalStatus.STATUS_CANCELED:
            self._handlings.end(Outcome.UNKNOWN, reason)
