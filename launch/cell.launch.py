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
from cell_bringup.ros.launch_arguments import LaunchArguments, declare
from cell_bringup.settings import Settings, read_inputs
from cell_gazebo.world_files import write_world
from cell_model.errors import InputError
from cell_model.files.spelling import Spelling
from cell_model.names import NAMESPACE

_FLAGS = (
    r"(?<!\S)--(port|state|host|allow-host|namespace|encoding|dates|decimal|column|skip-unknown)\b"
    r"( (?:point|comma|\w+-first|\w+=\S+)|:)?"
)


def generate_launch_description() -> LaunchDescription:
    arguments = declare(
        *("plant", "orders", "state", "port", "policy", "workers"),
        *("host", "allow_host", "namespace"),
        *("encoding", "dates", "decimal", "column", "skip_unknown"),
        *("sim", "speed", "headless", "lidar", "rviz", "nav2_params", "gz_args", "external"),
        "use_sim_time",
    )
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context: LaunchContext) -> list[Action]:
    try:
        return prepare(LaunchArguments(context))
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
    inputs = read_inputs(Path(given["plant"]), orders, spelling, given.order_options, gazebo=gazebo)
    plant = inputs.plant_file.plant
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
            state, port, given["policy"], given["workers"], address=given.address, external=external
        )
        prepared = state_folder.prepare(inputs, settings, time.time())
        world = state / "world"
        if gazebo or given.flag("rviz"):
            write_world(
                plant, world, lidar=gazebo and given.flag("lidar"), speed=speed, namespace=namespace
            )
        network.write_profile(domain, state)
        held = claims.pop_all()
    if (domain, namespace) != (0, NAMESPACE):
        # Cells that ROS keeps apart must not share Gazebo's topics either.
        os.environ.setdefault("GZ_PARTITION", f"{namespace}-{domain}")

    shared = {"plant": state / state_folder.PLANT_IN_USE, "world": world}
    parts = [include("nodes", state=state, port=port)]
    if gazebo:
        parts.append(include("gazebo", start_time=prepared.time, **shared))
        ours = [mau for mau in plant.maus if mau.id not in external]
        parts += [include("nav2", mau=mau.id, **shared) for mau in ours]
    if given.flag("rviz"):
        parts.append(include("rviz", **shared))
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: held.close())),
        *(LogInfo(msg=f"Note: {note}") for note in (*inputs.notes, *prepared.notes)),
        LogInfo(msg=f"Starting {plant.name} with ROS_DOMAIN_ID={domain}, kept in {state}."),
        LogInfo(msg=f"Its pages will be at {settings.url}/"),
        *(LogInfo(msg=line) for line in settings.access_hint()),
        *parts,
    ]


def check_machine(given: LaunchArguments) -> None:
    """Say what is missing before anything is stored or started."""
    windows = ["rviz:=false"] if given.flag("rviz") else []
    if given["sim"] == "gazebo":
        otherwise = "use sim:=kinematic"
        require("ros_gz_bridge", "nav2_bt_navigator", "nav2_simple_commander", otherwise=otherwise)
        if shutil.which("gz") is None:
            raise InputError(f"Gazebo's 'gz' is not on PATH. Install Harmonic, or {otherwise}.")
        windows += [] if given.flag("headless") else ["headless:=true"]
    if given.flag("rviz"):
        require("rviz2", "robot_state_publisher", otherwise="use rviz:=false")
    if windows and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(f"There is no display for a window. Use {' and '.join(windows)}.")
