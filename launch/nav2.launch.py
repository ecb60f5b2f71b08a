"""Nav2 for one MAU, in that MAU's namespace. The MAU's driver activates it."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from cell_bringup.nav2_parameters import nav2_parameters, nav2_servers
from cell_bringup.ros.launch_actions import PROCESS_PREFIX
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_model import names
from cell_model.errors import InputError, quote
from cell_model.files.plant_file import read_plant

# The smoother stands between the controller and the wheels.
TOPICS = {
    "controller_server": {"cmd_vel": "cmd_vel_nav"},
    "velocity_smoother": {"cmd_vel": "cmd_vel_nav", "cmd_vel_smoothed": "cmd_vel"},
}


def generate_launch_description() -> LaunchDescription:
    arguments = declare("plant", "world", "mau", "lidar", "nav2_params", "namespace")
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    given = LaunchArguments(context)
    plant = read_plant(Path(given["plant"])).plant
    world = Path(given["world"])
    lidar = given.flag("lidar")
    mau = next((mau for mau in plant.maus if mau.id == given["mau"]), None)
    if mau is None or plant.floor is None:
        raise InputError(
            f"{given['plant']}: has no MAU {quote(given['mau'])}. Name one of its MAUs."
        )
    if not mau.is_simulated:
        raise InputError(
            f"{given['plant']}: {quote(mau.id)} navigates by itself. Name another MAU."
        )
    parameters = world / f"{mau.id}.nav2.yaml"
    shared = Path(given["nav2_params"])
    document = nav2_parameters(
        shared, plant.floor, mau, world / "map.yaml", lidar=lidar, cell=given.namespace
    )
    parameters.write_text(yaml.safe_dump(document))
    namespace = f"/{given.namespace}/{mau.id}"

    def node(package: str, executable: str, **more: object) -> Action:
        # Each MAU has a tf tree of its own. No name is set: it would rename the costmaps too.
        tf = {"/tf": f"{namespace}/tf", "/tf_static": f"{namespace}/tf_static"}
        return Node(
            package=package,
            executable=executable,
            exec_name=f"{mau.id}_{executable}",
            namespace=namespace,
            remappings=list(
                (names.remappings(given.namespace) | TOPICS.get(executable, {}) | tf).items()
            ),
            ros_arguments=["--log-level", "error"],
            prefix=PROCESS_PREFIX,
            # A new AMCL would take the MAU to be at home, wherever it is.
            respawn=executable != "amcl",
            respawn_delay=2.0,
            **more,
        )

    without_bonds = {"use_sim_time": True, "bond_heartbeat_period": 0.0}
    actions = [
        node(package, server, parameters=[str(parameters), without_bonds])
        for server, package in nav2_servers(lidar=lidar).items()
    ]
    if not lidar:
        # Gazebo's odometry is then the true pose on the floor.
        frames = ["--frame-id", "map", "--child-frame-id", "odom"]
        actions.append(node("tf2_ros", "static_transform_publisher", arguments=frames))
    return actions
