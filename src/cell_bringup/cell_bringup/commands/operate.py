"""`cell status`, `pause` and `resume`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict

from cell_bringup.commands.output import AsJson, print_json, print_table, say
from cell_bringup.commands.remote import running_cell, show_answer
from cell_bringup.progress import AWAY, fetched
from cell_model import names
from cell_model.orders import BookState
from cell_model.supply import Stock, Traffic
from cell_model.times import clock_face

_Table = tuple[Sequence[str], list[Sequence[object]]]


def status(as_json: AsJson = False) -> None:
    """Show a running cell's mode, workers, lines, boxes, MAUs and alerts."""
    with running_cell() as cell:
        health = cell.wait_for(lambda: cell.status)
        book, now = cell.wait_for(lambda: cell.book), cell.time()
        # A plant without a floor has no stock to wait for.
        with suppress(TimeoutError):
            cell.wait_for(lambda: cell.stock and cell.traffic, timeout=0.5)
        stock, traffic = cell.stock, cell.traffic
    if as_json:
        document: dict[str, object] = {"time": now}
        for part in (health, book, stock, traffic):
            document |= asdict(part) if part else {}
        print_json(document)
        return
    say(f"Mode {health.mode.value} at {clock_face(now)}, with the policy {book.policy}.")
    say(
        f"Orders: {book.open} open, {book.done} done, "
        f"{book.cancelled} cancelled, {book.failed} failed."
    )
    for header, rows in (_workers(book), *(_supply(stock, traffic) if stock and traffic else ())):
        if rows:
            say("")
            print_table(header, rows)
    for lane in traffic.closed if traffic else ():
        say(f"\nThe lane from {lane.start} to {lane.end} is closed.")
    for alert in health.alerts:
        say(f"\nALERT: {alert.message}")


def _workers(book: BookState) -> _Table:
    products = [f"s/{pace.product}" for worker in book.workers[:1] for pace in worker.paces]
    return ("worker", "away", "assembling", "finished", *products), [
        (
            *(w.id, w.away and AWAY[w.away], w.order, w.finished),
            *(f"{pace.unit_time:.1f}" + " (a guess)" * (not pace.samples) for pace in w.paces),
        )
        for w in book.workers
    ]


def _supply(stock: Stock, traffic: Traffic) -> Iterator[_Table]:
    yield (
        ("line", "cycles", "lacks"),
        [(line.id, line.cycles, ", ".join(line.waiting_for)) for line in stock.lines],
    )
    served = {step.box: trip.mau for trip in stock.trips for step in trip.steps[trip.done :]}
    yield (
        ("box", "station", "parts", "dry at", "trip by"),
        [
            (
                *(box.id, box.station, f"{box.quantity} of {box.capacity}"),
                None if box.dry_at is None else clock_face(box.dry_at),
                served.get(box.id),
            )
            for box in stock.boxes
        ],
    )
    levels = {battery.mau: f"{battery.level:.0%}" for battery in traffic.batteries}
    steps = {trip.mau: trip.steps[trip.done] for trip in stock.trips}
    tasks = {mau: f"{step.action.value} at {step.place}" for mau, step in steps.items()}
    yield (
        ("MAU", "at", "battery", "step"),
        [(r.mau, r.places[0], levels.get(r.mau), tasks.get(r.mau)) for r in traffic.reservations],
    )
    yield (
        ("proposed for", "boxes", "stops"),
        [
            (
                trip.mau,
                ", ".join(fetched(trip)),
                ", ".join(step.place for step in trip.steps if step.action == "move"),
            )
            for trip in stock.proposed
        ],
    )


def pause(as_json: AsJson = False) -> None:
    """Give out no new work. What is under way goes on."""
    with running_cell() as cell:
        show_answer(cell.call(names.STOP), as_json=as_json)


def resume(as_json: AsJson = False) -> None:
    """Give out work again, clear alerts of failed picks, and retry failed trips."""
    with running_cell() as cell:
        show_answer(cell.call(names.START), as_json=as_json)
