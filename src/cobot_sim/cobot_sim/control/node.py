"""The logic of the node of a cobot that is moved through ros2_control."""

from pathlib import Path

from cell_model.plant.simulation import Simulation
from cell_model.state.arms import ArmPose
from cell_model.state.orders import BookState
from cell_model.state.status import Check, first_failure
from cell_runtime import topics
from cell_runtime.host import Host, work_count
from cell_runtime.plant_files import beside_the_plant
from cobot_sim.control.arm import ControlledArm
from cobot_sim.control.controllers import Controllers
from cobot_sim.control.description import arm_joints
from cobot_sim.control.own_stop import OwnStop
from cobot_sim.control.poses import ArmPoses
from cobot_sim.grasps import Grasps
from cobot_sim.layout import Layout
from cobot_sim.node import CobotNode

_DIGITS = 5


class ControlledCobotNode(CobotNode):
    """Whoever makes it calls `step` at each end of a goal, and often while the arm is at work."""

    def __init__(self, host: Host, controllers: Controllers) -> None:
        plant = host.plant_file.plant
        cobot = plant.cobot[host.name]

        def file(name: str | None) -> Path | None:
            return beside_the_plant(Path(host.plant_path), name) if name else None

        joints = arm_joints(cobot, file(cobot.urdf))
        self._poses = ArmPoses(joints, file(cobot.poses), computed=not cobot.urdf)
        self._poses.use(Layout(plant, cobot.id).spots)
        state = host.setting("state", "")
        self._own_stop = OwnStop(Path(state, f"{cobot.id}.stopped") if state else None)
        count = work_count(host)
        gripper = cobot.ros2_control.gripper
        self.arm = ControlledArm(
            host, controllers, joints, gripper, self._poses, count, self._own_stop
        )
        # The plant's simulated failures are not a real arm's.
        super().__init__(host, self.arm, count, Grasps(Simulation(), cobot.id))
        self._publish_pose = host.publisher(topics.arm_pose(cobot.id)) if cobot.poses else None
        self._pose_is_at_rest = False
        self._problem: str | None = None

    def begin(self) -> None:
        """Also listen for a resume."""
        super().begin()
        self.host.subscribe(topics.ASSIGNMENTS, self._on_book)

    def reload(self) -> None:
        """Also take the new plant's bins and trays."""
        super().reload()
        self._poses.use(Layout(self.host.plant_file.plant, self.host.name).spots)

    def checks(self) -> tuple[Check, ...]:
        """Return the arm's."""
        return self.arm.checks()

    def problem(self) -> str | None:
        """Return why the arm can take no goal, if it cannot."""
        return first_failure(self.checks())

    def on_beat(self) -> None:
        """Notice poses that have been taught."""
        if self.picker.idle or not self._poses.check().passed:
            self._poses.refresh()
        self.step()

    def close(self) -> None:
        """Stop the arm, which would finish its move without its node."""
        self.arm.halt()

    def step(self) -> None:
        """Move on, and tell at once of a stop, and of where the arm has come to rest."""
        super().step()
        if (problem := self._own_stop.reason) != self._problem:
            self._problem = problem
            self.host.beat()
        watch = self.arm.watch
        at_rest = watch.is_at_rest and watch.check().passed
        if self._publish_pose and not at_rest:
            self._publish_pose(ArmPose(self._poses.names))
        elif self._publish_pose and not self._pose_is_at_rest:
            positions = tuple(round(position, _DIGITS) for position in watch.positions)
            self._publish_pose(ArmPose(self._poses.names, watch.names, positions))
        self._pose_is_at_rest = at_rest

    def _on_book(self, book: BookState) -> None:
        self._own_stop.hear_resume(book.start_revision)
        self.step()
