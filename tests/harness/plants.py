"""Plants and orders for the live tests."""

from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
PUMP_PLANT = ROOT / "examples" / "pump_cell" / "plant.yaml"
PUMP_ORDERS = ROOT / "examples" / "pump_cell" / "orders.csv"
VALVES = ROOT / "examples" / "valve_shop"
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


def routed_plant(**box_quantities):
    """The pump shop's floor with a valve that has all that a routing can have.

    The workers relieve each other every 40 s, so tasks are handed over.
    """
    plant = pump_plant(**box_quantities)
    mill = {"by": "cnc", "time": 9, "tended_by": "cobot", "load": 4, "unload": 4}
    routing = [
        {"id": "mill", **mill, "parts": {"blank": 1}},
        {"id": "kit", "after": [], "by": "cobot", "time": 6, "parts": {"impeller": 1}},
        {"id": "build", "after": ["mill", "kit"], "by": "worker", "time": 14, "parts": {"bolt": 4}},
        {"id": "fasten", "by": ["worker", "cobot"], "time": 5, "changeover_time": 2},
        {"id": "bake", "by": "oven", "time": 3},
    ]
    plant["products"] = [{"id": "valve", "transfer_batch": 2, "routing": routing}]
    plant["machines"] = [{"id": "cnc"}, {"id": "oven", "confirmed_by": ["w1", "w2"]}]
    plant["shifts"] = [
        {"id": "a", "start": "0s", "end": "40s", "every": 80},
        {"id": "b", "start": "40s", "end": "80s", "every": 80},
    ]
    plant["workers"] = [{"id": "w1", "shifts": ["a"]}, {"id": "w2", "shifts": ["b"]}]
    plant["simulation"] = {
        "workers": [{"id": "w1", "pace": 0.9}, {"id": "w2", "pace": 1.2, "variation": 0.05}],
        "machines": [{"id": "cnc", "mtbf": 40, "mttr": 10}],
    }
    floor = plant["floor"]
    floor["stations"] += [
        {"id": "milling", "machine": "cnc", "at": [10.55, 5], "dock": [11.9, 5]},
        {"id": "baking", "machine": "oven", "at": [11.8, 1.4]},
    ]
    floor["junctions"]["east"] = [11.9, 8.6]
    floor["lanes"].append(["north-east", "east", "milling"])
    floor["markets"][0]["stock"] = {"blank": 400, "impeller": 800}
    blanks = {"id": "blanks", "part": "blank", "type": "B", "station": "milling", "capacity": 24}
    floor["boxes"] = [
        blanks
        | {"market": "castings", "threshold": 4, "quantity": box_quantities.get("blanks", 24)},
        *(box for box in floor["boxes"] if "casing" not in box["id"]),
    ]
    return plant


def orders_csv(*quantities, product="pump-1"):
    """Orders o1, o2, ... for one product."""
    rows = [
        f"o{number},{product},{quantity}" for number, quantity in enumerate(quantities, start=1)
    ]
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


def tended_plant(fit="fit", **mill):
    """A valve in batches of two, without a floor. w1 fits each batch, and tends the mill too."""
    mill = {"id": "mill", "by": "cnc", "time": 20, "tended_by": "w1", "load": 4, "unload": 3} | mill
    routing = [
        mill,
        {"id": fit, "after": [], "by": "w1", "time": 500, "parts": {"seal": 2}},
        {"id": "fasten", "after": ["mill", fit], "by": ["w1", "cobot1"], "time": 5},
    ]
    routing[1]["instructions"] = ["Grease the seals."]
    return small_plant() | {
        "products": [{"id": "valve", "transfer_batch": 2, "routing": routing}],
        "machines": [{"id": "cnc"}],
    }


def valves_apart():
    """The valve shop with the two lines that have MAUs carry its batches."""
    text = (VALVES / "plant.yaml").read_text()
    for key in ("areas", "finished_goods"):
        text = text.replace(f"# {key}:", f"{key}:")
    return yaml.safe_load(text)
