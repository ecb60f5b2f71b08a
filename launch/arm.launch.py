"""One cobot's description and links and, unless it has controllers of its own, ros2_control."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cell_bringup.ros.launch_actions import PROCESS_PREFIX, is_installed, required, watched
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_gazebo.robots.arm_control import CONTROLLERS, ArmDescription
from cell_gazebo.xml_writer import document
from cell_model import names
from cell_model.errors import CellStoppedError, InputError, quote
from cell_model.files.plant_file import read_plant


def generate_launch_description() -> LaunchDescription:
    arguments = declare("plant", "world", "cobot", "arm", "namespace")
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    plant = read_plant(Path(given["plant"])).plant
    if (cobot := plant.cobot.get(given["cobot"])) is None:
        raise InputError(f"{given['plant']}: has no cobot {quote(given['cobot'])}. Name one.")
    if not is_installed("robot_state_publisher"):
        return [LogInfo(msg=f"Note: without robot_state_publisher, tf has no links of {cobot.id}.")]
    arm = ArmDescription(plant, cobot, Path(given["plant"]))
    controlled = given["arm"] == "ros2_control"
    is_ours = controlled and cobot.ros2_control.action is None
    robot = arm.on_mock_hardware() if is_ours else arm.urdf(controlled=controlled)

    def node(package: str, executable: str, *remappings: tuple[str, str], **more: object) -> Node:
        return Node(
            package=package,
            executable=executable,
            exec_name=f"{cobot.id}_{executable}",
            namespace=f"/{given.namespace}/{cobot.id}",
            remappings=[*names.remappings(given.namespace).items(), *remappings],
            ros_arguments=["--log-level", "warn"],
            prefix=PROCESS_PREFIX,
            **more,
        )

    states = cobot.ros2_control.joint_states if controlled and not is_ours else names.JOINT_STATES
    description = ParameterValue(document(robot), value_type=str)
    # It stamps the links with the joint states' own time, and so needs no clock.
    links = node(
        "robot_state_publisher",
        "robot_state_publisher",
        (names.JOINT_STATES, states),
        parameters=[{"robot_description": description, "frame_prefix": f"{cobot.id}/"}],
    )
    if not is_ours:
        return [links]
    parameters = Path(given["world"], f"{cobot.id}.controllers.yaml")
    parameters.parent.mkdir(exist_ok=True)
    parameters.write_text(yaml.safe_dump(arm.controllers(given.namespace)))
    manager = node("controller_manager", "ros2_control_node", parameters=[str(parameters)])
    spawner = node("controller_manager", "spawner", arguments=[*CONTROLLERS, "--switch-timeout=60"])
    return [links, *required("The controller manager", manager), *watched(spawner, on_spawned)]


def on_spawned(status: int, last_line: str) -> list[Action]:
    if status:
        raise CellStoppedError(f"The arm's controllers could not be started. {last_line}")
    return []
