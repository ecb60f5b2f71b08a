"""A cobot's description and controllers, for ros2_control."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

from cell_gazebo.robots.urdf import arm_urdf
from cell_gazebo.xml_writer import leaf, tag
from cell_model.plant.plant import Plant
from cell_model.plant.resources import Cobot
from cell_runtime.plant_files import beside_the_plant
from cobot_sim.control.description import arm_joints, read_urdf
from cobot_sim.layout import SHARED_BUFFER, Layout
from cobot_sim.models import FINGER_JOINTS, FINGERS_ON_KIT, FINGERS_OPEN, Joint, model_of

CONTROLLERS = ("joint_state_broadcaster", "joint_trajectory_controller", "gripper_controller")

_UPDATE_RATE = 100
_STATE_RATE = 50
_MOCK = "mock_components/GenericSystem"
_GAZEBO = "gz_ros2_control/GazeboSimSystem"


def picks_in_gazebo(cobot: Cobot) -> bool:
    """Return whether Gazebo has a body for a cobot: one of our arms, with our gripper."""
    gripper = cobot.ros2_control.gripper
    ours = (FINGER_JOINTS[0].name, FINGERS_OPEN, 0.0)
    has_our_gripper = (gripper.joint, gripper.open, gripper.closed) == ours
    return has_our_gripper and not cobot.urdf and not cobot.ros2_control.action


@dataclass(frozen=True)
class ArmDescription:
    """`plant_path` is the plant's file, or a cell's copy of it. Reading raises InputError."""

    plant: Plant
    cobot: Cobot
    plant_path: Path

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        """The joints of its trajectories."""
        return arm_joints(self.cobot, self._file)

    def urdf(self, *, controlled: bool) -> Element:
        """Return its URDF. Unless it is `controlled`, that is the arm's which simulates it."""
        if not controlled:
            return arm_urdf(model_of(self.cobot))
        if self._file:
            return read_urdf(self._file)
        return arm_urdf(model_of(self.cobot), self.cobot.ros2_control.joints)

    def on_mock_hardware(self) -> Element:
        """Return its URDF with mock hardware in place of any other.

        The mock gripper stops short of each command, as if it always closed on a part.
        """
        robot = self.urdf(controlled=True)
        for other in robot.findall("ros2_control"):
            robot.remove(other)
        gripper = self.cobot.ros2_control.gripper
        short = (gripper.open - gripper.closed) * FINGERS_ON_KIT / FINGERS_OPEN
        offset = leaf("param", short, name="position_state_following_offset")
        robot.append(_system("arm", _MOCK, dict(zip(self._names, self._rest(), strict=True))))
        robot.append(_system("gripper", _MOCK, {gripper.joint: gripper.open}, offset))
        return robot

    def in_gazebo(self) -> Element:
        """Return its URDF with Gazebo for hardware, if it `picks_in_gazebo`."""
        robot = self.urdf(controlled=True)
        driven, follower = (finger.name for finger in FINGER_JOINTS)
        rest = dict(zip(self._names, self._rest(), strict=True))
        system = _system("arm", _GAZEBO, rest | {driven: FINGERS_OPEN})
        system.append(tag("joint", *_states(FINGERS_OPEN), name=follower))
        robot.append(system)
        return robot

    def controllers(self, namespace: str) -> dict[str, object]:
        """Return the parameters of the controller manager and its controllers."""
        gripper = self.cobot.ros2_control.gripper
        broadcaster, trajectories, grips = CONTROLLERS
        package = (
            "parallel_gripper_action_controller" if gripper.parallel else "position_controllers"
        )
        travel = abs(gripper.open - gripper.closed)
        nodes = {
            "controller_manager": {
                "update_rate": _UPDATE_RATE,
                broadcaster: {"type": "joint_state_broadcaster/JointStateBroadcaster"},
                trajectories: {"type": "joint_trajectory_controller/JointTrajectoryController"},
                grips: {"type": f"{package}/GripperActionController"},
            },
            broadcaster: {"update_rate": _STATE_RATE},
            trajectories: {
                "joints": self._names,
                "command_interfaces": ["position"],
                "state_interfaces": ["position", "velocity"],
            },
            grips: {
                "joint": gripper.joint,
                "allow_stalling": True,
                "stall_timeout": 0.1,
                "stall_velocity_threshold": 0.25 * travel,
                "goal_tolerance": 0.02 * travel,
            },
        }
        own = f"/{namespace}/{self.cobot.id}"
        return {f"{own}/{name}": {"ros__parameters": values} for name, values in nodes.items()}

    @property
    def _file(self) -> Path | None:
        return beside_the_plant(self.plant_path, self.cobot.urdf) if self.cobot.urdf else None

    @property
    def _names(self) -> list[str]:
        return [joint.name for joint in self.joints]

    def _rest(self) -> tuple[float, ...]:
        if self._file:
            return tuple(min(max(0.0, joint.lower), joint.upper) for joint in self.joints)
        return Layout(self.plant, self.cobot.id).visit(SHARED_BUFFER).tray.above


def _system(name: str, plugin: str, rest: dict[str, float], *parameters: Element) -> Element:
    joints = (
        tag("joint", tag("command_interface", name="position"), *_states(at), name=joint)
        for joint, at in rest.items()
    )
    hardware = tag("hardware", leaf("plugin", plugin), *parameters)
    return tag("ros2_control", hardware, *joints, name=name, type="system")


def _states(position: float) -> list[Element]:
    return [
        tag("state_interface", leaf("param", value, name="initial_value"), name=name)
        for name, value in (("position", position), ("velocity", 0))
    ]
