"""`cell status`, `pause`, `resume` and `restock`."""

from contextlib import suppress
from dataclasses import asdict
from typing import Annotated

import typer

from cell_bringup.commands.output import AsJson, print_json, print_table, say
from cell_bringup.commands.remote import as_text, running_cell, show_answer
from cell_bringup.progress import AWAY
from cell_model import names
from cell_model.times import clock_face


def status(as_json: AsJson = False) -> None:
    """Show a running cell's mode, its workers and who is away, its boxes and its alerts."""
    with running_cell() as cell:
        health = cell.wait_for(lambda: cell.status)
        book, now = cell.wait_for(lambda: cell.book), cell.time()
        # A plant without a floor has no stock to wait for.
        with suppress(TimeoutError):
            cell.wait_for(lambda: cell.stock, timeout=0.5)
        stock = cell.stock
    if as_json:
        print_json(
            {"time": now, **asdict(health), **asdict(book), **(asdict(stock) if stock else {})}
        )
        return
    say(f"Mode {health.mode.value} at {clock_face(now)}, with the policy {book.policy}.")
    say(
        f"Orders: {book.open} open, {book.done} done, "
        f"{book.cancelled} cancelled, {book.failed} failed.\n"
    )
    products = (f"s/{pace.product}" for pace in book.workers[0].paces)
    print_table(
        ("worker", "away", "assembling", "finished", *products),
        (
            (
                *(w.id, w.away and AWAY[w.away], w.order, w.finished),
                *(f"{pace.unit_time:.1f}" for pace in w.paces),
            )
            for w in book.workers
        ),
    )
    if stock and stock.boxes:
        say("")
        served = {step.box: trip.mau for trip in stock.trips for step in trip.steps}
        print_table(
            ("box", "station", "parts", "trip by"),
            (
                (b.id, b.station, f"{b.quantity} of {b.capacity}", served.get(b.id))
                for b in stock.boxes
            ),
        )
    for alert in health.alerts:
        say(f"\nALERT: {alert.message}")


def pause(as_json: AsJson = False) -> None:
    """Give out no new work. What is under way goes on."""
    with running_cell() as cell:
        show_answer(cell.call(names.STOP), as_json=as_json)


def resume(as_json: AsJson = False) -> None:
    """Give out work again, clear alerts of failed picks, and retry failed trips."""
    with running_cell() as cell:
        show_answer(cell.call(names.START), as_json=as_json)


def restock(
    market: Annotated[str, typer.Argument(help="A market of the plant.")],
    part: Annotated[str, typer.Argument(help="A part that it stocks.")],
    quantity: Annotated[int, typer.Argument(min=0, max=10**9, help="How many it holds now.")],
    as_json: AsJson = False,
) -> None:
    """Say how many of a part a market holds now."""
    market, part = as_text(market, "MARKET"), as_text(part, "PART")
    with running_cell() as cell:
        answer = cell.call(names.COUNT_MARKET, market=market, part=part, quantity=quantity)
    show_answer(answer, as_json=as_json)
