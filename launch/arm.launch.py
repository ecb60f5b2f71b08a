"""One cobot's description and links and, unless it has controllers of its own, ros2_control."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cell_bringup.ros.launch_actions import PROCESS_PREFIX, is_installed, required, watched
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_gazebo.robots.arm_body import arm_body
from cell_gazebo.robots.arm_control import (
    CONTROLLERS,
    ArmDescription,
    picks_in_gazebo,
)
from cell_gazebo.robots.arm_model import arm_base
from cell_gazebo.xml_writer import document
from cell_model import names
from cell_model.errors import CellStoppedError, InputError, quote
from cell_model.files.plant_file import read_plant


def generate_launch_description() -> LaunchDescription:
    arguments = declare("plant", "world", "cobot", "arm", "sim", "namespace")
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
    in_gazebo = is_ours and given["sim"] == "gazebo" and picks_in_gazebo(cobot)
    if is_ours:
        robot = arm.in_gazebo() if in_gazebo else arm.on_mock_hardware()
    else:
        robot = arm.urdf(controlled=controlled)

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
    patience = ("--switch-timeout=60", "--service-call-timeout=60")
    spawner = node("controller_manager", "spawner", arguments=[*CONTROLLERS, *patience])
    if in_gazebo:  # The controller manager runs inside Gazebo.
        body = Path(given["world"], f"{cobot.id}.model.sdf")
        body.write_text(document(arm_body(cobot, parameters, given.namespace)))
        at = (
            f"-{axis}={value}" for axis, value in zip("xyz", arm_base(plant, cobot.id), strict=True)
        )
        create = node("ros_gz_sim", "create", arguments=[f"-file={body.resolve()}", *at])
        return [links, *watched(create, on_created), *watched(spawner, on_spawned)]
    manager = node("controller_manager", "ros2_control_node", parameters=[str(parameters)])
    return [links, *required("The controller manager", manager), *watched(spawner, on_spawned)]


def on_created(status: int, last_line: str) -> list[Action]:
    if status:
        raise CellStoppedError(f"The arm could not be put into Gazebo. {last_line}")
    return []


def on_spawned(status: int, last_line: str) -> list[Action]:
    if status:
        raise CellStoppedError(f"The arm's controllers could not be started. {last_line}")
    return []
