"""`cell check`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.options import ListReading, OrdersPath, PlantPath, reads_order_lists
from cell_bringup.commands.output import AsJson, say
from cell_model.errors import quote

if TYPE_CHECKING:
    from cell_model.files.order_file import OrderFile
    from cell_model.files.orders.reader import OrderLine
    from cell_model.plant.plant import Plant


@reads_order_lists
def check(
    plant: PlantPath,
    orders: OrdersPath = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Draw the floor and the routings, as understood."),
    ] = None,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Check a plant and its orders without running anything."""
    from cell_bringup.settings import read_inputs
    from cell_gazebo.arm_clearance import find_collisions

    output.check_writable("--report", report, (plant, orders))
    inputs = read_inputs(plant, orders, reading.spelling, reading.options)
    model = inputs.plant_file.plant
    if inputs.order_file:
        inputs = replace(inputs, notes=(*inputs.notes, *_long_orders(model, inputs.order_file)))
    hits = map(inputs.plant_file.source.describe, find_collisions(model))
    inputs = replace(inputs, notes=(*inputs.notes, *hits))
    if report:
        from cell_bringup.plant_report import plant_report

        output.write_file("--report", report, plant_report(inputs))
        output.print_report_path(report, as_json=as_json)
    lines = inputs.order_file.orders if inputs.order_file else ()
    output.print_notes(inputs.notes)
    if as_json:
        output.print_json({"orders": [_as_understood(line) for line in lines]})
        return
    operations = [one for product in model.products for one in product.operations]
    counts = {
        "product": model.products,
        "operation": operations if any(product.routing for product in model.products) else (),
        "cobot": model.cobots,
        "machine": model.machines,
        "worker": model.workers,
    }
    parts = [_count(len(items), noun) for noun, items in counts.items() if items]
    parts += [_count(len(model.lines), "line")] if model.lines else []
    if model.floor:
        parts += [_count(len(model.maus), "MAU"), _count(len(model.floor.boxes), "box", "boxes")]
    say(f"{plant} is sound: {', '.join(parts)}.")
    if orders:
        units = sum(line.quantity for line in lines)
        say(f"{orders} is sound: {_count(len(lines), 'order')}, {_count(units, 'unit')}.")


def _long_orders(plant: "Plant", file: "OrderFile") -> Iterator[str]:
    """Yield a note for each product's largest order, if that outlasts a shift as one batch."""
    from cell_model.plant.checks.notes import outlasts_a_shift

    noted = set()
    for line in sorted(file.orders, key=lambda line: -line.quantity):
        if line.product in noted:
            continue
        if advice := outlasts_a_shift(plant, plant.product[line.product], line.quantity):
            noted.add(line.product)
            yield f"{file.path}:{line.line}: order {quote(line.id)} {advice}"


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
