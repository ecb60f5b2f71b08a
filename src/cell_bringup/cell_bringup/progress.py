"""Turning the changes in a running cell's state into lines for the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cell_bringup.progress_corrections import corrections
from cell_model.plant.routing import ASSEMBLE, PICK
from cell_model.state.forecast import Outlook
from cell_model.state.orders import (
    OFF_SHIFT,
    ON_BREAK,
    OUT_OF_SERVICE,
    BookState,
    Order,
    OrderState,
    Pace,
)
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import StepAction, Stock, Trip
from cell_model.times import roughly

AWAY = {ON_BREAK: "on a break", OFF_SHIFT: "off shift", OUT_OF_SERVICE: "sent home"}
"""The words for each reason of absence."""

_AT_WORK = (OrderState.PICKING, OrderState.CANCELLING, OrderState.IN_PROGRESS)

FEW_PACES = 6
"""How many paces of one resource the terminal shows."""


@dataclass
class CellSnapshot:
    """The latest message on each state topic."""

    book: BookState | None = None
    stock: Stock | None = None
    status: CellStatus | None = None
    outlook: Outlook | None = None


class ProgressReporter:
    """Reports `welcome` once the cell has started, and from then on what changes."""

    def __init__(self, welcome: str) -> None:
        self._welcome = welcome
        self._before = CellSnapshot()
        self._late: set[str] = set()
        self._stuck: set[str] = set()

    def report(self, snapshot: CellSnapshot) -> list[str]:
        """Return the lines for what has changed since the last call."""
        before = self._before
        now = replace(snapshot)
        if now.status is None or (before.status is None and now.status.mode is Mode.STARTING):
            return []
        self._before = now
        lines: list[str] = []
        if now.book and now.book is not before.book:
            lines += corrections(before.book, now.book)
            lines += order_changes(before.book, now.book)
            lines += worker_changes(before.book, now.book)
            lines += hand_overs(before.book, now.book)
        if now.book and now.outlook and (now.outlook is not before.outlook or not before.book):
            lines += self._forecast_changes(now.book, now.outlook)
        if now.stock and now.stock is not before.stock:
            lines += supply_changes(before.stock, now.stock)
        if now.status is not before.status:
            lines += status_changes(before.status, now.status)
        return ([] if before.status else [self._welcome]) + [f"  {line}" for line in lines]

    def _forecast_changes(self, book: BookState, outlook: Outlook) -> Iterator[str]:
        """Yield a line when an order is first forecast to be late, and when it gets stuck."""
        ended = {order.id for order in book.orders if order.state.ended}
        stuck_before = self._stuck
        self._stuck = set()
        self._late &= {forecast.order for forecast in outlook.forecasts}
        for forecast in outlook.forecasts:
            if forecast.order in ended:
                continue
            if forecast.finish is None:
                self._stuck.add(forecast.order)
                if forecast.order not in stuck_before:
                    yield f"{forecast.order} cannot end. {forecast.reason}"
            elif forecast.lateness > 0 and forecast.order not in self._late:
                self._late.add(forecast.order)
                yield (
                    f"{forecast.order} is forecast to be {roughly(forecast.lateness)} late, "
                    f"at {book.clock.text(forecast.finish)}"
                )


def order_changes(before: BookState | None, after: BookState) -> Iterator[str]:
    """Yield a line for each order that has changed state, got further or begun to wait."""
    earlier = before.orders if before else ()
    known = {order.id: (order.state, order.waiting_for) for order in earlier}
    passed = {order.id: order.operations for order in earlier}
    total = after.open + after.done + after.cancelled + after.failed
    for order in sorted(after.orders, key=lambda order: order.revision):
        state, waiting_for = known.get(order.id, (None, None))
        if order.waiting_for and order.waiting_for != waiting_for:
            yield f"{order.id} waits for {order.waiting_for}"
        elif order.state is OrderState.DONE and before and state is not order.state:
            at = after.clock.past_text(order.worker_end or 0.0)
            by = f" by {order.worker}" if in_one_piece(order) and order.worker else ""
            short = f", short with {order.good} of {order.quantity}," if _is_short(order) else ""
            yield f"{order.id} is done{by}{short} at {at} [{after.done} of {total}]"
        elif order.state is OrderState.IN_PROGRESS and state not in (None, OrderState.QUEUED):
            pass  # It goes on, after scrap or a Done that was taken back.
        elif state is not order.state and (before or order.state in _AT_WORK):
            yield f"{order.id} {_state_text(order)}"
        if before and order.state is OrderState.IN_PROGRESS:
            yield from _milestones(order, {one.id: one.done for one in passed.get(order.id, ())})


def _is_short(order: Order) -> bool:
    return order.closed_short and order.good < order.quantity


def in_one_piece(order: Order) -> bool:
    """Return whether an order is one batch, with no operation but a pick and an assembly."""
    return order.batches == 1 and all(one.id in (PICK, ASSEMBLE) for one in order.operations)


def _milestones(order: Order, before: dict[str, int]) -> Iterator[str]:
    """Yield a line for an operation that all units have passed, and for each finished batch."""
    for one in order.operations:
        if before.get(one.id, 0) < one.done == order.quantity:
            yield f"{order.id} has passed {one.id}"
    done = min((one.done for one in order.operations), default=0)
    if done > min(before.values(), default=0):
        yield f"{order.id} has {done} of {order.quantity} done"


def _state_text(order: Order) -> str:
    match order.state:
        case OrderState.QUEUED:
            return f"is queued: {order.quantity} of {order.product}"
        case OrderState.PICKING:
            return f"is being picked by {order.cobot}: {order.quantity} of {order.product}"
        case OrderState.ASSEMBLING:
            return f"is being assembled by {order.worker}"
        case OrderState.IN_PROGRESS:
            batches = f", in {order.batches} batches" if order.batches > 1 else ""
            return f"has begun: {order.quantity} of {order.product}{batches}"
        case OrderState.FAILED:
            return "has failed"
        case state:
            return f"is {state.value}"


def worker_changes(before: BookState | None, after: BookState) -> Iterator[str]:
    """Yield a line for each worker, cobot or machine that has left or is back."""
    known = {worker.id: worker.away for worker in before.workers} if before else {}
    for worker in after.workers:
        if worker.away != known.get(worker.id):
            yield f"{worker.id} is {AWAY[worker.away] if worker.away else 'back'}"
    for device in sorted({*after.off_shift} ^ {*(before.off_shift if before else ())}):
        yield f"{device} is {AWAY[OFF_SHIFT] if device in after.off_shift else 'back'}"


def hand_overs(before: BookState | None, after: BookState) -> Iterator[str]:
    """Yield a line for each task that a colleague has taken over."""
    if before is None:
        return
    known = {(task.id, task.start) for task in before.tasks if task.earlier}
    for task in after.tasks:
        if task.earlier and (task.id, task.start) not in known:
            last = task.earlier[-1].worker
            if task.lead == last:
                yield f"{task.lead} goes on with {task.words}"
            else:
                yield f"{task.lead} takes over {task.words} from {last or 'a colleague'}"


def pace_names(paces: Sequence[Pace]) -> list[str]:
    """Return what each pace is for. Where all are for `assemble`, the product is enough."""
    plain = all(pace.operation == ASSEMBLE for pace in paces)
    return [pace.product if plain else f"{pace.operation} {pace.product}" for pace in paces]


def learned_paces(paces: Sequence[Pace], most: int = FEW_PACES) -> str:
    """Return the paces with the most samples, and how many others have been learned."""
    learned = [pair for pair in zip(pace_names(paces), paces, strict=True) if pair[1].samples]
    chief = sorted(learned, key=lambda pair: -pair[1].samples)[:most]
    text = ", ".join(
        f"{name} {one.unit_time:.1f} s" for name, one in learned if (name, one) in chief
    )
    return f"{text} and {len(learned) - most} more" if len(learned) > most else text


def fetched(trip: Trip) -> list[str]:
    """Return the boxes that a trip loads."""
    return [step.box for step in trip.steps if step.action is StepAction.LOAD_FULL]


def supply_changes(before: Stock | None, after: Stock) -> Iterator[str]:
    """Yield a line for each box requested or refilled, load carried, and MAU sent to charge."""
    known = {trip.id: fetched(trip) for trip in before.trips} if before else {}
    boxes = {box.id: box for box in after.boxes}
    for trip in after.trips:
        if trip.id not in known and trip.steps[-1].action is StepAction.CHARGE:
            yield f"{trip.mau} goes to charge"
        for box in (boxes[name] for name in fetched(trip) if name not in known.get(trip.id, ())):
            yield f"{trip.mau} fetches {box.part} for {box.station}, which has {box.quantity} left"
    were_open = {one.id for one in before.transports if one.is_open} if before else ()
    for one in after.transports:
        if one.id in were_open and one.mau and not one.is_open:
            yield f"{one.mau} has carried {one.words}"
    for old in before.boxes if before else ():
        if (new := boxes.get(old.id, old)).quantity > old.quantity:
            yield f"{new.station} is refilled with {new.part}: {new.quantity} in the box"


def status_changes(before: CellStatus | None, after: CellStatus) -> Iterator[str]:
    """Yield a line for a change of mode and for each new alert."""
    if before and after.mode is not before.mode and Mode.STARTING not in (before.mode, after.mode):
        yield f"The cell's mode is now {after.mode.value}."
    for alert in after.alerts:
        if not (before and alert in before.alerts):
            yield f"ALERT: {alert.message}"


def summary(book: BookState, stock: Stock | None) -> dict[str, object]:
    """Return the figures for the end of a run."""
    return {
        "done": book.done,
        "cancelled": book.cancelled,
        "failed": book.failed,
        "open": book.open,
        "late": book.late,
        "good": book.units,
        "scrap": book.scrap,
        "makespan": max((order.worker_end or 0.0 for order in book.orders), default=0.0),
        "deliveries": stock.deliveries if stock else 0,
    }


def summary_lines(book: BookState, stock: Stock | None) -> Iterator[str]:
    """Yield the closing summary."""
    if book.workers or book.devices:
        counts = "{done} done ({late} late), {cancelled} cancelled, {failed} failed, {open} open"
        yield f"Orders: {counts.format(**summary(book, stock))}."
    if book.scrap:
        yield f"Units: {book.units} good, {book.scrap} scrap."
    for line in stock.lines if stock else ():
        yield f"{line.id} has begun {line.cycles} cycles."
    if ends := [order.worker_end for order in book.orders if order.worker_end]:
        unit = "" if book.dated else " of cell time"
        yield f"The last one was done at {book.clock.past_text(max(ends))}{unit}."
    if stock:
        yield f"Boxes refilled by MAUs: {stock.deliveries}."
    for worker in book.workers:
        if worker.finished:
            paces = learned_paces(worker.paces)
            learned = f"; learned time per unit: {paces}" if paces else ""
            yield f"{worker.id} finished {worker.finished}{learned}."
