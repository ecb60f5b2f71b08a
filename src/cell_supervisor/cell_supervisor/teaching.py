"""Storing where an arm stands as one of its poses."""

from functools import partial
from pathlib import Path

from cell_model.commands.control import TeachPose
from cell_model.errors import InputError, quote, suggest
from cell_model.files.pose_file import HEIGHTS, read_poses
from cell_model.state.arms import ArmPose
from cell_model.state.replies import Reason, RefusedError
from cell_runtime import topics
from cell_runtime.host import Host
from cell_runtime.plant_files import beside_the_plant
from cell_runtime.storage.durable import write_durably
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.health import process_problem


class Teaching:
    """Writes a cobot's file of poses, which its node then reads again."""

    def __init__(self, host: Host, cell: Blackboard) -> None:
        self._cell = cell
        self._poses: dict[str, ArmPose] = {}
        self._files = {
            cobot.id: beside_the_plant(Path(host.plant_path), cobot.poses)
            for cobot in cell.plant.cobots
            if cobot.poses
        }
        for cobot in self._files:
            host.subscribe(topics.arm_pose(cobot), partial(self._poses.__setitem__, cobot))

    def teach(self, command: TeachPose) -> str:
        """Carry out `TeachPose`, or raise RefusedError."""
        cobot, spot = command.cobot, command.spot
        if command.height not in HEIGHTS:
            message = f"height: {quote(command.height)} is neither above nor down."
            raise RefusedError(Reason.INVALID, message)
        if cobot not in self._files:
            message = f"No cobot {quote(cobot)} has 'poses' in the plant. Add that, and restart."
            raise RefusedError(Reason.UNKNOWN, message)
        pose = self._poses.get(cobot)
        if pose is None or process_problem(self._cell, cobot):
            message = f"{cobot} is not heard. Launch the cell with arm:=ros2_control."
            raise RefusedError(Reason.CONFLICT, message)
        if spot not in pose.spots:
            message = f"{cobot} has no spot {quote(spot)}. {suggest(spot, pose.spots)}"
            raise RefusedError(Reason.UNKNOWN, message)
        if not pose.joints or len(pose.joints) != len(pose.positions):
            message = f"{cobot} is moving, or its joints are not heard. Let it come to rest."
            raise RefusedError(Reason.CONFLICT, message)
        file = self._files[cobot]
        joints = dict(zip(pose.joints, pose.positions, strict=True))
        try:
            poses = read_poses(file).with_pose(spot, command.height, joints)
            write_durably(file, poses.text().encode())
        except InputError as error:
            raise RefusedError(Reason.CONFLICT, str(error)) from None
        return f"{cobot}'s pose {command.height} at {spot} is stored in {file.name}."
