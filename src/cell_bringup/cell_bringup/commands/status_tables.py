"""A running cell as `cell status` prints it."""

from collections.abc import Iterator, Sequence

from cell_bringup.commands.output import print_table, say
from cell_bringup.progress import AWAY, fetched
from cell_model.state.orders import BookState, Pace
from cell_model.state.status import CellStatus
from cell_model.state.supply import Stock, Traffic
from cell_model.times import WallClock, roughly
from worker_hmi.views.figures import figures

_Table = tuple[Sequence[str], list[Sequence[object]]]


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
    supply = _supply(stock, traffic, book.clock) if stock and traffic else ()
    for header, rows in (_workers(book), *supply):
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
            *(_pace(pace) for pace in w.paces),
        )
        for w in book.workers
    ]


def _pace(pace: Pace) -> str:
    return f"{pace.unit_time:.1f}" if pace.samples else f"{pace.unit_time:.1f} (a guess)"


def _supply(stock: Stock, traffic: Traffic, clock: WallClock) -> Iterator[_Table]:
    yield ("market", "part", "parts"), [(m.market, m.part, m.quantity) for m in stock.markets]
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
                None if box.dry_at is None else clock.text(box.dry_at),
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
