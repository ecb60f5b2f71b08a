"""RViz on a generated configuration, and the transforms of each arm."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cell_bringup.ros.launch_actions import PROCESS_PREFIX
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_model import names
from cell_model.files.plant_file import read_plant


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [*declare("plant", "world", "namespace"), OpaqueFunction(function=start)]
    )


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    world = Path(given["world"])
    description = ParameterValue((world / "arm.urdf").read_text(), value_type=str)
    remappings = list(names.remappings(given.namespace).items())
    arms = [
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            exec_name=f"{cobot.id}_state_publisher",
            namespace=f"/{given.namespace}/{cobot.id}",
            parameters=[
                {"robot_description": description, "frame_prefix": f"{cobot.id}/"},
                {"use_sim_time": True},
            ],
            remappings=remappings,
            prefix=PROCESS_PREFIX,
        )
        for cobot in read_plant(Path(given["plant"])).plant.cobots
    ]
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz",
        arguments=["-d", str(world / "cell.rviz")],
        parameters=[{"use_sim_time": True}],
        remappings=remappings,
        prefix=PROCESS_PREFIX,
    )
    return [*arms, rviz]
