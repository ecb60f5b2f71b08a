"""Nav2 for one MAU, in that MAU's namespace."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from cell_bringup.nav2_parameters import nav2_parameters
from cell_bringup.ros.launch_actions import TIED
from cell_bringup.ros.launch_arguments import Given, declare
from cell_model import names
from cell_model.errors import InputError, quote
from cell_model.plant_file import read_plant

# Package, executable and remappings, in the order in which they are activated.
MAP = [("nav2_map_server", "map_server", {})]
AMCL = [("nav2_amcl", "amcl", {})]
NAVIGATION = [
    ("nav2_controller", "controller_server", {"cmd_vel": "cmd_vel_nav"}),
    ("nav2_planner", "planner_server", {}),
    (
        "nav2_velocity_smoother",
        "velocity_smoother",
        {"cmd_vel": "cmd_vel_nav", "cmd_vel_smoothed": "cmd_vel"},
    ),
    ("nav2_bt_navigator", "bt_navigator", {}),
]


def generate_launch_description() -> LaunchDescription:
    arguments = declare("plant", "world", "mau", "lidar", "nav2_params")
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    given = Given(context)
    plant, world, lidar = (
        read_plant(Path(given["plant"])).plant,
        Path(given["world"]),
        given.flag("lidar"),
    )
    mau = next((mau for mau in plant.maus if mau.id == given["mau"]), None)
    if mau is None or plant.floor is None:
        raise InputError(
            f"{given['plant']}: has no MAU {quote(given['mau'])}. Name one of its own."
        )
    parameters = world / f"{mau.id}.nav2.yaml"
    shared = Path(given["nav2_params"])
    document = nav2_parameters(shared, plant.floor, mau, world / "map.yaml", lidar=lidar)
    parameters.write_text(yaml.safe_dump(document))
    namespace = f"/{names.NAMESPACE}/{mau.id}"

    def node(package: str, executable: str, topics: dict[str, str], **more: object) -> Action:
        # Each MAU has a tf tree of its own. No name is set: it would rename the costmaps too.
        topics = topics | {"/tf": f"{namespace}/tf", "/tf_static": f"{namespace}/tf_static"}
        return Node(
            package=package,
            executable=executable,
            exec_name=f"{mau.id}_{executable}",
            namespace=namespace,
            remappings=list(topics.items()),
            ros_arguments=["--log-level", "warn"],
            prefix=TIED,
            respawn=True,
            respawn_delay=2.0,
            **more,
        )

    servers = MAP + (AMCL if lidar else []) + NAVIGATION
    common = {"use_sim_time": True, "bond_heartbeat_period": 0.5}
    actions = [node(*server, parameters=[str(parameters), common]) for server in servers]
    if not lidar:
        # Gazebo's odometry is then the true pose on the floor.
        frames = ["--frame-id", "map", "--child-frame-id", "odom"]
        actions.append(node("tf2_ros", "static_transform_publisher", {}, arguments=frames))
    managed = {"autostart": True, "node_names": [executable for _, executable, _ in servers]}
    return [*actions, node("nav2_lifecycle_manager", "lifecycle_manager", {}, parameters=[managed])]
