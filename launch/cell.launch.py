"""The whole cell: check the files, prepare the state folder and the world, and start the parts."""

import os
import re
import shutil
import time
from contextlib import ExitStack
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnShutdown

from cell_bringup import network, state_folder
from cell_bringup.clock_source import ClockSource
from cell_bringup.nodes import check_movable
from cell_bringup.ros.launch_actions import include, require
from cell_bringup.ros.launch_arguments import LaunchArguments, declare, is_top_level
from cell_bringup.settings import Inputs, Settings, read_inputs
from cell_gazebo.arm_clearance import find_collisions
from cell_gazebo.robots.arm_control import picks_in_gazebo
from cell_gazebo.user_world import read_world
from cell_gazebo.world_files import write_world
from cell_model.errors import InputError
from cell_model.files.tables.spelling import Spelling
from cell_model.names import NAMESPACE

_FLAGS = (
    r"(?<!\S)--(port|state|host|allow-host|namespace|encoding|dates|decimal|column|skip-unknown)\b"
    r"( (?:point|comma|\w+-first|\w+=\S+)|:)?"
)
_CONTROLLERS = ("joint_state_broadcaster", "joint_trajectory_controller", "gripper_controllers")


def generate_launch_description() -> LaunchDescription:
    arguments = declare(
        *("plant", "orders", "state", "port", "policy", "workers"),
        *("host", "allow_host", "namespace"),
        *("encoding", "dates", "decimal", "column", "skip_unknown"),
        *("sim", "speed", "headless", "lidar", "rviz", "nav2_params", "gz_args", "external"),
        *("map", "world.sdf", "use_sim_time", "arm"),
    )
    known = [argument.name for argument in arguments]
    return LaunchDescription([*arguments, OpaqueFunction(function=start, args=[known])])


def start(context: LaunchContext, known: list[str]) -> list[Action]:
    given = LaunchArguments(context)
    # A file that includes this one shares all its own arguments with it.
    if is_top_level(Path(__file__)) and (unknown := given.unknown(known)):
        raise InputError.listing(unknown)
    try:
        return prepare(given)
    except InputError as error:
        raise InputError(re.sub(_FLAGS, _as_argument, str(error))) from None


def _as_argument(flag: re.Match[str]) -> str:
    """Rewrite a flag of `cell run` in an error message as a launch argument."""
    value = "true" if flag[1] == "skip-unknown" else (flag[2] or "").strip(" :")
    return f"{flag[1].replace('-', '_')}:={value}"


