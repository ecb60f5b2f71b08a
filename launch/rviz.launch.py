"""RViz on a generated configuration."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from cell_bringup.ros.launch_actions import PROCESS_PREFIX
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_model import names


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [*declare("plant", "world", "namespace"), OpaqueFunction(function=start)]
    )


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    world = Path(given["world"])
    remappings = list(names.remappings(given.namespace).items())
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz",
        arguments=["-d", str(world / "cell.rviz")],
        parameters=[{"use_sim_time": True}],
        remappings=remappings,
        prefix=PROCESS_PREFIX,
    )
    return [rviz]
