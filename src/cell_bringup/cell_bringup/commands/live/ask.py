"""`cell order ask`."""

import time
from typing import Annotated

import typer

from cell_bringup.commands.live.remote import running_cell, show_answer
from cell_bringup.commands.options import cell_moment
from cell_bringup.commands.output import AsJson
from cell_model.commands.questions import AskTwin
from cell_model.state.orders import order_time

_POLL = 0.25
_LABELS = {"product": "PRODUCT", "quantity": "QUANTITY", "priority": "--priority", "due": "--due"}


def ask(
    product: Annotated[str, typer.Argument(help="A product of the plant.")],
    quantity: Annotated[int, typer.Argument(help="How many units.")],
    due: Annotated[
        str | None,
        typer.Option(help="Cell time (90, 1h30m), time from now (+10m) or a date and time."),
    ] = None,
    priority: Annotated[int, typer.Option(help="A higher one goes first.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Ask the twin when an order would be done, and what it would make late. Nothing is stored."""
    given = {"product": product, "quantity": quantity, "priority": priority}
    command = AskTwin.read(given, lambda _, seconds: seconds, _LABELS.__getitem__).idempotent()
    moment = None if due is None else cell_moment(due.removeprefix("+"), "due")
    with running_cell() as cell:
        if due and moment is not None:
            clock = cell.wait_for(lambda: cell.assignments).clock
            at = clock.cell_time(moment, cell.time() if due.startswith("+") else 0.0)
            command = command.model_copy(update={"due": order_time("due", at)})
        while not (reply := cell.call(command)).refusal and not reply.more["ready"]:
            time.sleep(_POLL)
    found = {} if reply.refusal else {key: reply.more[key] for key in ("finish", "late", "delayed")}
    show_answer(reply, as_json=as_json, **found)
