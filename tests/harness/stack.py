"""Running the cell on a real ROS 2 install, with Nav2 and Gazebo."""

import os
import shutil
import subprocess
import uuid
from functools import cache
from importlib.util import find_spec

from cell_bringup.network import OWN_DOMAINS, claimed_domain, usable_port
from harness.live_cell import LiveCell, environment
from worker_hmi.api.access import Address

PATIENCE = 600.0


@cache
def missing():
    """Say what of the stack is absent, if anything is."""
    # Not `launch`: the checkout's launch/ folder imports as an empty package.
    modules = ("launch_ros", "launch_pytest", "launch_testing", "nav2_simple_commander")
    absent = [name for name in modules if find_spec(name) is None]
    absent += [name for name in ("ros2", "gz") if shutil.which(name) is None]
    return f"this Python or PATH has no {', '.join(absent)}" if absent else None


def isolation():
    """Variables that keep a launch on loopback, and apart from every other."""
    # A launch claims its domain only seconds later, so each of pytest's workers has its own.
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    with claimed_domain(OWN_DOMAINS[-1 - worker]) as domain:
        return {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "ROS_DOMAIN_ID": str(domain),
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": f"cell_{uuid.uuid4().hex}",
            "PYTHONUNBUFFERED": "1",
        }


def python_path(folder):
    """PYTHONPATH with a folder before whatever a sourced ROS has put there."""
    return os.pathsep.join(filter(None, (str(folder), os.environ.get("PYTHONPATH"))))


def launch_command(**arguments):
    given = [f"{name}:={value}" for name, value in ({"headless": "true"} | arguments).items()]
    return ["ros2", "launch", "cell_bringup", "cell.launch.py", *given]


def launched_cell(plant, arguments, log):
    variables = isolation() | {"ROS_LOG_DIR": str(log.parent / "ros-logs")}
    cell = LiveCell(launch_command(plant=plant, **arguments), arguments["state"], log, **variables)
    cell.variables, cell.patience = variables, PATIENCE
    return cell


def tool(variables, *command):
    """Run a `ros2` or `gz` command beside a launch."""
    return subprocess.run(
        command,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def gazebo_service(cell, name, request_type, request):
    answer = tool(
        cell.variables,
        *("gz", "service", "-s", f"/world/cell/{name}", "--timeout", "20000", "--req", request),
        *("--reqtype", f"gz.msgs.{request_type}", "--reptype", "gz.msgs.Boolean"),
    )
    assert "true" in answer.stdout, answer


def in_process_arguments(folder, **arguments):
    """The arguments for a launch inside the test's own process."""
    arguments = {
        "state": folder / "state",
        "port": usable_port(Address(), 0),
        "headless": "true",
    } | arguments
    return {name: str(value) for name, value in arguments.items()}


def crate(x, y, side=0.3):
    shape = f"<geometry><box><size>{side} {side} 0.5</size></box></geometry>"
    visual = f"<visual name='v'>{shape}</visual>"  # This is what a laser sees.
    link = f"<link name='l'><collision name='c'>{shape}</collision>{visual}</link>"
    model = (
        f"<model name='crate'><static>true</static><pose>{x} {y} 0.25 0 0 0</pose>{link}</model>"
    )
    return f"sdf: \"<sdf version='1.9'>{model}</sdf>\""
