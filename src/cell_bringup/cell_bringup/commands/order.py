"""`cell order submit`, `import`, `rush`, `cancel` and `list`."""

import uuid
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.options import DateOrder, Decimal, Encoding
from cell_bringup.commands.output import AsJson, print_json, say
from cell_bringup.commands.remote import as_text, cell_moment, running_cell, show_answer, tell
from cell_model import names
from cell_model.files.cells import cell_time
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
    # The request may be sent more than once, which only an id makes safe.
    name = as_text(f"order-{uuid.uuid4().hex[:6]}" if order_id is None else order_id, "--id")
    product = as_text(product, "PRODUCT")
    with running_cell() as cell:
        times = {"release": release, "due": due}
        given = {
            key: _moment(cell, name, key, text) for key, text in times.items() if text is not None
        }
        answer = cell.call(
            names.SUBMIT_ORDER,
            id=name,
            product=product,
            quantity=quantity,
            priority=priority,
            **given,
        )
    show_answer(answer, as_json=as_json, id=name, late=answer.more["late"])


@app.command("import")
def import_orders(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An order file (CSV or xlsx).")],
    encoding: Encoding = None,
    dates: DateOrder = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Add all the orders of a file, or none. Its durations count from now."""
    from cell_model.files.order_file import read_orders
    from cell_model.files.table_source import TableSource

    source = TableSource(file, Spelling.named(encoding, dates, decimal))
    with running_cell() as cell:
        book = cell.wait_for(lambda: cell.book)
        # Whether anyone has the skill is for the cell to say.
        products = {pace.product: True for worker in book.workers for pace in worker.paces}
        orders = read_orders(source, products)
        reply = cell.call(names.IMPORT_ORDERS, orders=orders.requests(book.epoch, cell.time()))
    if reply.refusal:
        raise orders.error(reply.message, reply.more)
    for note in orders.notes:
        say(f"Note: {note}", aside=True)
    show_answer(reply, as_json=as_json, added=reply.more["added"])


@app.command()
def rush(order_id: _Id, as_json: AsJson = False) -> None:
    """Put an order ahead of every other one."""
    tell(names.RUSH_ORDER, as_json, id=as_text(order_id, "ID"))


@app.command()
def cancel(order_id: _Id, as_json: AsJson = False) -> None:
    """Cancel an order."""
    tell(names.CANCEL_ORDER, as_json, id=as_text(order_id, "ID"))


@app.command("list")
def list_orders(as_json: AsJson = False) -> None:
    """Show every open order with its forecast, and the latest ended ones."""
    from cell_bringup.commands.order_table import print_orders
    from worker_hmi.forecasts import standing_forecasts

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
        print_orders(book.orders, forecasts)


def _has_outlook(cell: "CellLink", revision: int) -> bool:
    book, outlook = cell.book, cell.outlook
    return bool(book and not book.open) or bool(outlook and outlook.revision >= revision)


def _moment(cell: "CellLink", order_id: str, option: str, text: str) -> float:
    moment = cell_moment(text.removeprefix("+"), option)
    book = cell.wait_for(lambda: cell.book)
    if not text.startswith("+"):
        return cell_time(moment, book.epoch)
    # For a repeat, "from now" means from the first time.
    stored: float | None = getattr(book.order(order_id), option, None)
    return cell_time(moment, book.epoch, cell.time()) if stored is None else stored
