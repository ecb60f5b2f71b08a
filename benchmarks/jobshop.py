"""`cell plan schedule` and PyJobShop on flexible job shops, over the best known makespans.

The folder holds FJSPLib's JSON files (ScheduleOpt/benchmarks), and best_known.csv with the columns
instance and best_known.
"""

import csv
import json
import math
import statistics
from collections import defaultdict
from pathlib import Path

from public_shops import Shop, arguments, by_peer, planned, print_row


def read_shop(path: Path) -> Shop:
    """Return an instance as a plant, in which each job is a product with one order of one unit."""
    data = json.loads(path.read_text())
    modes = defaultdict(list)
    for one in data["operations"]:
        modes[one["operation"]].append({"by": [f"m{one['machine']}"], "time": one["duration"]})
    after = defaultdict(list)
    job_of = {}
    for arc in data["precedences"]:
        after[arc["after"]].append(f"o{arc['before']}")
        job_of[arc["before"]] = job_of[arc["after"]] = f"job{arc['job']}"
    routings = defaultdict(list)
    for number, ways in modes.items():
        step = {"id": f"o{number}", "after": after[number], "modes": ways}
        routings[job_of.get(number, f"single{number}")].append(step)
    machines = sorted({one["machine"] for one in data["operations"]})
    plant = {
        "version": 1,
        "machines": [{"id": f"m{machine}"} for machine in machines],
        "products": [{"id": job, "routing": routing} for job, routing in routings.items()],
    }
    return Shop(path.stem, plant, [{"id": job, "product": job, "quantity": 1} for job in routings])


def main() -> None:
    given = arguments(__doc__, [0.1, 10.0])
    with (given.data / "best_known.csv").open() as file:
        best = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    columns = [f"cell, {seconds:g} s" for seconds in given.seconds]
    if given.peer_seconds:
        columns.append(f"PyJobShop, {given.peer_seconds:g} s")
    print_row("instance", "best known", *columns)
    print_row(*["---"] * (len(columns) + 2))
    ratios = []
    for name in given.only or best:
        shop = read_shop(given.data / f"{name}.json")
        row = [planned(shop, seconds, given.seed) for seconds in given.seconds]
        if given.peer_seconds:
            row.append(by_peer(shop, given.peer_seconds))
        print_row(name, best[name], *row)
        ratios.append([makespan / best[name] for makespan in row])
    solved = (filter(math.isfinite, column) for column in zip(*ratios, strict=True))
    means = (f"{statistics.fmean(list(column) or [math.inf]):.4f}" for column in solved)
    print_row("mean of the plans found, over the best known", "", *means)


if __name__ == "__main__":
    main()