def prepare(given: LaunchArguments) -> list[Action]:
    gazebo = given["sim"] == "gazebo"
    check_machine(given)
    speed = given.number("speed", float, 0.01, 1 if gazebo else 1000)
    use_sim_time = given.flag("use_sim_time") if given["use_sim_time"] else None
    ClockSource.chosen(use_sim_time=use_sim_time, gazebo=gazebo, speed=speed)
    orders = Path(given["orders"]) if given["orders"] else None
    spelling = Spelling.named(given["encoding"], given["dates"], given["decimal"])
    inputs = read_inputs(
        Path(given["plant"]),
        orders,
        spelling,
        given.order_options,
        gazebo=gazebo,
        map_file=given.path("map"),
    )
    plant = inputs.plant_file.plant
    if given["arm"] == "ros2_control" and not all(c.ros2_control.action for c in plant.cobots):
        require("controller_manager", *_CONTROLLERS, otherwise="use arm:=kinematic")
        if gazebo and any(map(picks_in_gazebo, plant.cobots)):
            require("gz_ros2_control", "ros_gz_sim", otherwise="use arm:=kinematic")
    unused = unused_arguments(given, inputs)
    if unused and is_top_level(Path(__file__)):
        raise InputError.listing(unused)
    world_file = given.path("world") if gazebo else None
    user_world = read_world(world_file) if world_file else None
    notes = [*inputs.notes, *unused, *(mismatches(given, inputs) if gazebo else ())]
    if given["arm"] == "ros2_control":
        notes += map(inputs.plant_file.source.describe, find_collisions(plant))
    namespace = given.namespace
    external = given.names("external")
    check_movable(plant, external, "external")
    with ExitStack() as claims:
        domain = claims.enter_context(
            network.claimed_domain(network.chosen_domain() or 0, namespace)
        )
        wanted = given.number("port", int, 0, 65535) if given["port"] else None
        port = network.usable_port(given.address, wanted)
        state = (
            Path(given["state"]).resolve() if given["state"] else state_folder.new_state_folder()
        )
        claims.enter_context(state_folder.locked(state))
        settings = Settings(
            state,
            port,
            given["policy"],
            given["workers"],
            address=given.address,
            external=external,
            gazebo=gazebo,
            arm=given["arm"],
        )
        world = settings.world
        if gazebo or given.flag("rviz"):
            write_world(
                plant,
                world,
                lidar=gazebo and given.flag("lidar"),
                speed=speed,
                namespace=namespace,
                floor_map=inputs.floor_map,
                into=user_world,
                picking=settings.picking(plant),
            )
        prepared = state_folder.prepare(inputs, settings, time.time())
        network.write_profile(domain, state)
        held = claims.pop_all()
    if (domain, namespace) != (0, NAMESPACE):
        # Cells that ROS keeps apart must not share Gazebo's topics either.
        os.environ.setdefault("GZ_PARTITION", f"{namespace}-{domain}")

    shared = {"plant": state / state_folder.PLANT_IN_USE, "world": world}
    parts = [include("nodes", state=state, port=port)]
    parts += [
        include("arm", cobot=one.id, **shared) for one in plant.cobots if one.id not in external
    ]
    if gazebo:
        parts.append(include("gazebo", start_time=prepared.time, **shared))
        ours = [mau for mau in plant.maus if mau.is_simulated and mau.id not in external]
        parts += [include("nav2", mau=mau.id, **shared) for mau in ours]
    if given.flag("rviz"):
        parts.append(include("rviz", **shared))
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: held.close())),
        *(LogInfo(msg=f"Note: {note}") for note in (*notes, *prepared.notes)),
        LogInfo(msg=f"Starting {plant.name} with ROS_DOMAIN_ID={domain}, kept in {state}."),
        LogInfo(msg=f"Its pages will be at {settings.url}/"),
        *(LogInfo(msg=line) for line in settings.access_hint()),
        *parts,
    ]


def unused_arguments(given: LaunchArguments, inputs: Inputs) -> list[str]:
    """Say which of map and world cannot apply. In an including file, they may be that one's own."""
    unused = []
    if given["map"] and inputs.floor_map is None:
        unused.append("map:= is not used, since the plant has no floor. Add one, or leave it out.")
    if given["world"] and given["sim"] != "gazebo":
        unused.append("world:= is not used with sim:=kinematic. Use sim:=gazebo, or leave it out.")
    return unused


def mismatches(given: LaunchArguments, inputs: Inputs) -> list[str]:
    """Say if the simulated MAUs have a map of one place and drive in another."""
    if not any(mau.is_simulated for mau in inputs.plant_file.plant.maus):
        return []
    lost = " AMCL may lose its way." if given.flag("lidar") else ""
    if given["world"] and inputs.floor_map is None:
        return [f"Nav2's map shows nothing of {given['world']}.{lost} Give its map with map:=."]
    if inputs.floor_map and not given["world"]:
        return [f"Gazebo's room lacks the walls of the map.{lost} Give their world with world:=."]
    return []


def check_machine(given: LaunchArguments) -> None:
    """Say what is missing before anything is stored or started."""
    windows = ["rviz:=false"] if given.flag("rviz") else []
    if given["sim"] == "gazebo":
        otherwise = "use sim:=kinematic"
        require("ros_gz_bridge", "nav2_bt_navigator", "nav2_simple_commander", otherwise=otherwise)
        if shutil.which("gz") is None:
            raise InputError(f"Gazebo's 'gz' is not on PATH. Install Harmonic, or {otherwise}.")
        windows += [] if given.flag("headless") else ["headless:=true"]
    if given["arm"] == "ros2_control":
        require("control_msgs", "robot_state_publisher", otherwise="use arm:=kinematic")
    if given.flag("rviz"):
        require("rviz2", "robot_state_publisher", otherwise="use rviz:=false")
    if windows and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(f"There is no display for a window. Use {' and '.join(windows)}.")
