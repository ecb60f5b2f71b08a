"""A running cell as `cell status` prints it."""

from collections.abc import Sequence

from cell_bringup.commands.output import print_table, say
from cell_bringup.progress import AWAY, fetched
from cell_model.state.orders import BookState, Pace
from cell_model.state.status import CellStatus
from cell_model.state.supply import Stock, Traffic
from cell_model.times import WallClock, roughly
from worker_hmi.views.figures import figures


def print_status(
    now: float, health: CellStatus, book: BookState, stock: Stock | None, traffic: Traffic | None
) -> None:
    """Print the mode, the figures, the tables and the alerts."""
    recent = figures(book, now)
    say(f"Mode {health.mode.value} at {book.clock.text(now)}, with the policy {book.policy}.")
    say(
        f"Orders: {book.open} open, {book.done} done, "
        f"{book.cancelled} cancelled, {book.failed} failed."
    )
    if recent.span:
        say(
            f"In the last {roughly(recent.span)}: {recent.units} units, "
            f"and {recent.starved:.0f} s of waiting for parts."
        )
        say(f"Use: {', '.join(f'{use.id} {use.share:.0%}' for use in recent.use)}.")
    if off_shift := [*book.off_shift, *(stock.off_shift if stock else ())]:
        say(f"Off shift: {', '.join(off_shift)}.")
    _print_workers(book)
    if stock and traffic:
        _print_stock(stock, book.clock)
        _print_maus(stock, traffic)
    for lane in traffic.closed if traffic else ():
        say(f"\nThe lane from {lane.start} to {lane.end} is closed.")
    for alert in health.alerts:
        say(f"\nALERT: {alert.message}")


def _print_rows(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        say("")
        print_table(header, rows)


def _print_workers(book: BookState) -> None:
    products = [f"s/{pace.product}" for worker in book.workers[:1] for pace in worker.paces]
    rows = [
        (w.id, w.away and AWAY[w.away], w.order, w.finished, *map(_pace, w.paces))
        for w in book.workers
    ]
    _print_rows(("worker", "away", "assembling", "finished", *products), rows)


def _pace(pace: Pace) -> str:
    return f"{pace.unit_time:.1f}" if pace.samples else f"{pace.unit_time:.1f} (a guess)"


def _print_stock(stock: Stock, clock: WallClock) -> None:
    racks = [(rack.market, rack.part, rack.quantity) for rack in stock.markets]
    _print_rows(("market", "part", "parts"), racks)
    lines = [(line.id, line.cycles, ", ".join(line.waiting_for)) for line in stock.lines]
    _print_rows(("line", "cycles", "lacks"), lines)
    served = {step.box: trip.mau for trip in stock.trips for step in trip.steps[trip.done :]}
    boxes = []
    for box in stock.boxes:
        level = f"{box.quantity} of {box.capacity}"
        dry_at = None if box.dry_at is None else clock.text(box.dry_at)
        boxes.append((box.id, box.station, level, dry_at, served.get(box.id)))
    _print_rows(("box", "station", "parts", "dry at", "trip by"), boxes)


def _print_maus(stock: Stock, traffic: Traffic) -> None:
    levels = {battery.mau: f"{battery.level:.0%}" for battery in traffic.batteries}
    steps = {trip.mau: trip.steps[trip.done] for trip in stock.trips}
    tasks = {mau: f"{step.action.value} at {step.place}" for mau, step in steps.items()}
    maus = [(r.mau, r.places[0], levels.get(r.mau), tasks.get(r.mau)) for r in traffic.reservations]
    _print_rows(("MAU", "at", "battery", "step"), maus)
    proposed = []
    for trip in stock.proposed:
        stops = (step.place for step in trip.steps if step.action == "move")
        proposed.append((trip.mau, ", ".join(fetched(trip)), ", ".join(stops)))
    _print_rows(("proposed for", "boxes", "stops"), proposed)
