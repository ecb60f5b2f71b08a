"""`--reorder` on TSPLIB's asymmetric instances (Reinelt 1991), beside their optima and CP-SAT.

.venv/bin/python benchmarks/reorder.py FOLDER_OF_ATSP_FILES
"""

import sys
import time
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model

from cell_scheduler.welding import WeldingCell, plan_welding

OPTIMA = {"br17": 39, "ftv33": 1286, "ftv35": 1473, "ftv38": 1530, "ry48p": 14422, "ft53": 6905}
SEEDS, SOLVER_SECONDS = 5, 10.0


def distances(file: Path) -> np.ndarray:
    numbers = file.read_text().partition("EDGE_WEIGHT_SECTION")[2].replace("EOF", "").split()
    return np.array(numbers, np.int64).reshape(-1, round(len(numbers) ** 0.5))


def by_cp_sat(matrix: np.ndarray) -> tuple[float, float]:
    """Return CP-SAT's tour on one thread, and the seconds until its proof or the limit."""
    began, model, solver = time.perf_counter(), cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(i, j, model.new_bool_var("")) for i, j in np.ndindex(matrix.shape) if i != j]
    model.add_circuit(arcs)
    model.minimize(sum(int(matrix[i, j]) * used for i, j, used in arcs))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SOLVER_SECONDS
    solver.solve(model)
    return solver.objective_value, time.perf_counter() - began


def main(folder: Path) -> None:
    print(f"| instance | optimum | worst of {SEEDS} seeds | time, s | CP-SAT | time, s |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name, optimum in OPTIMA.items():
        matrix = distances(folder / f"{name}.atsp")
        cell = WeldingCell(np.repeat([[0], [10**9]], len(matrix), axis=1), [matrix, matrix])
        plan_welding(cell, reorder=True, steps=1)
        cycles, seconds = [], []
        for seed in range(SEEDS):
            began = time.perf_counter()
            cycles.append(plan_welding(cell, reorder=True, seed=seed).cycle_time)
            seconds.append(time.perf_counter() - began)
        tour, taken = by_cp_sat(matrix)
        times = f"{max(seconds):.1f} | {tour:.0f} | {taken:.1f}"
        print(f"| {name} | {optimum} | {max(cycles)} | {times} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
