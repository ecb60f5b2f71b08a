"""The order books in books/, and more of their kinds at any size."""

import csv
import random
from dataclasses import replace
from pathlib import Path

from cell_model.files.order_file import read_orders
from cell_model.files.plant_file import read_plant
from cell_model.files.table_source import TableSource
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import OrderRequest
from cell_twin.sim.scenario import Scenario

BOOKS = Path(__file__).parent / "books"
VALVE_SHOP = Path(__file__).parents[1] / "examples" / "valve_shop"
KINDS = ("pumps", "mixed", "large", "due")

_SIZES = {"pumps": (1, 2, 20), "mixed": (4, 3, 40), "large": (6, 4, 80), "due": (4, 3, 40)}
"""Products, workers and orders."""


def references() -> dict[str, dict[str, float]]:
    """Return the figures of reference.csv, by book and column."""
    with (BOOKS / "reference.csv").open() as table:
        rows = list(csv.DictReader(table))
    return {row.pop("book"): {k: float(v) for k, v in row.items() if v} for row in rows}


def bundled(name: str) -> Scenario:
    """Return one of the books."""
    return read_book(BOOKS / name)


def read_book(folder: Path) -> Scenario:
    """Return the plant and the orders in a folder."""
    plant_file = read_plant(folder / "plant.yaml")
    lines = read_orders(TableSource(folder / "orders.csv"), plant_file.plant.catalogue).orders
    return Scenario.from_lines(plant_file.plant, plant_file.simulation, lines)


def generated(kind: str, seed: int, orders: int | None = None) -> Scenario:
    """Return a book whose times are drawn from the ranges that those of its kind show."""
    draw = random.Random(f"{kind}/{seed}")
    n_products, n_workers, usual = _SIZES[kind]
    times = {"pump-1": (2.0, 4.0)}
    if kind != "pumps":
        names = (f"pump-{number + 1}" for number in range(n_products))
        times = {
            name: (round(draw.uniform(4, 14), 1), round(draw.uniform(4, 32) * n_workers * 0.7, 1))
            for name in names
        }
    truths = []
    for number in range(n_workers):
        overall = draw.uniform(0.55, 1.9) if kind == "pumps" else draw.lognormvariate(0, 0.12)
        knack = 0 if kind == "pumps" else 0.25
        paces = {
            name: round(standard * overall * draw.lognormvariate(0, knack), 1)
            for name, (_, standard) in times.items()
        }
        truths.append({"id": f"w{number + 1}", "assembly_time": paces})
    plant = Plant.model_validate(
        {
            "version": 1,
            "products": [
                {"id": name, "cobot_time": cobot, "assembly_time": standard}
                for name, (cobot, standard) in times.items()
            ],
            "cobots": [{"id": "cobot1"}],
            "workers": [{"id": truth["id"]} for truth in truths],
        }
    )
    book = [
        OrderRequest(f"o{number + 1}", draw.choice(list(times)), draw.randint(1, 12))
        for number in range(orders or usual)
    ]
    if kind == "due":
        picking, assembling = (sum(o.quantity * times[o.product][i] for o in book) for i in (0, 1))
        span = max(picking, assembling / n_workers)
        book = [replace(order, due=round(span * draw.uniform(0.2, 1.05))) for order in book]
    return Scenario(plant, Simulation.model_validate({"workers": truths}), tuple(book))


def varying(scenario: Scenario, variation: float, seed: int) -> Scenario:
    """Return a book whose workers' times vary from order to order."""
    truth = scenario.truth
    workers = tuple(one.model_copy(update={"variation": variation}) for one in truth.workers)
    return replace(scenario, truth=truth.model_copy(update={"workers": workers, "seed": seed}))
