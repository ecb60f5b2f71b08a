"""Plants and orders for the live tests."""

from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
PUMP_PLANT = ROOT / "examples" / "pump_cell" / "plant.yaml"
PUMP_ORDERS = ROOT / "examples" / "pump_cell" / "orders.csv"
PUMP_PARTS = {"small-casing": 418, "large-casing": 420, "impeller": 812, "bolt": 5132}
AUTOMOTIVE = ROOT / "examples" / "automotive" / "plant.yaml"
GEARBOX = ROOT / "examples" / "gearbox_cell"


def small_plant(cobot_time=2.0, assembly_time=4.0, workers=1, **sections):
    """The contract's smallest plant, without a floor."""
    return {
        "version": 1,
        "products": [{"id": "pump-1", "cobot_time": cobot_time, "assembly_time": assembly_time}],
        "cobots": [{"id": "cobot1"}],
        "workers": [{"id": f"w{number + 1}"} for number in range(workers)],
        **sections,
    }


def pump_plant(**box_quantities):
    """The bundled example, with other starting quantities in the named boxes."""
    plant = yaml.safe_load(PUMP_PLANT.read_text())
    for box in plant["floor"]["boxes"]:
        if box["id"] in box_quantities:
            box["quantity"] = box_quantities[box["id"]]
    return plant


def orders_csv(*quantities):
    """Orders o1, o2, ... for pump-1."""
    rows = [f"o{number},pump-1,{quantity}" for number, quantity in enumerate(quantities, start=1)]
    return "\n".join(["id,product,quantity", *rows]) + "\n"


def as_files(folder, plant, orders):
    """Return paths for a plant given as a path or a dict, and orders given as a path or text."""
    folder.mkdir(parents=True, exist_ok=True)
    if isinstance(plant, dict):
        (folder / "plant.yaml").write_text(yaml.safe_dump(plant), encoding="utf-8")
        plant = folder / "plant.yaml"
    if isinstance(orders, str):
        (folder / "orders.csv").write_text(orders, encoding="utf-8")
        orders = folder / "orders.csv"
    return plant, orders


def with_deep_bins(plant):
    """The pump shop with enough in its bins for 400 units of pump-1 in one pick."""
    for box in plant["floor"]["boxes"][:2]:
        box.update(capacity=400, quantity=400)
    return plant
