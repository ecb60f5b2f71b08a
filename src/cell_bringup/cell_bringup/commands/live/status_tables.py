"""A running cell as `cell status` prints it."""

from collections.abc import Sequence

from cell_bringup.commands.output import print_table, say
from cell_bringup.progress import AWAY, FEW_PACES, fetched, learned_paces, pace_names
from cell_model.errors import count, some_names
from cell_model.state.figures import Figures
from cell_model.state.orders import BookState, Pace
from cell_model.state.status import CellStatus
from cell_model.state.supply import Stock, Traffic
from cell_model.state.tasks import Task
from cell_model.times import WallClock, roughly
from cell_twin.report import figure_wording
from worker_hmi.views.devices import shown_devices

_NAMED_PACES = 2


def print_status(
    now: float,
    health: CellStatus,
    book: BookState,
    figures: Figures,
    stock: Stock | None,
    traffic: Traffic | None,
) -> None:
    """Print the mode, the figures, the tables and the alerts."""
    say(f"Mode {health.mode.value} at {book.clock.text(now)}, with the policy {book.policy}.")
    say(
        f"Orders: {book.open} open, {book.done} done, "
        f"{book.cancelled} cancelled, {book.failed} failed."
    )
    if figures.span:
        _print_figures(figures)
    if book.halted:
        say("The cell is halted: every arm and MAU is at rest until you resume.")
    if book.pause_lost_at is not None:
        say(f"A restart ended the pause at {book.clock.past_text(book.pause_lost_at)}.")
    if held := [order.id for order in book.orders if order.on_hold and not order.state.ended]:
        say(f"On hold: {some_names(held)}.")
    if book.disabled:
        say(f"Out of service: {', '.join(book.disabled)}.")
    if off_shift := [*book.off_shift, *(stock.off_shift if stock else ())]:
        say(f"Off shift: {', '.join(off_shift)}.")
    _print_workers(book)
    _print_devices(book, health, now)
    _print_rows(*figure_wording.equipment_table(figures))
    if stock and traffic:
        _print_stock(stock, book.clock)
        _print_maus(stock, traffic)
    for lane in traffic.closed if traffic else ():
        say(f"\nThe lane from {lane.start} to {lane.end} is closed.")
    for alert in health.alerts:
        say(f"\nALERT: {alert.message}")


def _print_figures(figures: Figures) -> None:
    say(
        f"In the last {roughly(figures.span)}: {count(figures.units, 'unit')}, "
        f"and {figures.starved:.0f} s of waiting for parts."
    )
    if uses := [f"{one.id} {one.share:.0%}" for one in figures.use if one.present]:
        say(f"Use: {', '.join(uses)}.")
    say(*figure_wording.lines(figures, roughly))


def _print_rows(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        say("")
        print_table(header, rows)


def _print_workers(book: BookState) -> None:
    """A few paces get a column each. Of many, each worker's best known are named."""
    names = list(dict.fromkeys(name for one in book.workers for name in pace_names(one.paces)))
    few = len(names) <= FEW_PACES
    rows = []
    for worker in book.workers:
        texts = dict(zip(pace_names(worker.paces), map(_pace, worker.paces), strict=True))
        paces = map(texts.get, names) if few else [learned_paces(worker.paces, _NAMED_PACES)]
        task = _task_text(book.task(worker.task))
        rows.append((worker.id, worker.away and AWAY[worker.away], task, worker.finished, *paces))
    titles = [f"s/{name}" for name in names] if few else ["per unit"]
    _print_rows(("worker", "away", "task", "finished", *titles), rows)


def _pace(pace: Pace) -> str:
    return f"{pace.unit_time:.1f}" if pace.samples else f"{pace.unit_time:.1f} (a guess)"


def _print_devices(book: BookState, health: CellStatus, now: float) -> None:
    rows = []
    for device in shown_devices(book, health.unavailable, now):
        task = book.task(device.task)
        units = f"{task.units} of {task.quantity}" if task and not task.machine else None
        paces = learned_paces(device.paces, _NAMED_PACES)
        rows.append((device.id, device.state.value, _task_text(task), units, paces))
    _print_rows(("device", "state", "task", "units", "per unit"), rows)


def _task_text(task: Task | None) -> str | None:
    """The id of any task but a whole order's is shown, since `cell worker` commands take it."""
    if task is None:
        return None
    return task.order if task.whole else task.id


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
    by_hand = [(one.box, one.quantity, one.market, one.station) for one in stock.by_hand]
    _print_rows(("fetch by hand", "parts", "from", "to"), by_hand)
    loads = [(t.id, t.load, t.start, t.end, t.state.value) for t in stock.transports if t.is_open]
    _print_rows(("transport", "load", "from", "to", "state"), loads)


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
