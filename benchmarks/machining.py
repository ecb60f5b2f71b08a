"""The exact front beside MOPSO, ε-constraint and pymoo's NSGA-II, on the paper's twelve examples.

.venv/bin/uv pip install --python .venv/bin/python --group benchmarks
.venv/bin/python benchmarks/machining.py
"""

import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from cell_scheduler.machining import MachiningCell, mopso, plan_machining, read_machining
from cell_scheduler.machining.measures import hypervolume, objectives

EXAMPLES = sorted((Path(__file__).parents[1] / "examples" / "machining").glob("example-*.json"))
OTHERS = ("mopso", "epsilon", "NSGA-II")


class Swarmless(Problem):
    """MOPSO's encoding and vectorised scores, for NSGA-II."""

    def __init__(self, cell: MachiningCell) -> None:
        super().__init__(n_var=len(cell.operations) + 1, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
        self.cell = cell

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        scores = mopso.scores_of(self.cell, x)
        out["F"], out["G"] = scores[:, :2], scores[:, 2:]


def run(cell: MachiningCell, method: str) -> tuple[float, np.ndarray]:
    began = time.perf_counter()
    if method == "NSGA-II":
        budget = ("n_gen", mopso.ITERATIONS)
        rows = minimize(Swarmless(cell), NSGA2(pop_size=mopso.PARTICLES), budget, seed=0).F
    else:
        rows = objectives(plan_machining(cell, method).front)
    return time.perf_counter() - began, rows


def main() -> None:
    print(f"| example | best, ms | {' | '.join(OTHERS)} |\n|{' --- |' * 5}")
    for method in ("best", *OTHERS):
        run(read_machining(EXAMPLES[0]), method)
    beaten = 0
    for number, file in enumerate(EXAMPLES, start=1):
        cell = read_machining(file)
        exact, own = plan_machining(cell), min(run(cell, "best")[0] for _ in range(5))
        fine = objectives(plan_machining(cell, points=1000).front) * (1 - 1e-9)
        cells = []
        for method in OTHERS:
            seconds, rows = run(cell, method)
            beaten += (rows[:, None] < fine).all(axis=-1).any(axis=1).sum()
            share = hypervolume(rows, exact.reference) / exact.hypervolume
            cells.append(f"{share:.1%}, {seconds / own:,.0f} times")
        print(f"| {number} | {own * 1000:.1f} | {' | '.join(cells)} |", flush=True)
    print(f"\nPoints that dominate one of 1,000 on the exact front: {beaten}.")


if __name__ == "__main__":
    main()
