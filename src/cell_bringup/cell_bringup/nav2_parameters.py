"""One MAU's Nav2 parameters, from the file that all share and from the plant."""

import json
from pathlib import Path
from typing import Any

import yaml

from cell_bringup.bundled import bundled
from cell_model import names
from cell_model.errors import InputError, Problem
from cell_model.files.text_file import decode, read_bytes
from cell_model.plant.floor import MAU_RADIUS, Floor, Mau
from cell_model.plant.plant import Plant

_REACTION_TIME = 0.3
"""Seconds from the sight of an obstacle until the MAU brakes, with a margin."""
_BRAKING = 2.5
"""m/s², so that a MAU whose controller has died stands within a second."""

_TURN_ACCELERATION = 5.0
_RATES = {"speed": (0.1, 1.5), "turn_rate": (0.2, 2.0), "acceleration": (0.1, _BRAKING)}
_LONGEST_SIDE = 200.0


def find_limits(plant: Plant) -> list[Problem]:
    """Return the plant's values that the kinematic floor allows, but Nav2 does not."""
    found = [
        Problem(("floor", "maus", index, key), f"for Gazebo, keep it from {least} to {most}.")
        for index, mau in enumerate(plant.maus)
        for key, (least, most) in _RATES.items()
        if mau.is_simulated and not least <= getattr(mau, key) <= most
    ]
    fix = f"for Gazebo, write {MAU_RADIUS} or more, which is the radius of the body there."
    found += [
        Problem(("floor", "maus", index, "radius"), fix)
        for index, mau in enumerate(plant.maus)
        if mau.is_simulated and mau.radius < MAU_RADIUS
    ]
    if plant.floor and max(plant.floor.size) > _LONGEST_SIDE:
        fix = f"for Gazebo, keep each side to {_LONGEST_SIDE:g} m, or the map grows too large."
        found.append(Problem(("floor", "size"), fix))
    return found


def nav2_servers(*, lidar: bool) -> dict[str, str]:
    """Return each server's package, in the order in which they are activated."""
    return {
        "map_server": "nav2_map_server",
        **({"amcl": "nav2_amcl"} if lidar else {}),
        "controller_server": "nav2_controller",
        "planner_server": "nav2_planner",
        "velocity_smoother": "nav2_velocity_smoother",
        "bt_navigator": "nav2_bt_navigator",
    }


def nav2_parameters(
    shared: Path,
    floor: Floor,
    mau: Mau,
    map_file: Path,
    *,
    lidar: bool,
    cell: str = names.NAMESPACE,
) -> dict[str, Any]:
    """Return a ROS parameter document for the Nav2 nodes in a MAU's namespace."""
    namespace = f"/{cell}/{mau.id}"
    nodes = _read(shared)

    def section(*path: str) -> dict[str, Any]:
        nested = nodes
        for key in path:
            nested = nested.setdefault(key, {})
            if not isinstance(nested, dict):
                raise _unusable(f"{shared}: {key}")
        return nested

    params = "ros__parameters"
    section("map_server", params)["yaml_filename"] = str(map_file)
    tree = str(bundled("launch", "drive_leg_lidar.xml" if lidar else "drive_leg.xml"))
    section("bt_navigator", params).setdefault("default_nav_to_pose_bt_xml", tree)
    follow_path = section("controller_server", params, "FollowPath")
    if isinstance(lookahead := follow_path.get("lookahead_dist"), float):
        stopping = mau.speed * (_REACTION_TIME + mau.speed / _BRAKING / 2)
        follow_path["lookahead_dist"] = max(lookahead, stopping)
    follow_path.update(
        desired_linear_vel=mau.speed,
        rotate_to_heading_angular_vel=mau.turn_rate,
        # Pure pursuit slows in proportion to the distance left, which must fit in its costmap.
        approach_velocity_scaling_dist=min(1.4, max(0.3, 0.75 * mau.speed)),
    )
    section("velocity_smoother", params).update(
        max_velocity=[mau.speed, 0.0, mau.turn_rate],
        min_velocity=[-mau.speed, 0.0, -mau.turn_rate],
        max_accel=[mau.acceleration, 0.0, _TURN_ACCELERATION],
        max_decel=[-_BRAKING, 0.0, -_TURN_ACCELERATION],
    )
    start = floor.pose_at(mau.id)
    pose = {"x": start.x, "y": start.y, "z": 0.0, "yaw": start.heading}
    section("amcl", params)["initial_pose"] = pose
    for costmap in ("local_costmap", "global_costmap"):
        path = (costmap, costmap, params)
        layers = section(*path)
        layers["robot_radius"] = mau.radius
        inflation = layers.get("inflation_layer")
        if isinstance(inflation, dict) and isinstance(inflation.get("inflation_radius"), float):
            inflation["inflation_radius"] += mau.radius - MAU_RADIUS
        # A costmap sits in a namespace of its own, below the MAU's.
        section(*path, "static_layer")["map_topic"] = f"{namespace}/map"
        if "obstacle_layer" in layers.get("plugins", ()):
            section(*path, "obstacle_layer", "scan")["topic"] = f"{namespace}/scan"
            if not lidar:
                layers["plugins"].remove("obstacle_layer")
    return {namespace: nodes}


def _read(path: Path) -> dict[str, Any]:
    try:
        # The round trip through JSON expands YAML aliases, which ROS cannot read.
        nodes = json.loads(json.dumps(yaml.safe_load(decode(path, read_bytes(path)))))
    except (yaml.YAMLError, TypeError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        raise _unusable(f"{path}:{mark.line + 1}" if mark else path) from None
    if not isinstance(nodes, dict) or "controller_server" not in nodes:
        raise _unusable(path)
    return nodes


def _unusable(place: object) -> InputError:
    example = bundled("launch", "nav2.yaml")
    return InputError(f"{place}: is not a Nav2 parameter file. Start from a copy of {example}.")
