"""What the launch files share: processes that are watched, and that die with the launch.

By default, `ros2 launch` ends with status 0 when its nodes have died. An error raised from
an action ends it with the message and status 1.
"""

from collections.abc import Callable
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    TimerAction,
)
from launch.event_handlers import OnProcessExit, OnProcessIO

from cell_bringup.bundled import bundled
from cell_bringup.nodes import NodeSpec
from cell_bringup.restarts import RestartPolicy
from cell_bringup.shared_memory import remove_dead_segments
from cell_model.errors import CellStoppedError, InputError

PROCESS_PREFIX = "setpriv --pdeathsig KILL"
"""A prefix for every process, because SIGTERM to `ros2 launch` would leave its children behind."""

PYTHON_PREFIX = f"{PROCESS_PREFIX} env --ignore-signal=INT OPENBLAS_NUM_THREADS=1"
"""The same, and no traceback from a Ctrl-C that comes before the node has its own handler."""


def include(name: str, **arguments: object) -> Action:
    """Return one of the cell's launch files. It also sees the including file's arguments.

    Its own stay within it: `world` means another thing to cell.launch.py, or to a file above that.
    """
    included = IncludeLaunchDescription(
        str(bundled("launch", f"{name}.launch.py")),
        launch_arguments=[(key, str(value)) for key, value in arguments.items()],
    )
    return GroupAction([included])


def is_installed(package: str) -> bool:
    """Return whether ROS has a package."""
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        return False
    return True


def require(*packages: str, otherwise: str) -> None:
    """Raise InputError unless the ROS packages are installed."""
    if missing := [package for package in packages if not is_installed(package)]:
        raise InputError(
            f"These ROS packages are missing: {', '.join(missing)}. "
            f"Install them with rosdep, or {otherwise}."
        )


def required(name: str, process: Action) -> list[Action]:
    """Return the actions for a process whose exit ends the launch."""

    def stop(status: int, last_line: str) -> list[Action]:
        raise CellStoppedError(f"{name} has ended with status {status}. {last_line}".strip())

    return watched(process, stop)


def respawned(
    spec: NodeSpec, create: Callable[[NodeSpec], Action], policy: RestartPolicy | None = None
) -> list[Action]:
    """Return the actions for a node that is started again as its `RestartPolicy` allows."""
    policy = policy or RestartPolicy(spec.name, is_device=spec.is_device)
    remove_dead_segments()

    def restart(status: int, last_line: str) -> list[Action]:
        notice = policy.record_exit(status, last_line)
        start = respawned(spec.restarted(), create, policy)
        if policy.delay:
            start = [TimerAction(period=policy.delay, actions=start)]
        return [LogInfo(msg=notice), *start] if notice else start

    return watched(create(spec), restart)


def watched(process: Action, on_end: Callable[[int, str], list[Action]]) -> list[Action]:
    """Run a process. Unless the launch is ending, call `on_end` with its status and last line."""
    last_line = ""

    def on_output(event: Any) -> None:
        nonlocal last_line
        if text := event.text.decode(errors="replace").strip():
            last_line = text.rpartition("\n")[2]

    def on_exit(event: Any, context: LaunchContext) -> Action | None:
        def decide(context: LaunchContext) -> list[Action]:
            return [] if context.is_shutdown else on_end(event.returncode, last_line)

        # Ctrl-C reaches the children too, and one of them may end before the launch has noticed.
        later = TimerAction(period=0.5, actions=[OpaqueFunction(function=decide)])
        return None if context.is_shutdown else later

    return [
        RegisterEventHandler(OnProcessIO(target_action=process, on_stderr=on_output)),
        RegisterEventHandler(OnProcessExit(target_action=process, on_exit=on_exit)),
        process,
    ]
