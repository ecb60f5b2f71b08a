"""How a cell is to be run, and the check of the files that it is given."""

import shlex
from dataclasses import dataclass, field
from pathlib import Path

from cell_bringup.nav2_parameters import find_limits
from cell_gazebo.robots.arm_control import picks_in_gazebo
from cell_gazebo.world.clearance import find_warnings
from cell_model import names
from cell_model.files.map_file import map_of, read_map
from cell_model.files.order_file import OrderFile, read_orders
from cell_model.files.order_import import with_settings
from cell_model.files.order_options import NO_OPTIONS, OrderFileOptions
from cell_model.files.plant_file import PlantFile, read_plant
from cell_model.files.pose_file import read_poses
from cell_model.files.table_source import TableSource
from cell_model.files.tables.spelling import UNSTATED, Spelling
from cell_model.plant.checks.map_checks import map_warnings
from cell_model.plant.checks.notes import crowded_benches
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.plant import Plant
from cobot_sim import reach
from cobot_sim.control.description import arm_joints
from worker_hmi.api.access import Address


@dataclass(frozen=True)
class Settings:
    """The options that `cell run` and the launch file share."""

    state: Path
    port: int
    policy: str
    workers: str
    speed: float = 1.0
    gazebo: bool = False
    lidar: bool = False
    rviz: bool = False
    address: Address = field(default_factory=Address)
    namespace: str = names.NAMESPACE
    external: tuple[str, ...] = ()
    """The nodes that are started separately, as by `cell join`."""
    use_sim_time: bool | None = None
    """Whether cell time follows someone else's `/clock` or the wall; None leaves it open."""
    arm: str = "kinematic"

    @property
    def url(self) -> str:
        """Where the pages are."""
        return self.address.url(self.port)

    @property
    def world(self) -> Path:
        """The folder of the world's files."""
        return self.state / "world"

    def picking(self, plant: Plant) -> list[str]:
        """Return the cobots that are bodies in Gazebo, and really pick."""
        if not self.gazebo or self.arm != "ros2_control":
            return []
        ours = (cobot for cobot in plant.cobots if cobot.id not in self.external)
        return [cobot.id for cobot in ours if picks_in_gazebo(cobot)]

    def access_hint(self) -> list[str]:
        """Return how to get at the pages, if they need a token."""
        command = f"cell token --state {shlex.quote(str(self.state))}"
        needed = self.address.needs_token and names.WEB not in self.external
        return [f"The pages need a token. For a link: {command}"] if needed else []


@dataclass(frozen=True)
class Inputs:
    """A checked plant, its orders and its map, with notes for their author."""

    plant_file: PlantFile
    order_file: OrderFile | None
    notes: tuple[str, ...]
    floor_map: FloorMap | None = None


def read_inputs(
    plant: Path,
    orders: Path | None,
    spelling: Spelling = UNSTATED,
    options: OrderFileOptions = NO_OPTIONS,
    *,
    gazebo: bool = False,
    map_file: Path | None = None,
    needs_map: bool = True,
) -> Inputs:
    """Read and check a plant, its map and its orders, or raise InputError.

    `map_file` takes the place of the floor's own map. Without `needs_map`, neither is read.
    """
    plant_file = read_plant(plant)
    limits = find_limits(plant_file.plant)
    if problems := reach.find_problems(plant_file.plant) + (limits if gazebo else []):
        raise plant_file.source.error(problems)
    for cobot in plant_file.plant.cobots:
        if cobot.urdf:
            arm_joints(cobot, plant.parent / cobot.urdf)
        if cobot.poses:
            read_poses(plant.parent / cobot.poses)
    warnings = [*reach.find_warnings(plant_file.plant), *find_warnings(plant_file.plant)]
    warnings += crowded_benches(plant_file.plant)
    floor_map = None
    if needs_map and (floor := plant_file.plant.floor):
        floor_map = read_map(map_file) if map_file else map_of(plant_file)
        warnings += map_warnings(floor, floor_map) if floor_map else ()
    notes = (*plant_file.source.notes, *map(plant_file.source.describe, warnings + limits))
    if orders is None:
        return Inputs(plant_file, None, notes, floor_map)
    options = with_settings(options, plant_file.plant.order_files.settings())
    order_file = read_orders(TableSource(orders, spelling), plant_file.plant.catalogue, options)
    return Inputs(plant_file, order_file, notes + order_file.notes, floor_map)
