from functools import cache
from pathlib import Path

import pytest
import yaml

from cell_model.files.order_file import read_orders
from cell_model.files.plant_file import read_plant
from cell_model.files.table_source import TableSource
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import OrderRequest
from cell_twin.sim.scenario import Scenario

ROOT = Path(__file__).parents[3]

SMALLEST = {
    "version": 1,
    "products": [{"id": "pump-1", "cobot_time": 2.0, "assembly_time": 4.0}],
    "cobots": [{"id": "cobot1"}],
    "workers": [{"id": "w1"}],
}


@pytest.fixture(scope="session")
def scenario():
    """The smallest plant with other sections, and orders o1, o2, ... of a quantity or fields."""

    def build(*orders, simulation=None, start=None, duration=None, **sections):
        fields = [order if isinstance(order, dict) else {"quantity": order} for order in orders]
        requests = tuple(
            OrderRequest(**{"id": f"o{number}", "product": "pump-1", "quantity": 1} | order)
            for number, order in enumerate(fields, start=1)
        )
        plant = Plant.model_validate(SMALLEST | sections)
        return Scenario(
            plant, Simulation.model_validate(simulation or {}), requests, start, duration
        )

    return build


@pytest.fixture(scope="session")
def bundled():
    """The scenario of a folder with a plant and its orders."""

    def read(*folder):
        plant_file = read_plant(ROOT.joinpath(*folder, "plant.yaml"))
        lines = read_orders(
            TableSource(ROOT.joinpath(*folder, "orders.csv")), plant_file.plant.catalogue
        ).orders
        return Scenario.from_lines(plant_file.plant, plant_file.simulation, lines)

    return read


@pytest.fixture(scope="session")
def example():
    return cache(lambda name: read_plant(ROOT / "examples" / name / "plant.yaml"))


@pytest.fixture(scope="session")
def pump_shop():
    """The pump example's sections, with other starting quantities in named boxes or markets."""

    def sections(boxes=(), markets=()):
        plant = yaml.safe_load((ROOT / "examples/pump_cell/plant.yaml").read_text())
        for box in plant["floor"]["boxes"]:
            box.update({"quantity": boxes[box["id"]]} if box["id"] in boxes else {})
        for market in plant["floor"]["markets"]:
            market["stock"].update({p: markets[p] for p in markets if p in market["stock"]})
        return plant

    return sections
