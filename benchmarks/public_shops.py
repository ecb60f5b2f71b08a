"""Running `cell` on a public instance, and solving the same plant with PyJobShop's CP-SAT model.

PyJobShop is not part of `make setup`:

    .venv/bin/uv pip install --python .venv/bin/python --group benchmarks
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import yaml

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from harness.schedule_checker import violations

_CELL = (sys.executable, "-c", "from cell_bringup.cli import main; main()")


@dataclass(frozen=True)
class Shop:
    """A plant file's data, and its orders. Batches are single units, and times whole numbers."""

    name: str
    plant: dict[str, Any]
    orders: list[dict[str, Any]]


def arguments(description: str | None, seconds: list[float]) -> argparse.Namespace:
    """Read the command line that both benchmarks have."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder with the instances")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run only these instances")
    parser.add_argument("--seconds", nargs="+", type=float, default=seconds, help="our time limits")
    parser.add_argument("--peer-seconds", type=float, default=10.0, help="0 skips the peer")
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


def planned(shop: Shop, seconds: float, seed: int) -> float:
    """Return the makespan of `cell plan schedule`, once the checker has passed its rows."""
    return _makespan(shop, ("plan", "schedule"), "--time-limit", str(seconds), "--seed", str(seed))


def simulated(shop: Shop) -> float:
    """Return the makespan of `cell simulate`, once the checker has passed its rows."""
    return _makespan(shop, ("simulate",))


def _makespan(shop: Shop, command: tuple[str, ...], *options: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        plant = Path(folder, "plant.yaml")
        plant.write_text(yaml.safe_dump(shop.plant))
        orders = Path(folder, "orders.csv")
        with orders.open("w", newline="") as file:
            table = csv.DictWriter(file, shop.orders[0])
            table.writeheader()
            table.writerows(shop.orders)
        words = [*_CELL, *command, str(plant), "--orders", str(orders), *options, "--json"]
        result = json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
    faults = violations(shop.plant, shop.orders, result["operations"])
    if abs(result["makespan"] - max(row["end"] for row in result["operations"])) > 0.01:
        faults.append("the makespan is not the end of the last row")
    if faults:
        sys.exit(f"{shop.name}: {'; '.join(faults)}")
    return float(result["makespan"])


def by_peer(shop: Shop, seconds: float) -> float:
    """Return PyJobShop's makespan with CP-SAT on all cores, or infinity if it finds no plan."""
    import pyjobshop

    model = pyjobshop.Model()
    pools = {}
    for kind in ("worker", "cobot", "machine"):
        members = {one["id"]: [model.add_machine()] for one in shop.plant.get(f"{kind}s", ())}
        pools |= members | {kind: [machine for (machine,) in members.values()]}
    routings = {one["id"]: one["routing"] for one in shop.plant["products"]}
    for order in shop.orders:
        for _ in range(order["quantity"]):
            job = model.add_job()
            tasks = {step["id"]: model.add_task(job) for step in routings[order["product"]]}
            for step in routings[order["product"]]:
                for mode in step["modes"]:
                    for crew in product(*(pools[name] for name in mode["by"])):
                        model.add_mode(tasks[step["id"]], list(crew), mode["time"])
                for before in step["after"]:
                    model.add_end_before_start(tasks[before], tasks[step["id"]])
    return float(model.solve(time_limit=seconds, display=False).objective)


def print_row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    shown = (f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
