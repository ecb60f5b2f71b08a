"""`cell order import` and `cell order list`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands import output
from cell_bringup.commands.live.remote import running_cell, show_answer
from cell_bringup.commands.options import ListReading, reads_order_lists
from cell_bringup.commands.output import AsJson, format_table, say
from cell_bringup.progress import in_one_piece
from cell_model.commands.orders import ListProducts
from cell_model.state.order_changes import Difference
from cell_model.state.orders import MOST_UNITS, BookState, Order, OrderState, details_text, lateness
from cell_model.times import WallClock, roughly

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink
    from cell_model.state.forecast import Forecast

_HEADER = ("id", "product", "units", "priority", "state", "worker")
_TIMES = ("due", "finish", "80% range", "late")
_LONGEST_VALUE = 40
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
    from cell_model.files import order_import
    from cell_model.files.order_file import read_orders
    from cell_model.files.table_source import TableSource

    source = TableSource(file, reading.spelling)
    with running_cell() as cell:
        book = cell.wait_for(lambda: cell.assignments)
        # Whether anyone has the skill, and how large an order may be, is for the cell to say.
        products = dict.fromkeys(cell.call(ListProducts()).more["products"], MOST_UNITS)
        orders = read_orders(
            source, products, order_import.with_settings(reading.options, book.order_files)
        )
        listed = order_import.order_list(orders, book.clock, update=update, dry_run=dry_run)
        reply = cell.call(listed)
    if reply.refusal:
        raise order_import.refusal(orders, reply.message, reply.more)
    output.print_notes(orders.notes)
    result = order_import.result_in(reply.more)
    show_answer(reply, as_json=as_json, **asdict(result))
    if not as_json:
        _print_differences(result.differences, update=update)
        say(*order_import.left_the_list(result))


def list_orders(as_json: AsJson = False) -> None:
    """Show every open order with its forecast, and the latest ended ones."""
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
        output.print_json({"time": now, "orders": orders})
    else:
        print_orders(book, forecasts)


def _has_outlook(cell: "CellLink", revision: int) -> bool:
    book, outlook = cell.book, cell.outlook
    return bool(book and not book.open) or bool(outlook and outlook.revision >= revision)


def print_orders(book: BookState, forecasts: Mapping[str, "Forecast"]) -> None:
    """Print a table and, below it, what would not fit: progress, reasons and details."""
    rows = [(order, forecasts.get(order.id)) for order in book.orders]
    cells = (_work(*row, book) + _times(*row, book.clock) for row in rows)
    output.print_table(_HEADER + _TIMES, cells)
    notes = [f"{order.id}: {note}" for order, forecast in rows if (note := _note(order, forecast))]
    details = [f"{order.id}: {details_text(order.details)}" for order, _ in rows if order.details]
    begun = [_progress(order) for order, _ in rows if order.state is OrderState.IN_PROGRESS]
    for lines in (begun, notes, details):
        if lines:
            say("", *lines)


def _print_differences(differences: Sequence[Difference], *, update: bool) -> None:
    """Print what a list and the cell disagree on, and how to apply it if that was not asked for."""
    if not differences:
        return
    rows = [
        (one.order, one.field, _shortened(one.stored), _shortened(one.listed), _remark(one))
        for one in differences
    ]
    say("", format_table(("order", "field", "in the cell", "in the list", ""), rows, left=5), "")
    if any(one.blocks for one in differences):
        say("An update is refused while the list has a quantity that comes too late.")
    elif not update and not all(one.obstacle for one in differences):
        say("To apply these, import it again with --update.")


def _shortened(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else value[: _LONGEST_VALUE - 1] + "…"


def _remark(difference: Difference) -> str:
    if not difference.obstacle:
        return ""
    return f"{'too late' if difference.blocks else 'stays'}: {difference.obstacle}"


def _progress(order: Order) -> str:
    """Return the units that have passed each operation, and those in it."""
    counts = (
        f"{one.id} {one.done}" + (f" (+{one.in_work} in work)" if one.in_work else "")
        for one in order.operations
    )
    return f"{order.id}, of {order.quantity}: {', '.join(counts)}"


def _work(order: Order, forecast: "Forecast | None", book: BookState) -> tuple[object, ...]:
    planned = f"({forecast.worker})" if forecast and forecast.worker else None
    if order.state is OrderState.IN_PROGRESS:
        worker: str | None = ", ".join(one.id for one in book.workers if one.order == order.id)
    elif in_one_piece(order):
        worker = order.worker or planned
    else:
        leads = {draw.resource for draw in order.draws}
        worker = ", ".join(one.id for one in book.workers if one.id in leads) or planned
    return order.id, order.product, order.quantity, order.priority, order.state.value, worker


def _times(order: Order, forecast: "Forecast | None", clock: WallClock) -> tuple[object, ...]:
    clock = clock if order.ended_at is None else clock.as_of(order.ended_at)
    due = None if order.due is None else clock.text(order.due)
    finish = forecast.finish if forecast else order.worker_end
    if finish is None:
        return due, "never" if forecast else None, None, None
    shown, interval = clock.text(finish), None
    if forecast and forecast.earliest is not None and forecast.latest is not None:
        day = shown[: shown.find(" ") + 1]
        ends = (clock.text(at).removeprefix(day) for at in (forecast.earliest, forecast.latest))
        interval = (" to " if day else "-").join(ends)
    late = lateness(order.due, finish)
    return due, shown, interval, roughly(late) if late else None


def _note(order: Order, forecast: "Forecast | None") -> str | None:
    if forecast:
        return forecast.reason
    return f"It waits for {order.waiting_for}." if order.waiting_for else order.reason
