"""The node of one cobot. Its name is the cobot's id in the plant."""

from typing import Any

from builtin_interfaces.msg import Duration, Time
from rcl_interfaces.msg import IntegerRange, ParameterDescriptor
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from cell_model import names
from cell_model.errors import InputError, Problem, quote, suggest
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.timers import wall_timer
from cobot_sim import reach
from cobot_sim.control.node import ControlledCobotNode
from cobot_sim.models import UR5E
from cobot_sim.node import CobotNode, SimulatedCobotNode
from cobot_sim.simulated_arm import Motion

_PERIOD = 0.05
_MOST_POINTS = 1000  # A unit may take hours, and its trajectory must still fit in a message.
_QUEUE_DEPTH = 10
_JOINT_NAMES = [joint.name for joint in UR5E.joints]

_FAIL_PICKS = ParameterDescriptor(
    name="fail_picks",
    description="How many of the next attempts at a unit fail. It counts down as they do.",
    integer_range=[IntegerRange(from_value=0, to_value=2**31 - 1, step=1)],
)


class _FailsPicks(CobotNode):
    """Has the parameter `fail_picks`, and counts it down as attempts fail."""

    host: CellNode

    def catch_up(self) -> None:
        forced = self.host.get_parameter(_FAIL_PICKS.name).value
        self.grasps.forced_failures = forced
        super().catch_up()
        if (left := self.grasps.forced_failures) != forced:
            self.host.set_parameters([Parameter(_FAIL_PICKS.name, value=left)])


class RosControlledCobot(_FailsPicks, ControlledCobotNode):
    """Looks at its arm on a steady clock, since a real one moves whatever cell time does."""

    def __init__(self, node: CellNode) -> None:
        try:
            from cobot_sim.ros.controllers import RosControllers
        except ImportError as error:
            raise InputError(
                f"{node.name} is moved by ros2_control, and this Python has no {error.name}. "
                "Source ROS 2 with it, or use arm:=kinematic."
            ) from None
        settings = node.plant_file.plant.cobot[node.name].ros2_control
        super().__init__(node, RosControllers(node, settings, self.step))

    def begin(self) -> None:
        """Also start to look."""
        super().begin()
        wall_timer(self.host, _PERIOD, self.step)


class RosSimulatedCobot(_FailsPicks, SimulatedCobotNode):
    """Also publishes the arm's joints and planned motion."""

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._joint_states = node.create_publisher(
            JointState, f"{node.name}/{names.JOINT_STATES}", _QUEUE_DEPTH
        )
        self._trajectories = node.create_publisher(
            JointTrajectory, f"{node.name}/{names.JOINT_TRAJECTORY}", _QUEUE_DEPTH
        )
        self._announced: Motion | None = None

    def on_beat(self) -> None:
        """Publish the joints at rest too."""
        self.step()

    def next_wake(self) -> float:
        """Step often while the arm moves, for the joints and the phases."""
        return super().next_wake() if self.picker.idle else self.host.now + _PERIOD

    def step(self) -> None:
        """Move on, and publish the joints and any new motion."""
        super().step()
        arm = self.arm
        if arm.motion and arm.motion is not self._announced:
            self._announced = arm.motion
            if self._trajectories.get_subscription_count():
                self._trajectories.publish(_trajectory_message(arm.motion))
        state = arm.state
        message = JointState(name=_JOINT_NAMES, position=state.positions, velocity=state.velocities)
        message.header.stamp = _in_ros_units(Time, arm.time)
        self._joint_states.publish(message)


def create_cobot(node: CellNode) -> CobotNode:
    """Return the logic for the arm that the parameter `arm` asks for."""
    _check_plant(node)
    node.declare_parameter(_FAIL_PICKS.name, 0, _FAIL_PICKS)
    kinds = ("kinematic", "ros2_control")
    if (arm := node.setting("arm", "kinematic")) not in kinds:
        raise InputError(f"arm: there is no {quote(arm)}. {suggest(arm, kinds)}")
    return RosControlledCobot(node) if arm == "ros2_control" else RosSimulatedCobot(node)


def _check_plant(node: CellNode) -> None:
    cobots = [entry.id for entry in node.plant_file.plant.cobots]
    problems = reach.find_problems(node.plant_file.plant)
    if node.name not in cobots:
        message = f"the node is named {quote(node.name)}, and no cobot is."
        problems.append(Problem(("cobots",), f"{message} {suggest(node.name, cobots)}"))
    if problems:
        raise node.plant_file.source.error(problems)


def _trajectory_message(motion: Motion) -> Any:
    points = [
        JointTrajectoryPoint(
            positions=state.positions,
            velocities=state.velocities,
            time_from_start=_in_ros_units(Duration, elapsed),
        )
        for elapsed, state in motion.samples(max(_PERIOD, motion.duration / _MOST_POINTS))
    ]
    message = JointTrajectory(joint_names=_JOINT_NAMES, points=points)
    message.header.stamp = _in_ros_units(Time, motion.start)
    return message


def _in_ros_units(message_type: Any, seconds: float) -> Any:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return message_type(sec=sec, nanosec=nanosec)


def main() -> None:
    """Run the node until it is told to stop."""
    run_node("cobot1", create_cobot)


if __name__ == "__main__":
    main()
