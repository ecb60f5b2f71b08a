"""The assignment as a mixed integer linear program, solved by the HiGHS in OR-Tools."""

from datetime import timedelta

import numpy as np

from cell_scheduler.welding.welding_cell import Ints, WeldingCell

MOST_JOBS = 512


def solve(cell: WeldingCell, seconds: float | None) -> tuple[Ints | None, bool]:
    """Return each job's machine, unless time ran out first, and whether that is proven best.

    A job that is on a machine has one job before it there and one after, and only one such pair
    on a machine runs against the order. So only the choice of machine needs to be whole.
    """
    from ortools.math_opt.python import mathopt

    model, jobs = mathopt.Model(), range(len(cell))
    on_second = [
        model.add_integer_variable(lb=int(first), ub=1 - int(second))
        for first, second in cell.barred.T
    ]
    cost = []
    for machine in (0, 1):
        setups, welds = cell.setup[machine].tolist(), cell.processing[machine].tolist()
        follows = [[model.add_variable(lb=0, ub=1) for _ in jobs] for _ in jobs]
        for job in jobs:
            is_here = on_second[job] if machine else 1 - on_second[job]
            model.add_linear_constraint(mathopt.fast_sum(follows[job]) == is_here)
            model.add_linear_constraint(mathopt.fast_sum(row[job] for row in follows) == is_here)
        backwards = (follows[first][then] for first in jobs for then in range(first + 1))
        model.add_linear_constraint(mathopt.fast_sum(backwards) <= 1)
        cost += [(setups[i][j] + welds[j]) * follows[i][j] for i in jobs for j in jobs]
    model.minimize(mathopt.fast_sum(cost))
    settings = mathopt.SolveParameters(
        relative_gap_tolerance=0,
        absolute_gap_tolerance=0,
        time_limit=None if seconds is None else timedelta(seconds=seconds),
    )
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=settings)
    if not result.has_primal_feasible_solution():
        return None, False
    machines = np.rint(result.variable_values(on_second)).astype(np.int64)
    return machines, result.termination.reason is mathopt.TerminationReason.OPTIMAL
