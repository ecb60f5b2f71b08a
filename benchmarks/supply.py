"""Predictive supply beside the threshold, on paced lines and at other paces, and a year's cost.

.venv/bin/python benchmarks/supply.py [DAYS]
"""

import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import simpy
import yaml

from cell_model.files.plant_file import read_plant
from cell_model.plant.simulation import SimulatedWorker
from cell_model.plant.what_if import WhatIf
from cell_model.state.orders import OrderRequest
from cell_twin.sim.outcome import Outcome
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.halls import low_boxes

EXAMPLES = Path(__file__).parents[1] / "examples"
FILE = read_plant(EXAMPLES / "automotive" / "plant.yaml")
DAY, YEAR, SEEDS = 86400.0, 360, 5
POLICIES = ("threshold", "predictive")
SHOPS = ("starter", "pump_cell", "gearbox_cell", "valve_shop")
PACES = (0.5, 0.8, 1.0, 1.25, 2.0)


def run(policy: str, days: int, seed: int = 0) -> Outcome:
    plant = WhatIf(policy, threshold=25, shelves=3, maus=1).apply(FILE.plant)
    return simulate(Scenario(plant, FILE.simulation, (), None, days * DAY).seeded(seed), "fcfs")


def daily(outcome: Outcome) -> dict[str, float]:
    supply, days = outcome.supply, outcome.makespan / DAY
    return {
        "output, units": outcome.output / days,
        "stations starved, s": supply.starved_time / days,
        "driven, m": supply.distance / days,
        "boxes delivered": supply.deliveries / days,
        "parts returned": supply.returned / days,
    }


def at_pace(shop: str, policy: str, pace: float) -> tuple[int, float]:
    """Return the deliveries and starved seconds, summed over the seeds, for six orders of 50."""
    file = read_plant(EXAMPLES / shop / "plant.yaml")
    plant, products = WhatIf(policy).apply(file.plant), file.plant.products
    workers = tuple(SimulatedWorker(id=one.id, pace=pace, variation=0.1) for one in plant.workers)
    orders = tuple(OrderRequest(f"o{n}", products[n % len(products)].id, 50) for n in range(6))
    scenario = Scenario(plant, file.simulation.changed(workers=workers), orders)
    runs = [simulate(scenario.seeded(seed), "fcfs").supply for seed in range(SEEDS)]
    return sum(one.deliveries for one in runs), sum(one.starved_time for one in runs)


def sweep_paces() -> None:
    print("\n| plant | time over standard | deliveries | ratio | starved, s |")
    print("| --- | --- | --- | --- | --- |")
    for shop in SHOPS:
        for pace in PACES:
            (old, waited), (new, waits) = (at_pace(shop, policy, pace) for policy in POLICIES)
            figures = f"{old} / {new} | {new / old:.2f} | {waited:,.0f} / {waits:,.0f}"
            print(f"| {shop} | {pace} | {figures} |", flush=True)


def sweep_low_boxes() -> None:
    print("\n| boxes that are low at once | policy | CPU time of the first minute, s |")
    print("| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.yaml")
        for count in (20, 200):
            path.write_text(yaml.safe_dump(low_boxes(count)))
            file = read_plant(path)
            for policy in POLICIES:
                plant, began = WhatIf(policy).apply(file.plant), time.process_time()
                simulate(Scenario(plant, file.simulation, (), None, 60.0), "fcfs")
                print(f"| {count} | {policy} | {time.process_time() - began:.2f} |", flush=True)


def cost(policy: str, days: int) -> tuple[float, float, int]:
    """Return a run's CPU seconds, the process's peak megabytes, and the boxes delivered."""
    began = time.process_time()
    deliveries = run(policy, days).supply.deliveries
    # Not getrusage, whose peak a new process inherits from its parent.
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    return time.process_time() - began, peak, deliveries


def bare_simpy(days: int, deliveries: int) -> float:
    """Return the CPU seconds for as many cycles and tasks, as time-outs that do nothing."""
    env, began = simpy.Environment(), time.process_time()

    def repeat(seconds: float):
        while True:
            yield env.timeout(seconds)

    for seconds in (*(line.cycle_time for line in FILE.plant.lines), days * DAY / deliveries / 7):
        env.process(repeat(seconds))
    env.run(days * DAY)
    return time.process_time() - began


def main(days: int) -> None:
    print(f"| a day, over {SEEDS} runs of {days} days | threshold | predictive | ratio |")
    print("| --- | --- | --- | --- |")
    runs = [[daily(run(policy, days, seed)) for seed in range(SEEDS)] for policy in POLICIES]
    for figure in runs[0][0]:
        old, new = (statistics.fmean(one[figure] for one in policy) for policy in runs)
        print(f"| {figure} | {old:,.1f} | {new:,.1f} | {new / old:.3f} |", flush=True)
    sweep_paces()
    sweep_low_boxes()
    print("\n| policy | days | CPU time, s | over bare SimPy | peak memory, MB |")
    print("| --- | --- | --- | --- | --- |")
    for policy in POLICIES:
        for length in (YEAR // 12, YEAR):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                seconds, peak, deliveries = fresh.submit(cost, policy, length).result()
            ratio = seconds / bare_simpy(length, deliveries)
            print(f"| {policy} | {length} | {seconds:.1f} | {ratio:.0f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
