"""`cell order submit`, `import`, `change`, `rush`, `cancel` and `list`."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cell_bringup.commands.options import (
    Columns,
    DateOrder,
    Decimal,
    Encoding,
    SkipUnknown,
    order_options,
)
from cell_bringup.commands.output import AsJson, print_json, say
from cell_bringup.commands.remote import as_text, cell_moment, running_cell, show_answer, tell
from cell_model.commands.orders import CancelOrder, ChangeOrder, RushOrder, SubmitOrder
from cell_model.errors import InputError
from cell_model.files.spelling import Spelling

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink

app = typer.Typer(help="Add, change and list the orders of a running cell.", no_args_is_help=True)

_Id = Annotated[str, typer.Argument(metavar="ID", help="The order's id.")]
_WHEN = "Cell time (90, 1h30m), time from now (+10m) or a date and time."
_CATCH_UP = 2.0
"""Wall seconds to wait for the forecasts, which follow the book a moment later."""


@app.command()
def submit(
    product: Annotated[str, typer.Argument(help="A product of the plant.")],
    quantity: Annotated[int, typer.Argument(min=0, max=2**32 - 1, help="How many units.")],
    order_id: Annotated[
        str | None, typer.Option("--id", help="With an id, a repeat adds nothing.")
    ] = None,
    priority: Annotated[
        int, typer.Option(min=1 - 2**31, max=2**31 - 1, help="A higher one goes first.")
    ] = 0,
    release: Annotated[str | None, typer.Option(help=_WHEN)] = None,
    due: Annotated[str | None, typer.Option(help=_WHEN)] = None,
    as_json: AsJson = False,
) -> None:
    """Add an order, and say so if it is forecast to be late."""
    from cell_model.state.orders import new_order_id

    # The request may be sent more than once, which only an id makes safe.
    name = as_text(new_order_id() if order_id is None else order_id, "--id")
    product = as_text(product, "PRODUCT")
    with running_cell() as cell:
        times = {"release": release, "due": due}
        given = {
            key: _time(cell, key, text, repeat_of=name)
            for key, text in times.items()
            if text is not None
        }
        answer = cell.call(
            SubmitOrder,
            id=name,
            product=product,
            quantity=quantity,
            priority=priority,
            **given,
        )
    show_answer(answer, as_json=as_json, id=name, late=answer.more["late"])


@app.command("import")
def import_orders(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An order list: CSV or a workbook.")],
    update: Annotated[
        bool, typer.Option("--update", help="Stored orders take the list's values, all or none.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show what would happen.")
    ] = False,
    encoding: Encoding = None,
    dates: DateOrder = None,
    decimal: Decimal = None,
    column: Columns = None,
    skip_unknown: SkipUnknown = False,
    as_json: AsJson = False,
) -> None:
    """Add the new orders of a list, and show how the stored ones differ from it."""
    from cell_bringup.commands.order_table import print_differences
    from cell_model.files import order_import
    from cell_model.files.order_file import read_orders
    from cell_model.files.table_source import TableSource

    source = TableSource(file, Spelling.named(encoding, dates, decimal))
    options = order_options(column, skip_unknown)
    with running_cell() as cell:
        book = cell.wait_for(lambda: cell.assignments)
        # Whether anyone has the skill is for the cell to say.
        products = {pace.product: True for worker in book.workers for pace in worker.paces}
        orders = read_orders(
            source, products, order_import.with_settings(options, book.order_files)
        )
        listed = order_import.order_list(orders, book.clock, update=update, dry_run=dry_run)
        reply = cell.send(listed)
    if reply.refusal:
        raise order_import.refusal(orders, reply.message, reply.more)
    for note in orders.notes:
        say(f"Note: {note}", aside=True)
    result = order_import.result_in(reply.more)
    show_answer(reply, as_json=as_json, **asdict(result))
    if not as_json:
        print_differences(result.differences, update=update)
        for line in order_import.left_the_list(result):
            say(line)


@app.command()
def change(
    order_id: _Id,
    quantity: Annotated[
        int | None, typer.Option(min=0, max=2**32 - 1, help="Until its kit is complete.")
    ] = None,
    due: Annotated[str | None, typer.Option(help=f"{_WHEN} Or 'none'.")] = None,
    release: Annotated[str | None, typer.Option(help=f"{_WHEN} Or 'none'.")] = None,
    priority: Annotated[
        int | None, typer.Option(min=1 - 2**31, max=2**31 - 1, help="A higher one goes first.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Change an open order, as far as the work done allows."""
    name = as_text(order_id, "ID")
    given = {"quantity": quantity, "due": due, "release": release, "priority": priority}
    values: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if not values:
        raise InputError("Say what to change: --quantity, --due, --release or --priority.")
    fields = tuple(values)
    with running_cell() as cell:
        for key in {"due", "release"} & values.keys():
            text = values.pop(key)
            if text.casefold() != "none":
                values[key] = _time(cell, key, text)
        reply = cell.call(ChangeOrder, id=name, fields=fields, **values)
    show_answer(reply, as_json=as_json, id=name, late=reply.more["late"])


@app.command()
def rush(order_id: _Id, as_json: AsJson = False) -> None:
    """Put an order ahead of every other one."""
    tell(RushOrder, as_json, id=as_text(order_id, "ID"))


@app.command()
def cancel(order_id: _Id, as_json: AsJson = False) -> None:
    """Cancel an order."""
    tell(CancelOrder, as_json, id=as_text(order_id, "ID"))


@app.command("list")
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


def _time(cell: "CellLink", option: str, text: str, repeat_of: str | None = None) -> float:
    """Return a release or due time in cell time."""
    from cell_model.state.orders import order_time

    moment = cell_moment(text.removeprefix("+"), option)
    clock = cell.wait_for(lambda: cell.assignments).clock
    if not text.startswith("+"):
        return order_time(option, clock.cell_time(moment))
    # For a repeat, "from now" means from the first time.
    first = repeat_of and cell.wait_for(lambda: cell.book).order(repeat_of)
    stored: float | None = getattr(first, option, None)
    return order_time(option, clock.cell_time(moment, cell.time())) if stored is None else stored
