"""`cell check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.options import ListReading, OrdersPath, PlantPath, reads_order_lists
from cell_bringup.commands.output import AsJson, say

if TYPE_CHECKING:
    from cell_model.files.orders.reader import OrderLine


@reads_order_lists
def check(
    plant: PlantPath,
    orders: OrdersPath = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Draw the floor, as it was understood.")
    ] = None,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Check a plant and its orders without running anything."""
    from cell_bringup.settings import read_inputs

    output.check_writable("--report", report, (plant, orders))
    inputs = read_inputs(plant, orders, reading.spelling, reading.options)
    if report:
        from cell_bringup.plant_report import plant_report

        output.write_file("--report", report, plant_report(inputs))
        output.print_report_path(report, as_json=as_json)
    lines = inputs.order_file.orders if inputs.order_file else ()
    output.print_notes(inputs.notes)
    if as_json:
        output.print_json({"orders": [_as_understood(line) for line in lines]})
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


def _as_understood(line: "OrderLine") -> dict[str, object]:
    return {
        "id": line.id,
        "product": line.product,
        "quantity": line.quantity,
        "release": line.release or 0.0,
        "due": line.due,
        "priority": line.priority,
        "details": [vars(detail) for detail in line.details],
    }


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"
