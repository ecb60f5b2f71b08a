"""The node of one cobot. Its name is the cobot's id in the plant."""

from typing import Any

from builtin_interfaces.msg import Duration, Time
from rcl_interfaces.msg import IntegerRange, ParameterDescriptor
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from cell_interfaces.action import PickAndPlace
from cell_model import names
from cell_model.errors import Problem, quote, suggest
from cell_runtime.ros.goals import GoalServer
from cell_runtime.ros.node import CellNode, Ticker, run_node
from cobot_sim import reach
from cobot_sim.arm import Motion
from cobot_sim.grasps import Grasps
from cobot_sim.picker import Error, Goal, Picker, Progress, Result
from cobot_sim.ur5e import JOINTS

_PERIOD = 0.05
_MOST_POINTS = 1000  # A unit may take hours, and its trajectory must still fit in a message.
_QUEUE_DEPTH = 10
_JOINT_NAMES = [joint.name for joint in JOINTS]

_FAIL_PICKS = ParameterDescriptor(
    name="fail_picks",
    description="How many of the next attempts at a unit fail. It counts down as they do.",
    integer_range=[IntegerRange(from_value=0, to_value=2**31 - 1, step=1)],
)


class CobotNode(CellNode):
    """Serves PickAndPlace with a simulated arm, and publishes its joints and planned motion."""

    def __init__(self) -> None:
        super().__init__("cobot1")
        cobot = self.get_name()
        self._check_plant(cobot)
        self._grasps = Grasps(self.plant_file.simulation, cobot)
        self._picker = Picker(self.plant_file.plant, cobot, self._grasps)
        self._count = self.work_count()
        self.declare_parameter(_FAIL_PICKS.name, 0, _FAIL_PICKS)
        self._joint_states = self.create_publisher(
            JointState, f"{cobot}/{names.JOINT_STATES}", _QUEUE_DEPTH
        )
        self._trajectories = self.create_publisher(
            JointTrajectory, f"{cobot}/{names.JOINT_TRAJECTORY}", _QUEUE_DEPTH
        )
        self._announced: Motion | None = None
        self._ticker = Ticker(self, _PERIOD, self._tick)
        self._goals = GoalServer(self, PickAndPlace, f"{cobot}/{names.PICK_AND_PLACE}", self._begin)

    def beat(self) -> None:
        """Also publish the joints at rest, and notice a cancel while cell time stands still."""
        super().beat()
        self._tick()

    def _check_plant(self, cobot: str) -> None:
        cobots = [entry.id for entry in self.plant_file.plant.cobots]
        problems = reach.find_problems(self.plant_file.plant)
        if cobot not in cobots:
            message = f"the node is named {quote(cobot)}, and no cobot is. {suggest(cobot, cobots)}"
            problems.append(Problem(("cobots",), message))
        if problems:
            raise self.plant_file.source.error(problems)

    def _begin(self, request: Any) -> Any | None:
        self._catch_up()
        resumed = request.first_run not in ("", self.run)
        picked = self._count.start_of(request.order, request.picked, resumed=resumed)
        if picked is None:
            message = "The count of the units that are set down is lost."
            return _result_message(Result(Error.COUNT_UNKNOWN, request.picked, message))
        goal = Goal(request.order, request.product, request.quantity, picked, request.worker)
        answer = self._picker.answer_at_once(goal)
        if answer is None and (displaced := self._picker.take(goal)):
            self._goals.finish(_result_message(displaced))
        self._keep_count()
        self._follow_plan()
        return _result_message(answer) if answer else None

    def _tick(self) -> None:
        self._catch_up()
        self._follow_plan()
        state = self._picker.arm.state
        message = JointState(name=_JOINT_NAMES, position=state.positions, velocity=state.velocities)
        message.header.stamp = _in_ros_units(Time, self._picker.arm.time)
        self._joint_states.publish(message)

    def _catch_up(self) -> None:
        if now := self.now:
            self._grasps.forced_failures = forced = self.get_parameter(_FAIL_PICKS.name).value
            reports = self._picker.advance(now)
            for order, unit in self._keep_count():
                self.get_logger().info(f"Set down unit {unit} of order {order}")
            if (left := self._grasps.forced_failures) != forced:
                self.set_parameters([Parameter(_FAIL_PICKS.name, value=left)])
            for report in reports:
                if isinstance(report, Progress):
                    feedback = PickAndPlace.Feedback(picked=report.picked, phase=report.phase.value)
                    self._goals.feedback(feedback)
                else:
                    self._goals.finish(_result_message(report))
        if self._goals.cancel_requested and (result := self._picker.cancel()):
            self._goals.finish(_result_message(result))

    def _keep_count(self) -> list[tuple[str, int]]:
        count = self._picker.count
        return [(count[0], unit) for unit in self._count.keep(*count)] if count else []

    def _follow_plan(self) -> None:
        self._ticker.run(wanted=not self._picker.idle)
        motion = self._picker.arm.motion
        if motion and motion is not self._announced:
            self._announced = motion
            if self._trajectories.get_subscription_count():
                self._trajectories.publish(_trajectory_message(motion))


def _result_message(result: Result) -> Any:
    code = getattr(PickAndPlace.Result, result.error.name)
    return PickAndPlace.Result(error_code=code, message=result.message, picked=result.picked)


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
    run_node(CobotNode)


if __name__ == "__main__":
    main()
