"""A robot that welds on two machines, after Gnatowski and Niżyński (2021)."""

from cell_scheduler.welding.planner import plan_welding
from cell_scheduler.welding.welding_cell import WeldingCell, WeldingPlan
from cell_scheduler.welding.welding_file import read_welding

__all__ = ["WeldingCell", "WeldingPlan", "plan_welding", "read_welding"]
