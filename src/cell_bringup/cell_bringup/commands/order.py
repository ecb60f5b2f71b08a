"""`cell order import` and `cell order list`."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.options import ListReading, reads_order_lists
from cell_bringup.commands.output import AsJson, print_json, print_notes, say
from cell_bringup.commands.remote import running_cell, show_answer

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink

_CATCH_UP = 2.0
"""Wall seconds to wait for the forecasts, which follow the book a moment later."""


@reads_order_lists
def import_orders(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An order list: CSV or a workbook.")],
    update: Annotated[
        bool, typer.Option("--update", help="Stored orders take the list's values, all or none.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show what would happen.")
    ] = False,
    *,
    as_json: AsJson = False,
    reading: ListReading,
) -> None:
    """Add the new orders of a list, and show how the stored ones differ from it."""
    from cell_bringup.commands.order_table import print_differences
    from cell_model.files import order_import
    from cell_model.files.order_file import read_orders
    from cell_model.files.table_source import TableSource

    source = TableSource(file, reading.spelling)
    with running_cell() as cell:
        book = cell.wait_for(lambda: cell.assignments)
        # Whether anyone has the skill is for the cell to say.
        products = {pace.product: True for worker in book.workers for pace in worker.paces}
        orders = read_orders(
            source, products, order_import.with_settings(reading.options, book.order_files)
        )
        listed = order_import.order_list(orders, book.clock, update=update, dry_run=dry_run)
        reply = cell.call(listed)
    if reply.refusal:
        raise order_import.refusal(orders, reply.message, reply.more)
    print_notes(orders.notes)
    result = order_import.result_in(reply.more)
    show_answer(reply, as_json=as_json, **asdict(result))
    if not as_json:
        print_differences(result.differences, update=update)
        say(*order_import.left_the_list(result))


def list_orders(as_json: AsJson = False) -> None:
    """Show every open order with its forecast, and the latest ended ones."""
    from cell_bringup.commands.order_table import print_orders
    from worker_hmi.views.forecasts import standing_forecasts

    with running_cell() as cell:
        asked = cell.wait_for(lambda: cell.book).revision
        with suppress(TimeoutError):
            cell.wait_for(lambda: _has_outlook(cell, 0) or None)
            cell.wait_for(lambda: _has_outlook(cell, asked) or None, timeout=_CATCH_UP)
        now, book = cell.time(), cell.wait_for(lambda: cell.book)
        forecasts = {each.order: each for each in standing_forecasts(book, cell.outlook, now)}
    if as_json:
        made = {order: asdict(forecast) for order, forecast in forecasts.items()}
        orders = [{**asdict(order), "forecast": made.get(order.id)} for order in book.orders]
        print_json({"time": now, "orders": orders})
    else:
        print_orders(book, forecasts)


def _has_outlook(cell: "CellLink", revision: int) -> bool:
    book, outlook = cell.book, cell.outlook
    return bool(book and not book.open) or bool(outlook and outlook.revision >= revision)
