"""The paper's ε-constraint method: the least cost under a series of limits on the cycle time.

Each is a mixed integer program for the HiGHS in OR-Tools, in which a machine shares its work out
over a grid of speeds. Running it all at their mean takes as long and wears no more.
"""

import numpy as np
from ortools.math_opt.python import mathopt

from cell_scheduler.machining.machining_cell import MachiningCell, Point

_SPEEDS = 33
_NODE_LIMIT = 200
_GAP = 1e-4
_MARGIN = 1e-6
"""Keeps the solver's tolerance from taking a plan below the least availability."""


def front(cell: MachiningCell, points: int) -> list[Point]:
    """Return the plans at evenly spread limits, from the cheapest plan's to the fastest's."""
    program = _Program(cell)
    fastest = program.solve(cheapest=False)
    cheapest = program.solve(cheapest=False, nominal=True)
    if not (fastest and cheapest):
        return cell.points([0] * len(cell.operations), cell.work)
    limits = np.linspace(cheapest.cycle_time, fastest.cycle_time, points)[1:-1]
    between = (program.solve(limit=limit) for limit in np.unique(limits).tolist())
    return [cheapest, *filter(None, between), fastest]


class _Program:
    """Times are shares of the part's work, so that the tolerances do not depend on their unit."""

    def __init__(self, cell: MachiningCell) -> None:
        self._cell = cell
        self._model = model = mathopt.Model()
        total, scale = mathopt.fast_sum, cell.work
        self._machines = [model.add_binary_variable() for _ in cell.operations]
        choices = zip(cell.operations, self._machines, strict=True)
        second = total(time / scale * on_second for time, on_second in choices)
        speeds = np.linspace(1, cell.top_speed, _SPEEDS).tolist()
        shares = [[(v, model.add_variable(lb=0, ub=1)) for v in speeds] for _ in range(2)]
        for own, work in zip(shares, (1 - second, second), strict=True):
            model.add_linear_constraint(total(share for _, share in own) == work)
        loads = [total(share / speed for speed, share in own) for own in shares]
        wear = total(cell.wear(share, speed) for own in shares for speed, share in own)
        model.add_linear_constraint(loads[0] >= loads[1])
        model.add_linear_constraint(second <= 0.5)
        # The longer of the robot's round and the busier machine's sets the pace, and nothing else.
        pace, robot_bound = model.add_variable(lb=0), model.add_binary_variable()
        free = cell.free_load / scale
        model.add_linear_constraint(pace >= loads[0])
        model.add_linear_constraint(pace >= free)
        model.add_linear_constraint(pace <= loads[0] + free * robot_bound)
        model.add_linear_constraint(pace <= free + 1 - robot_bound)
        running = pace + cell.serving_time / scale
        self._cycle = running + cell.downtime_per_wear * wear
        floor = cell.least_availability + (_MARGIN if cell.downtime_per_wear else 0.0)
        model.add_linear_constraint(running >= floor * self._cycle)
        cost = cell.cost(total(loads) * scale, wear * scale)
        self._cost, self._load = cost / (cell.cost(scale, scale) or 1), loads[0]
        self._limit = model.add_linear_constraint(self._cycle <= 0)
        self._offset = -self._limit.upper_bound
        self._above_nominal = [share for own in shares for _, share in own[1:]]

    def solve(
        self, *, cheapest: bool = True, limit: float = np.inf, nominal: bool = False
    ) -> Point | None:
        """Return the cheapest or else the fastest plan that the solver finds within a limit."""
        cell, model = self._cell, self._model
        self._limit.upper_bound = limit / cell.work - self._offset
        for share in self._above_nominal:
            share.upper_bound = 0 if nominal else 1
        model.minimize(self._cost if cheapest else self._cycle)
        settings = mathopt.SolveParameters(relative_gap_tolerance=_GAP, node_limit=_NODE_LIMIT)
        result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=settings)
        if not result.has_primal_feasible_solution():
            return None
        machine = [round(value) for value in result.variable_values(self._machines)]
        load = mathopt.evaluate_expression(self._load, result.variable_values()) * cell.work
        point = cell.points(machine, cell.work if nominal else max(load, cell.free_load))[0]
        return point if point.availability >= cell.least_availability else None
