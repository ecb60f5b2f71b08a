"""The cost that `best`, `sampling` and OR-Tools' routing solver reach in equal CPU time.

    .venv/bin/python benchmarks/supply_planning.py

Each shelf holds one box of any type, so that OR-Tools models the shelves exactly as a capacity.
A second table has the time of one call of `plan_trips`, as the fleet and the twin make it.
"""

import contextlib
import math
import multiprocessing
import random
import signal
import time
from multiprocessing.connection import Connection

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from cell_model.plant.supply_rules import Sampling, SupplyRules
from mau_fleet.planning.offline import OfflinePlanner, SupplyPlan
from mau_fleet.planning.planner import load_kernel, plan_trips
from mau_fleet.planning.problem import Job, Site, Start
from mau_fleet.planning.supply_file import SupplyFile

SIZES = ((24, 11, 2), (200, 60, 6))
"""Boxes, stations and MAUs."""
SECONDS = (0.1, 1.0, 10.0)
MARKETS = 4
SHELVES = 3
HANDLING_TIME = 21
SCALE = 1e8
"""OR-Tools takes whole numbers."""
HANDLINGS = (1, 2, 1)
CALLS = ((1, 1), (2, 1), (3, 1), (4, 1), (5, 1), (3, 10), (24, 1), (24, 10))
"""Jobs and MAUs."""


def generated(seed: int, boxes: int, stations: int, maus: int) -> SupplyFile:
    """Return places strewn over 100 by 50 m, with aisles at right angles."""
    chance = random.Random(seed)
    markets, lines = [f"m{i}" for i in range(MARKETS)], [f"s{i}" for i in range(stations)]
    places = ["depot", *markets, *lines]
    points = [(chance.randint(0, 100), chance.randint(0, 50)) for _ in places]
    shelves = [[{"A": 1}, {"B": 1}]] * SHELVES
    return SupplyFile(
        places=places,
        distance=[[abs(x - u) + abs(y - v) for u, v in points] for x, y in points],
        handling_time=HANDLING_TIME,
        maus=[
            {"id": f"mau{i}", "at": "depot", "speed": 1, "shelves": shelves} for i in range(maus)
        ],
        boxes=[
            {
                "id": f"b{i}",
                "type": chance.choice("AB"),
                "market": chance.choice(markets),
                "station": chance.choice(lines),
            }
            for i in range(boxes)
        ],
    )


