"""The files of a world, and writing them."""

from pathlib import Path

import yaml

from cell_gazebo.bridge import bridges
from cell_gazebo.robots.arm_urdf import arm_urdf
from cell_gazebo.rviz import rviz_settings
from cell_gazebo.world.fixtures import find_fixtures
from cell_gazebo.world.occupancy import map_image, map_settings
from cell_gazebo.world.room import floor_of
from cell_gazebo.world_sdf import world_sdf
from cell_model import names
from cell_model.errors import InputError
from cell_model.plant.plant import Plant

WORLD = "world.sdf"
MAP = "map.yaml"
MAP_IMAGE = "map.pgm"
BRIDGE = "bridge.yaml"
ARM = "arm.urdf"
RVIZ = "cell.rviz"
NAMES = (WORLD, MAP, MAP_IMAGE, BRIDGE, ARM, RVIZ)


def write_world(
    plant: Plant,
    folder: Path,
    *,
    lidar: bool = False,
    speed: float = 1.0,
    namespace: str = names.NAMESPACE,
) -> None:
    """Write the plant's world into a folder, the same bytes each time, or raise InputError."""
    contents = {
        WORLD: world_sdf(plant, lidar=lidar, speed=speed).encode(),
        MAP: _as_yaml(map_settings(MAP_IMAGE)),
        MAP_IMAGE: map_image(floor_of(plant), find_fixtures(plant)),
        BRIDGE: _as_yaml(list(bridges(plant, namespace, lidar=lidar))),
        ARM: arm_urdf().encode(),
        RVIZ: _as_yaml(rviz_settings(plant, namespace, lidar=lidar)),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot write the world there ({error.strerror}). "
            "Name a folder that you can write to."
        ) from None


def _as_yaml(value: object) -> bytes:
    note = "# Written by `cell world`. Edit the plant file instead.\n"
    return (note + yaml.safe_dump(value, sort_keys=False)).encode()
