"""The makespan that lookahead's search and PyJobShop reach, against the time taken.

Both are given the true paces. PyJobShop is not part of `make setup`:

    .venv/bin/uv pip install --python .venv/bin/python --group benchmarks
    .venv/bin/python benchmarks/planning.py
"""

import math
import statistics
import time
from dataclasses import replace

import pyjobshop
from order_books import generated

from cell_model.state.orders import Pace
from cell_scheduler.planning import plain, search
from cell_scheduler.planning.build_problem import build_problem
from cell_scheduler.planning.planner import Planner
from cell_scheduler.policies.lookahead import Lookahead
from cell_scheduler.policy import Situation
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.scenario import Scenario

SIZES = (20, 200, 2000)
BOOKS = 3
SOLVER_SECONDS = (0.1, 1.0, 10.0)
TENTHS = 10
"""The books' times are whole tenths of a second, and PyJobShop takes integers."""


def with_true_paces(book: Scenario) -> Situation:
    scheduler = Scheduler(book.plant, "lookahead")
    for order in book.orders:
        scheduler.submit(0.0, order)
    situation = scheduler.situation(0.0)
    workers = tuple(
        replace(state, paces=tuple(Pace(*pace, 0.0, 1) for pace in truth.assembly_time.items()))
        for state, truth in zip(situation.workers, book.truth.workers, strict=True)
    )
    return replace(situation, workers=workers)


def by_search(situation: Situation, steps: int | None) -> tuple[float, float]:
    """Return the seconds from the orders to a plan, and its makespan."""
    began = time.perf_counter()
    context = build_problem(situation, {})
    plan = search.improve(
        context.problem, *context.encode(Lookahead().current_plan(situation)), steps=steps
    )
    return time.perf_counter() - began, max(plain.schedule(context.problem, *plan)[1].end)


def by_solver(book: Scenario, seconds: float) -> tuple[float, float]:
    model = pyjobshop.Model()
    cobot, benches = model.add_machine(), [model.add_machine() for _ in book.truth.workers]
    for order in book.orders:
        job, tenths = model.add_job(), TENTHS * order.quantity
        pick, assembly = model.add_task(job), model.add_task(job)
        model.add_mode(pick, cobot, round(tenths * book.plant.product[order.product].cobot_time))
        for bench, truth in zip(benches, book.truth.workers, strict=True):
            model.add_mode(assembly, bench, round(tenths * truth.assembly_time[order.product]))
        model.add_end_before_start(pick, assembly)
    began = time.perf_counter()
    result = model.solve(time_limit=seconds, display=False)
    return time.perf_counter() - began, result.objective / TENTHS


def replan_seconds(situation: Situation) -> float:
    planner, times = Planner(Lookahead()), []
    for _ in range(8):
        began = time.perf_counter()
        planner.replan(situation)
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])


def main() -> None:
    search.load_kernel()
    print("| orders | planner | time, s | makespan over the best found |\n|" + " --- |" * 4)
    replans = {}
    for size in SIZES:
        books = [generated("mixed", seed, size) for seed in range(BOOKS)]
        situations = [with_true_paces(book) for book in books]
        rows = {
            "lookahead": [by_search(one, None) for one in situations],
            "lookahead, 100,000 steps": [by_search(one, 100_000) for one in situations],
        }
        for seconds in SOLVER_SECONDS:
            rows[f"PyJobShop, {seconds:g} s"] = [by_solver(book, seconds) for book in books]
        best = [min(row[book][1] for row in rows.values()) for book in range(BOOKS)]
        for name, row in rows.items():
            ratio = statistics.fmean(run[1] / least for run, least in zip(row, best, strict=True))
            shown = f"{ratio:.4f}" if math.isfinite(ratio) else "no plan for some book"
            print(f"| {size} | {name} | {statistics.fmean(run[0] for run in row):.3f} | {shown} |")
        replans[size] = statistics.fmean(map(replan_seconds, situations))
    for size, seconds in replans.items():
        print(f"A re-plan of {size} orders takes {seconds * 1000:.1f} ms.")


if __name__ == "__main__":
    main()
