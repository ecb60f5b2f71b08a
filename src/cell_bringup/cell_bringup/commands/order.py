"""`cell order submit`, `cancel` and `list`."""

import uuid
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.output import AsJson, print_json, print_table
from cell_bringup.commands.remote import as_text, running_cell, show_answer
from cell_model import names
from cell_model.cells import cell_time, parse_moment
from cell_model.errors import InputError
from cell_model.times import clock_face

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink

app = typer.Typer(
    help="Submit, cancel and list the orders of a running cell.", no_args_is_help=True
)

_WHEN = "Cell time (90, 1h30m), time from now (+10m) or a date and time."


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
    """Add an order."""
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
    show_answer(answer, as_json=as_json, id=answer.id)


@app.command()
def cancel(
    order_id: Annotated[str, typer.Argument(metavar="ID", help="The order's id.")],
    as_json: AsJson = False,
) -> None:
    """Cancel an order."""
    name = as_text(order_id, "ID")
    with running_cell() as cell:
        answer = cell.call(names.CANCEL_ORDER, id=name)
    show_answer(answer, as_json=as_json, id=name)


@app.command("list")
def list_orders(as_json: AsJson = False) -> None:
    """Show every open order and the latest ended ones."""
    with running_cell() as cell:
        book = cell.wait_for(lambda: cell.book)
    if as_json:
        print_json({"orders": [asdict(order) for order in book.orders]})
        return
    print_table(
        ("id", "product", "quantity", "priority", "due", "state", "worker", "note"),
        (
            (
                *(order.id, order.product, order.quantity, order.priority),
                None if order.due is None else clock_face(order.due),
                *(order.state.value, order.worker),
                f"waits for {order.waiting_for}" if order.waiting_for else order.reason,
            )
            for order in book.orders
        ),
    )


def _moment(cell: "CellLink", order_id: str, option: str, text: str) -> float:
    try:
        moment = parse_moment(text.removeprefix("+"))
    except ValueError as error:
        raise InputError(f"--{option}: {error}") from None
    if isinstance(moment, float) and moment < 0:
        raise InputError(f"--{option}: {text} is before the start. Write 0 or more.")
    book = cell.wait_for(lambda: cell.book)
    if not text.startswith("+"):
        return cell_time(moment, book.epoch)
    # For a repeat, "from now" means from the first time.
    stored: float | None = getattr(book.order(order_id), option, None)
    return cell_time(moment, book.epoch, cell.time()) if stored is None else stored
