"""A robot that serves two machines that wear, after Vaisi, Farughi and Raissi."""

from cell_scheduler.machining.machining_cell import MachiningCell, Point
from cell_scheduler.machining.machining_file import read_machining
from cell_scheduler.machining.measures import Front
from cell_scheduler.machining.planner import plan_machining

__all__ = ["Front", "MachiningCell", "Point", "plan_machining", "read_machining"]
