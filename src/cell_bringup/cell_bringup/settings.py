"""How a cell is to be run, and the check of the files that it is given."""

from dataclasses import dataclass
from pathlib import Path

from cell_bringup import world
from cell_bringup.nav2_parameters import find_limits
from cell_model.order_file import OrderFile, read_orders
from cell_model.plant_file import PlantFile, read_plant
from cobot_sim import reach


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


@dataclass(frozen=True)
class Inputs:
    """A plant and its orders, both sound, and what their author may want to know."""

    plant_file: PlantFile
    order_file: OrderFile | None
    notes: tuple[str, ...]


def read_inputs(plant: Path, orders: Path | None, *, gazebo: bool = False) -> Inputs:
    """Read and check a plant and its orders, or raise InputError."""
    plant_file = read_plant(plant)
    limits = find_limits(plant_file.plant)
    if problems := reach.find_problems(plant_file.plant) + (limits if gazebo else []):
        raise plant_file.source.error(problems)
    warnings = [*reach.find_warnings(plant_file.plant), *world.find_warnings(plant_file.plant)]
    notes = tuple(map(plant_file.source.describe, warnings + limits))
    order_file = read_orders(orders, plant_file.plant) if orders else None
    return Inputs(plant_file, order_file, notes + (order_file.notes if order_file else ()))
