"""An arm's controllers, through ros2_control's standard actions."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from control_msgs.action import FollowJointTrajectory, GripperCommand
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectoryPoint

from cell_model import names
from cell_model.errors import printable
from cell_model.plant.arms import Ros2Control
from cell_model.state.status import Check
from cell_runtime.ros.action_call import ActionCall
from cell_runtime.ros.node import CellNode
from cobot_sim.control.controllers import Ending
from cobot_sim.moves import Move

_MOST_JOINTS = 1000
_SHORTEST_SEGMENT = 1e-3


class _Goal:
    """A `Goal`. `read` makes an ending of a result, or gives None for one that is a failure."""

    def __init__(self, action: str, call: ActionCall, read: Callable[[Any], Ending | None]) -> None:
        self._action = action
        self._call = call
        self._read = read

    def ending(self) -> Ending | None:
        call = self._call
        call.poll()
        if call.status is None:
            return None
        if call.rejected:
            return Ending(f"{self._action} has rejected a goal. Is it active?", rejected=True)
        why = printable(getattr(call.result, "error_string", ""))
        failure = f"{self._action} has not finished its goal{f' ({why})' if why else ''}"
        return (call.result and self._read(call)) or Ending(failure)

    def cancel(self) -> None:
        self._call.cancel()


class RosControllers:
    """`Controllers` on ROS. `on_end` is called when a goal has ended."""

    def __init__(self, node: CellNode, settings: Ros2Control, on_end: Callable[[], None]) -> None:
        def resolve(name: str) -> str:
            return name if name.startswith("/") else f"{node.get_namespace()}/{node.name}/{name}"

        self._node = node
        self._gripper = settings.gripper
        self._on_end = on_end
        self.positions: dict[str, float] = {}
        self.measured_at: dict[str, tuple[float, float]] = {}
        self._arm_action = resolve(settings.action or names.FOLLOW_JOINT_TRAJECTORY)
        self._gripper_action = resolve(settings.gripper.action)
        self._arm_client = ActionClient(node, FollowJointTrajectory, self._arm_action)
        self._gripper_type: Any = GripperCommand
        if settings.gripper.parallel:
            from control_msgs.action import ParallelGripperCommand

            self._gripper_type = ParallelGripperCommand
        self._gripper_client = ActionClient(node, self._gripper_type, self._gripper_action)
        states = resolve(settings.joint_states)
        node.create_subscription(JointState, states, self._on_state, qos_profile_sensor_data)

    def checks(self) -> tuple[Check, ...]:
        return (
            _served("trajectory", self._arm_action, self._arm_client),
            _served("gripper", self._gripper_action, self._gripper_client),
        )

    def move(self, joints: Sequence[str], move: Move) -> _Goal:
        """The controller's cubic splines between these points are exactly the move's parabolas."""
        goal = FollowJointTrajectory.Goal()
        goal.trajectory.joint_names = list(joints)
        spans = (move.speeding, move.cruising, move.slowing)
        for span, elapsed in zip(spans, accumulate(spans), strict=True):
            if span > _SHORTEST_SEGMENT or elapsed == move.duration:
                state = move.state(elapsed)
                point = JointTrajectoryPoint(positions=state.positions, velocities=state.velocities)
                point.time_from_start = Duration(seconds=elapsed).to_msg()
                goal.trajectory.points.append(point)
        return _Goal(self._arm_action, ActionCall(self._arm_client, goal, self._on_end), _arrival)

    def grip(self, position: float) -> _Goal:
        goal = self._gripper_type.Goal()
        if self._gripper.parallel:
            goal.command.name = [self._gripper.joint]
            goal.command.position = [position]
            goal.command.effort = [self._gripper.effort]
        else:
            goal.command.position = position
            goal.command.max_effort = self._gripper.effort
        call = ActionCall(self._gripper_client, goal, self._on_end)
        return _Goal(self._gripper_action, call, _grasp)

    def _on_state(self, state: JointState) -> None:
        # Other publishers may share the topic, and go on when the arm's has fallen silent.
        now = (self._node.now, self._node.wall)
        for name, at in zip(state.name, state.position, strict=False):
            if math.isfinite(at) and (name in self.positions or len(self.positions) < _MOST_JOINTS):
                self.positions[name] = at
                self.measured_at[name] = now


def _served(name: str, action: str, client: ActionClient) -> Check:
    if client.server_is_ready():
        return Check(name, True, f"{action} is served")
    return Check(name, False, f"nothing serves {action}")


def _arrival(call: ActionCall) -> Ending | None:
    return Ending() if call.succeeded and not call.result.error_code else None


def _grasp(call: ActionCall) -> Ending | None:
    """Unless it has `allow_stalling`, a controller aborts the goal of a gripper that holds."""
    result = call.result
    positions = result.state.position if hasattr(result, "state") else [result.position]
    return (
        Ending(position=positions[0]) if positions and (call.succeeded or result.stalled) else None
    )
