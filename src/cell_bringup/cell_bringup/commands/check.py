"""`cell check`."""

from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.options import DateOrder, Decimal, Encoding, OrdersPath, PlantPath
from cell_bringup.commands.output import (
    AsJson,
    check_writable,
    point_to,
    print_json,
    say,
    write_output,
)
from cell_model.files.spelling import Spelling


def check(
    plant: PlantPath,
    orders: OrdersPath = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Draw the floor, as it was understood.")
    ] = None,
    encoding: Encoding = None,
    dates: DateOrder = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Check a plant and its orders without running anything."""
    from cell_bringup.settings import read_inputs

    if report:
        check_writable("--report", report, (plant, orders))
    inputs = read_inputs(plant, orders, Spelling.named(encoding, dates, decimal))
    if report:
        from cell_bringup.plant_report import plant_report

        write_output("--report", report, plant_report(inputs))
        point_to(report, as_json=as_json)
    lines = inputs.order_file.orders if inputs.order_file else ()
    for note in inputs.notes:
        say(f"Note: {note}", aside=True)
    if as_json:
        fields = ("id", "product", "quantity", "release", "due", "priority")
        print_json({"orders": [{f: getattr(line, f) for f in fields} for line in lines]})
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


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