def route(
    supply: SupplyFile, planner: OfflinePlanner, first: SupplyPlan, found: Connection
) -> None:
    """Run OR-Tools' guided local search, and send the CPU time and the cost of each plan.

    Node 0 is the depot, node 1 the free end, and three nodes follow for each box. The solver
    starts from `best`'s first plan. Neither that nor building the model counts towards its time.
    """
    index = {place: at for at, place in enumerate(supply.places)}
    places = [0, 0, *(index[p] for b in supply.boxes for p in (b.market, b.station, b.market))]
    metres = [[round(supply.distance[a][b]) for b in places] for a in places]
    for row in metres:
        row[1] = 0
    service = [0, 0, *(HANDLING_TIME * count for count in HANDLINGS * len(supply.boxes))]
    seconds = [[leg + stay for leg, stay in zip(row, service, strict=True)] for row in metres]

    maus = len(supply.maus)
    nodes = pywrapcp.RoutingIndexManager(len(places), maus, [0] * maus, [1] * maus)
    model = pywrapcp.RoutingModel(nodes)
    per_metre = round(SCALE * planner.per_metre)
    costs = [[per_metre * leg for leg in row] for row in metres]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs))
    model.AddDimension(model.RegisterTransitMatrix(seconds), 0, 10**7, True, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetGlobalSpanCostCoefficient(round(SCALE * planner.per_second))
    loads = model.RegisterUnaryTransitVector([0, 0, *[1, 0, -1] * len(supply.boxes)])
    model.AddDimension(loads, 0, SHELVES, True, "boxes")
    for node in range(2, len(places), 3):
        load, swap, unload = (nodes.NodeToIndex(node + stage) for stage in range(3))
        # A node may be in one pair only. Of the choices, this one gave the solver its best plans.
        model.AddPickupAndDelivery(load, unload)
        for before, after in ((load, swap), (swap, unload)):
            model.solver().Add(model.VehicleVar(before) == model.VehicleVar(after))
            model.solver().Add(clock.CumulVar(before) <= clock.CumulVar(after))

    model.AddAtSolutionCallback(
        lambda: found.send((time.process_time() - began, model.CostVar().Min() / SCALE))
    )
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromSeconds(3600)
    model.CloseModelWithParameters(search)
    node_of = {box.id: 2 + 3 * at for at, box in enumerate(supply.boxes)}
    stage = {"load_full": 0, "unload_full": 1, "unload_empty": 2}
    routes = [
        [nodes.NodeToIndex(node_of[s.box] + stage[s.action]) for s in steps if s.action in stage]
        for steps in first.trips.values()
    ]
    start = model.ReadAssignmentFromRoutes(routes, True)
    began = time.process_time()
    # The solver's own limit goes by the wall clock. This one ends the process after CPU time.
    signal.setitimer(signal.ITIMER_PROF, SECONDS[-1])
    model.SolveFromAssignmentWithParameters(start, search)


def by_solver(supply: SupplyFile, planner: OfflinePlanner, first: SupplyPlan) -> list[float]:
    """Return the least cost that the solver has after each of SECONDS."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    solver = context.Process(target=route, args=(supply, planner, first, writer))
    solver.start()
    writer.close()
    found = []
    with contextlib.suppress(EOFError):
        while True:
            found.append(reader.recv())
    solver.join()
    if solver.exitcode != -signal.SIGPROF:
        raise RuntimeError(f"OR-Tools ended early, with status {solver.exitcode}.")
    if not math.isclose(found[0][1], first.cost, rel_tol=1e-3):
        raise RuntimeError("OR-Tools and the planner put different costs on one plan.")
    return [min([first.cost, *(cost for at, cost in found if at <= limit)]) for limit in SECONDS]


def timed(plan, *arguments) -> tuple[SupplyPlan, float]:
    began = time.process_time()
    return plan(*arguments), time.process_time() - began


def compare(supply: SupplyFile) -> dict[str, list[tuple[float, float]]]:
    """Return each method's costs and CPU times. Budgets are scaled from the run before."""
    planner, default = OfflinePlanner(supply), Sampling()
    # With a single sample beside it, `best` shows what its local search does alone.
    single = Sampling(decision_horizon=1000, sampling_rate=1, max_alternatives=1)
    planner.best(single, 0, 0)
    first, fixed = timed(planner.best, single, 0, 0)
    effort, samples = 0.05, default.sampling_rate * default.max_alternatives
    searched, sampled = timed(planner.best, single, 0, effort), timed(planner.sampling, default)
    results = {"best": [], "sampling": []}
    for limit in SECONDS:
        effort *= (limit - fixed) / (searched[1] - fixed)
        searched = timed(planner.best, single, 0, effort)
        samples *= limit / sampled[1]
        rate = round(math.sqrt(samples * default.sampling_rate / default.max_alternatives))
        wider = Sampling(sampling_rate=rate, max_alternatives=round(samples / rate))
        sampled = timed(planner.sampling, wider)
        results["best"].append((searched[0].cost, searched[1]))
        results["sampling"].append((sampled[0].cost, sampled[1]))
    return {
        **results,
        "OR-Tools": list(zip(by_solver(supply, planner, first), SECONDS, strict=True)),
    }


def call_time(jobs: int, maus: int, rules: SupplyRules, *, compiled: bool) -> float:
    """Return the mean CPU time of a call whose jobs have due times, over five floors."""
    total, repeats = 0.0, max(1, 1000 // jobs**2) if compiled or jobs == 1 else 1
    for seed in range(5):
        supply, chance = generated(seed, jobs, 11, maus), random.Random(seed)
        distance, index, fleet = np.array(supply.distance), supply.places.index, range(maus)
        shelves = [mau.shelves for mau in supply.maus]
        site = Site(distance, np.array([distance] * maus), HANDLING_TIME, shelves)
        starts = [Start(mau, 0) for mau in fleet]
        wanted = [
            Job(box.type, index(box.market), index(box.station), tuple(fleet))._replace(
                due=chance.uniform(0, 250 * jobs / maus)
            )
            for box in supply.boxes
        ]
        plan_trips(site, starts, wanted[:2], rules, compiled=compiled)
        began = time.process_time()
        for _ in range(repeats):
            plan_trips(site, starts, wanted, rules, compiled=compiled)
        total += time.process_time() - began
    return total / (5 * repeats)


def main() -> None:
    load_kernel()
    print("| boxes | method | " + " | ".join(f"{limit:g} s" for limit in SECONDS) + " |")
    print("| ---: | --- |" + " ---: |" * len(SECONDS))
    for size in SIZES:
        results = compare(generated(0, *size))
        reference = results["OR-Tools"][-1][0]
        for method, runs in results.items():
            cells = [f"{cost / reference:.3f} ({taken:.2f} s)" for cost, taken in runs]
            print(f"| {size[0]} | {method} | {' | '.join(cells)} |", flush=True)
    print("\n| jobs | MAUs | best | best, plain | sampling | sampling, plain |")
    print("|" + " ---: |" * 6)
    for jobs, maus in CALLS:
        cells = [
            f"{1e3 * call_time(jobs, maus, SupplyRules(method=method), compiled=compiled):.3g} ms"
            for method in ("best", "sampling")
            for compiled in (True, False)
        ]
        print(f"| {jobs} | {maus} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
