"""Gazebo with a generated world, and the bridge to it."""

import logging
import os
import shlex
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, OpaqueFunction, Shutdown
from launch.logging import launch_config
from launch_ros.actions import Node

from cell_bringup.ros.launch_actions import PROCESS_PREFIX, required, watched
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_model.errors import CellStoppedError

_PLUGINS = "GZ_SIM_SYSTEM_PLUGIN_PATH"


def generate_launch_description() -> LaunchDescription:
    arguments = declare("world", "headless", "start_time", "gz_args", "namespace", "arm")
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    world = Path(given["world"])

    # As ros_gz_sim's launch file does, so that Gazebo finds gz_ros2_control among ROS's libraries.
    folders = (os.environ.get(name) for name in (_PLUGINS, "LD_LIBRARY_PATH"))
    plugins = (
        {_PLUGINS: os.pathsep.join(filter(None, folders))} if given["arm"] == "ros2_control" else {}
    )

    launch_config.get_screen_handler().addFilter(is_for_the_screen)

    def gazebo(name: str, *options: str) -> Action:
        # Not through a shell, as ros_gz_sim's launch file does: Gazebo would outlive the launch.
        return ExecuteProcess(
            cmd=["gz", "sim", *options],
            name=name,
            prefix=PROCESS_PREFIX,
            output="both",
            additional_env=plugins,
        )

    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        exec_name="bridge",
        namespace=given.namespace,
        ros_arguments=["--log-level", "warn"],
        parameters=[{"config_file": str(world / "bridge.yaml")}],
        prefix=PROCESS_PREFIX,
    )
    options = [
        "-s",
        "-r",
        "--initial-sim-time",
        given["start_time"],
        *shlex.split(given["gz_args"]),
    ]
    actions = required("Gazebo", gazebo("gazebo", *options, str(world / "world.sdf")))
    if not given.flag("headless"):
        actions += watched(gazebo("gazebo_window", "-g"), on_window_closed)
    # Without the bridge, nothing could stop a moving MAU.
    return [*actions, *required("The bridge to Gazebo", bridge)]


def is_for_the_screen(record: logging.LogRecord) -> bool:
    """gz_ros2_control takes no log level, and its controllers tell of every goal."""
    return not (record.name.startswith("gazebo-") and "] [INFO] [" in record.getMessage())


def on_window_closed(status: int, last_line: str) -> list[Action]:
    if status:
        raise CellStoppedError(f"Gazebo's window failed: {last_line} Try headless:=true.")
    return [Shutdown(reason="Gazebo's window was closed")]
