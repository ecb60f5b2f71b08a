"""`cell check`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.output import AsJson, print_json, say

PlantPath = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file (YAML).")]
OrdersPath = Annotated[Path | None, typer.Option(help="An order file (CSV or xlsx).")]


def check(plant: PlantPath, orders: OrdersPath = None, as_json: AsJson = False) -> None:
    """Check a plant and its orders without running anything."""
    from cell_bringup.settings import read_inputs

    inputs = read_inputs(plant, orders)
    lines = inputs.order_file.orders if inputs.order_file else ()
    for note in inputs.notes:
        say(f"Note: {note}", aside=True)
    if as_json:
        fields = ("id", "product", "quantity", "release", "due", "priority")
        print_json({"orders": [{f: _plain(getattr(line, f)) for f in fields} for line in lines]})
        return
    model = inputs.plant_file.plant
    counts = {"product": model.products, "cobot": model.cobots, "worker": model.workers}
    parts = [_count(len(items), noun) for noun, items in counts.items() if items]
    parts += [_count(len(model.lines), "line")] if model.lines else []
    if model.floor:
        parts += [_count(len(model.maus), "MAU"), _count(len(model.floor.boxes), "box", "boxes")]
    say(f"{plant} is sound: {', '.join(parts)}.")
    if orders:
        units = sum(line.quantity for line in lines)
        say(f"{orders} is sound: {_count(len(lines), 'order')}, {_count(units, 'unit')}.")


def _plain(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime) else value


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
