"""The Gazebo world, the Nav2 map and their companions, all generated from the plant."""

from cell_gazebo.world.clearance import find_warnings
from cell_gazebo.world_files import write_world

__all__ = ["find_warnings", "write_world"]
