"""`cell restock`, `count`, `lane` and `approve`: what people find and decide on the floor."""

import uuid
from typing import Annotated

import typer

from cell_bringup.commands.output import AsJson
from cell_bringup.commands.remote import as_text, running_cell, show_answer, tell
from cell_model.commands.base import Command
from cell_model.commands.control import CountWork
from cell_model.commands.supply import ApproveSupply, CloseLane, CountBox, CountMarket, Restock
from cell_model.errors import InputError

count = typer.Typer(
    help="Enter what was found in a market, in a box or at a device.", no_args_is_help=True
)
lane = typer.Typer(help="Close a lane to MAUs, or open it again.", no_args_is_help=True)

_Market = Annotated[str, typer.Argument(help="A market of the plant.")]
_Part = Annotated[str, typer.Argument(help="A part that it stocks.")]
_Parts = Annotated[int, typer.Argument(min=0, max=10**9, help="How many parts.")]
_End = Annotated[str, typer.Argument(help="The place at one end of a straight lane.")]


def restock(
    market: _Market,
    part: _Part,
    quantity: _Parts,
    delivery: Annotated[
        str | None, typer.Option("--id", help="With an id, a repeat adds nothing.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Add parts that have come in to a market."""
    # The request may be sent more than once, which only an id makes safe.
    name = uuid.uuid4().hex if delivery is None else as_text(delivery, "--id")
    fields = _texts(market=market, part=part)
    _tell(Restock, as_json, id=name, quantity=quantity, **fields)


@count.command("market")
def count_market(market: _Market, part: _Part, quantity: _Parts, as_json: AsJson = False) -> None:
    """Say how many of a part a market holds now."""
    _tell(CountMarket, as_json, quantity=quantity, **_texts(market=market, part=part))


@count.command("box")
def count_box(
    box: Annotated[str, typer.Argument(help="A box of the plant.")],
    quantity: _Parts,
    as_json: AsJson = False,
) -> None:
    """Say how many parts a box holds now."""
    _tell(CountBox, as_json, quantity=quantity, **_texts(box=box))


@count.command("work")
def count_work(
    device: Annotated[str, typer.Argument(help="The cobot or MAU that the alert names.")],
    done: Annotated[
        int, typer.Argument(metavar="COUNT", min=0, max=10**9, help="Units or steps, in all.")
    ],
    as_json: AsJson = False,
) -> None:
    """Say how far a device that has lost its count has got."""
    tell(CountWork, as_json, count=done, **_texts(device=device))


@lane.command("close")
def close_lane(start: _End, end: _End, as_json: AsJson = False) -> None:
    """Send no more MAUs along a lane."""
    _tell(CloseLane, as_json, **_texts(start=start, end=end))


@lane.command("open")
def open_lane(start: _End, end: _End, as_json: AsJson = False) -> None:
    """Let MAUs use a closed lane again."""
    _tell(CloseLane, as_json, reopen=True, **_texts(start=start, end=end))


def approve(
    plan: Annotated[str, typer.Argument(help="The plan's id, as 'cell status' shows it.")],
    as_json: AsJson = False,
) -> None:
    """Let the supply plan that waits for review start."""
    _tell(ApproveSupply, as_json, **_texts(plan=plan))


def _texts(**arguments: str) -> dict[str, str]:
    return {name: as_text(value, name.upper()) for name, value in arguments.items()}


def _tell(service: type[Command], as_json: bool, /, **fields: object) -> None:
    with running_cell() as cell:
        cell.wait_for(lambda: cell.status)
        try:
            answer = cell.call(service, **fields)
        except TimeoutError:
            raise InputError(
                "The cell's fleet node does not answer. Only a plant with a floor has one."
            ) from None
    show_answer(answer, as_json=as_json)
