"""The Gazebo world, the Nav2 map and their companions, all generated from the plant."""

from cell_gazebo.files import write_world
from cell_gazebo.world.clearance import find_warnings

__all__ = ["find_warnings", "write_world"]
