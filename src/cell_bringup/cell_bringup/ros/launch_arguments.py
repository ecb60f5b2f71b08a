"""Every argument of the launch files, declared once."""

import os
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument

from cell_bringup.bundled import bundled
from cell_bringup.network import checked_namespace
from cell_model.errors import InputError, quote, suggest
from cell_model.files.order_options import OrderFileOptions, parse_columns
from cell_model.names import NAMESPACE
from cell_scheduler.policies import DEFAULT_POLICY, policy_names
from worker_hmi.api.access import LOOPBACK, Address

_Number = TypeVar("_Number", int, float)

_YES_NO = ["true", "false"]

_OF_LAUNCH_ITSELF = {
    *("launch-prefix", "launch-prefix-filter"),
    *("emulate_tty", "sigkill_timeout", "sigterm_timeout"),
}

# Name: default, description, choices. No default means that it must be given. A suffix tells
# apart two arguments that have one name in different launch files.
_ARGUMENTS: dict[str, tuple[str | None, str, list[str] | None]] = {
    "plant": (str(bundled("examples", "pump_cell", "plant.yaml")), "The plant file.", None),
    "orders": (
        "",
        "An order list, CSV or a workbook. Without one, the cell waits for orders.",
        None,
    ),
    "state": ("", "The folder to keep orders and stock in. By default a new one.", None),
    "port": ("", "For the web pages. By default 8080, or any if that is taken.", None),
    "host": (LOOPBACK, "The address to serve the pages on. Any but loopback needs tokens.", None),
    "allow_host": ("", "Names, with commas between, under which the pages are reached.", None),
    "encoding": ("", "The order file's code page, where it is in doubt.", None),
    "dates": ("", "day-first or month-first, where the order file leaves it in doubt.", None),
    "decimal": ("", "point or comma, where the order file leaves it in doubt.", None),
    "column": ("", "FIELD=HEADER pairs, with commas between, that name the list's columns.", None),
    "skip_unknown": ("false", "Leave out rows of products that the plant does not make.", _YES_NO),
    "policy": (DEFAULT_POLICY, "The scheduling policy.", policy_names()),
    "workers": ("simulated", "Who presses Done.", ["simulated", "manual"]),
    "sim": (
        "gazebo",
        "What moves the MAUs: Nav2 in Gazebo, or arithmetic.",
        ["gazebo", "kinematic"],
    ),
    "arm": (
        "kinematic",
        "What moves the arms: arithmetic, or ros2_control.",
        ["kinematic", "ros2_control"],
    ),
    "speed": ("1.0", "Seconds of cell time in one second. In Gazebo, at most 1.", None),
    "use_sim_time": (
        "",
        "true: follow a /clock that Gazebo or someone else publishes. false: run on wall time.",
        ["", *_YES_NO],
    ),
    "map": ("", "A Nav2 map's YAML file, in place of the plant's floor.map.", None),
    "world.sdf": ("", "An SDF world to put the cell into, in place of the generated room.", None),
    "headless": ("false", "Run Gazebo without its window.", _YES_NO),
    "lidar": ("false", "Add a laser, AMCL and the obstacle layer to each MAU.", _YES_NO),
    "rviz": ("false", "Open RViz.", _YES_NO),
    "nav2_params": (str(bundled("launch", "nav2.yaml")), "Nav2's parameters for all MAUs.", None),
    "gz_args": ("", "More options for the Gazebo server.", None),
    "external": ("", "Cobots, MAUs, web or benches, with commas between, that you start.", None),
    "namespace": (NAMESPACE, "The cell's ROS namespace, to share a network.", None),
    "world": (None, "The folder that 'cell world' wrote.", None),
    "start_time": ("0", "The cell time at which Gazebo starts.", None),
    "cobot": (None, "The id of the cobot.", None),
    "mau": (None, "The id of the MAU.", None),
}


def declare(*names: str) -> list[DeclareLaunchArgument]:
    """Return the declarations of the named arguments."""
    return [
        DeclareLaunchArgument(
            name.partition(".")[0], default_value=default, description=text, choices=choices
        )
        for name in names
        for default, text, choices in [_ARGUMENTS[name]]
    ]


def is_top_level(file: Path) -> bool:
    """Return whether `ros2 launch` was given this file, rather than one that includes it."""
    words = sys.argv[1:]
    by_package = ("cell_bringup", file.name) in pairwise(w for w in words if w[:1] != "-")
    return by_package or any(os.path.realpath(word) == os.path.realpath(file) for word in words)


class LaunchArguments:
    """The values of a launch's arguments."""

    def __init__(self, context: LaunchContext) -> None:
        self._values: dict[str, str] = context.launch_configurations

    def __getitem__(self, name: str) -> str:
        return self._values[name]

    def unknown(self, known: Collection[str]) -> list[str]:
        """Return a message for each argument that is neither known nor one of launch's own."""
        return [
            f"There is no argument {quote(name)}. {suggest(name, known)}"
            for name in self._values
            if name not in known and name not in _OF_LAUNCH_ITSELF
        ]

    def path(self, name: str) -> Path | None:
        """Return an argument that may name a file. No shell expands a ~ after ":="."""
        return Path(os.path.expanduser(self[name])) if self[name] else None  # noqa: PTH111

    def names(self, name: str) -> tuple[str, ...]:
        """Return an argument that is a list with commas."""
        return tuple(self[name].replace(",", " ").split())

    @property
    def address(self) -> Address:
        """Where the pages are served."""
        return Address(self["host"], self.names("allow_host"))

    @property
    def order_options(self) -> OrderFileOptions:
        """How to read the order list. A header may hold a comma of its own."""
        pairs = re.split(r",\s*(?=\w+=)", self["column"]) if self["column"] else []
        return OrderFileOptions(parse_columns(pairs), self.flag("skip_unknown"))

    @property
    def namespace(self) -> str:
        """The cell's ROS namespace."""
        return checked_namespace(self["namespace"])

    def flag(self, name: str) -> bool:
        """Return an argument that is true or false."""
        return self[name] == "true"

    def number(self, name: str, kind: type[_Number], least: float, most: float) -> _Number:
        """Return an argument that is a number in a range, or raise InputError."""
        with suppress(ValueError):
            if least <= (value := kind(self[name])) <= most:
                return value
        raise InputError(
            f"{name} is {quote(self[name])}. Give a number from {least:g} to {most:g}."
        )
