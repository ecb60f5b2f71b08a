"""The Gazebo world, the Nav2 map and their companions, all generated from the plant."""

from cell_bringup.world.clearance import find_warnings
from cell_bringup.world.files import write_world

__all__ = ["find_warnings", "write_world"]
