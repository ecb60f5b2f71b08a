"""The files of a world, and writing them."""

from collections.abc import Collection
from pathlib import Path

import yaml

from cell_gazebo.bridge import bridges
from cell_gazebo.robots.urdf import arm_urdf
from cell_gazebo.rviz import rviz_settings
from cell_gazebo.user_world import UserWorld
from cell_gazebo.world.fixtures import find_fixtures
from cell_gazebo.world.occupancy import empty_map, with_fixtures
from cell_gazebo.world.room import floor_of
from cell_gazebo.world_sdf import world_sdf
from cell_gazebo.xml_writer import document
from cell_model import names
from cell_model.errors import InputError
from cell_model.files.map_file import map_files
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.plant import Plant
from cobot_sim.models import UR5E, model_of

WORLD = "world.sdf"
MAP = "map.yaml"
MAP_IMAGE = "map.pgm"
BRIDGE = "bridge.yaml"
ARM = "arm.urdf"
RVIZ = "cell.rviz"
NAMES = (WORLD, MAP, MAP_IMAGE, BRIDGE, ARM, RVIZ)

_NOTE = b"# Written by `cell world`. Edit the plant file instead.\n"


def write_world(
    plant: Plant,
    folder: Path,
    *,
    lidar: bool = False,
    speed: float = 1.0,
    namespace: str = names.NAMESPACE,
    floor_map: FloorMap | None = None,
    into: UserWorld | None = None,
    picking: Collection[str] = (),
) -> None:
    """Write the plant's world into a folder, the same bytes each time, or raise InputError.

    The cell's fixtures are added to `floor_map` for Nav2, and its models to the world `into`.
    The `picking` cobots get something solid to work at, and the boxes show their levels.
    """
    fixtures = find_fixtures(plant, walls=into is None or floor_map is None)
    for_nav2 = map_files(with_fixtures(floor_map or empty_map(floor_of(plant)), fixtures), MAP)
    contents = {
        WORLD: world_sdf(plant, lidar=lidar, speed=speed, into=into, picking=picking).encode(),
        MAP: _NOTE + for_nav2[MAP],
        MAP_IMAGE: for_nav2[MAP_IMAGE],
        BRIDGE: _as_yaml(list(bridges(plant, namespace, lidar=lidar))),
        ARM: document(arm_urdf(model_of(plant.cobots[0]) if plant.cobots else UR5E)).encode(),
        RVIZ: _as_yaml(rviz_settings(plant, namespace, lidar=lidar)),
    }
    written = {(folder / name).resolve() for name in contents}
    for source in (*(floor_map.files if floor_map else ()), *([into.path] if into else ())):
        if source.resolve() in written:
            raise InputError(f"{source}: would be overwritten by the world. Use another folder.")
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
    return _NOTE + yaml.safe_dump(value, sort_keys=False).encode()
