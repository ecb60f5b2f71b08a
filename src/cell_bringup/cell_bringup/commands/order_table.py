"""Orders as `cell order list` prints them, and differences as `cell order import` does."""

from collections.abc import Mapping, Sequence

from cell_bringup.commands.output import format_table, print_table, say
from cell_model.state.forecast import Forecast
from cell_model.state.order_changes import Difference
from cell_model.state.orders import BookState, Order, details_text, lateness
from cell_model.times import WallClock, roughly

_HEADER = ("id", "product", "units", "priority", "state", "worker")
_TIMES = ("due", "finish", "80% range", "late")
_LONGEST_VALUE = 40


def print_orders(book: BookState, forecasts: Mapping[str, Forecast]) -> None:
    """Print a table and, since sentences would not fit in it, the reasons and details below."""
    rows = [(order, forecasts.get(order.id)) for order in book.orders]
    print_table(_HEADER + _TIMES, (_work(*row) + _times(*row, book.clock) for row in rows))
    notes = [f"{order.id}: {note}" for order, forecast in rows if (note := _note(order, forecast))]
    details = [f"{order.id}: {details_text(order.details)}" for order, _ in rows if order.details]
    for lines in (notes, details):
        if lines:
            say("", *lines)


def print_differences(differences: Sequence[Difference], *, update: bool) -> None:
    """Print what a list and the cell disagree on, and how to apply it if that was not asked for."""
    if not differences:
        return
    rows = [
        (one.order, one.field, _shortened(one.stored), _shortened(one.listed), _remark(one))
        for one in differences
    ]
    say("", format_table(("order", "field", "in the cell", "in the list", ""), rows, left=5), "")
    if any(one.blocks for one in differences):
        say("An update is refused while the list has a quantity that comes too late.")
    elif not update and not all(one.obstacle for one in differences):
        say("To apply these, import it again with --update.")


def _shortened(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else value[: _LONGEST_VALUE - 1] + "…"


def _remark(difference: Difference) -> str:
    if not difference.obstacle:
        return ""
    return f"{'too late' if difference.blocks else 'stays'}: {difference.obstacle}"


def _work(order: Order, forecast: Forecast | None) -> tuple[object, ...]:
    planned = f"({forecast.worker})" if forecast and forecast.worker else None
    worker = order.worker or planned
    return order.id, order.product, order.quantity, order.priority, order.state.value, worker


def _times(order: Order, forecast: Forecast | None, clock: WallClock) -> tuple[object, ...]:
    clock = clock if order.ended_at is None else clock.as_of(order.ended_at)
    due = None if order.due is None else clock.text(order.due)
    finish = forecast.finish if forecast else order.worker_end
    if finish is None:
        return due, "never" if forecast else None, None, None
    shown, interval = clock.text(finish), None
    if forecast and forecast.earliest is not None and forecast.latest is not None:
        day = shown[: shown.find(" ") + 1]
        ends = (clock.text(at).removeprefix(day) for at in (forecast.earliest, forecast.latest))
        interval = (" to " if day else "-").join(ends)
    late = lateness(order.due, finish)
    return due, shown, interval, roughly(late) if late else None


def _note(order: Order, forecast: Forecast | None) -> str | None:
    if forecast:
        return forecast.reason
    return f"It waits for {order.waiting_for}." if order.waiting_for else order.reason
