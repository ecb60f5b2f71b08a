"""A robot's own Nav2, as its integrator might start it: in /amr, under the lifecycle manager."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SERVERS = {
    "map_server": ("nav2_map_server", "map_server"),
    "controller_server": ("nav2_controller", "controller_server"),
    "planner_server": ("nav2_planner", "planner_server"),
    "bt_navigator": ("nav2_bt_navigator", "bt_navigator"),
    "docking_server": ("opennav_docking", "opennav_docking"),
}


def generate_launch_description():
    def node(package, executable, *parameters):
        remappings = [("/tf", "/amr/tf"), ("/tf_static", "/amr/tf_static")]
        return Node(
            package=package,
            executable=executable,
            namespace="amr",
            remappings=remappings,
            parameters=list(parameters),
        )

    shared = (LaunchConfiguration("params"), {"enable_stamped_cmd_vel": True})
    manager = {"autostart": True, "bond_timeout": 0.0, "node_names": list(SERVERS)}
    return LaunchDescription(
        [
            *(node(*names, *shared) for names in SERVERS.values()),
            node("nav2_lifecycle_manager", "lifecycle_manager", manager),
        ]
    )
