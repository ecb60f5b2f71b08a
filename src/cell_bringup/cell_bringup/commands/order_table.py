"""The orders and their forecasts as `cell order list` prints them."""

from collections.abc import Mapping, Sequence

from cell_bringup.commands.output import print_table, say
from cell_model.forecast import Forecast
from cell_model.orders import Order
from cell_model.times import clock_face, roughly

_HEADER = ("id", "product", "units", "priority", "state", "worker")
_TIMES = ("due", "finish", "80% range", "late")


def print_orders(orders: Sequence[Order], forecasts: Mapping[str, Forecast]) -> None:
    """Print a table and, since sentences would not fit in it, the reasons below."""
    rows = [(order, forecasts.get(order.id)) for order in orders]
    print_table(_HEADER + _TIMES, (_work(*row) + _times(*row) for row in rows))
    notes = [f"{order.id}: {note}" for order, forecast in rows if (note := _note(order, forecast))]
    if notes:
        say("\n".join(["", *notes]))


def _work(order: Order, forecast: Forecast | None) -> tuple[object, ...]:
    planned = f"({forecast.worker})" if forecast and forecast.worker else None
    worker = order.worker or planned
    return order.id, order.product, order.quantity, order.priority, order.state.value, worker


def _times(order: Order, forecast: Forecast | None) -> tuple[object, ...]:
    due = None if order.due is None else clock_face(order.due)
    finish = forecast.finish if forecast else order.worker_end
    if finish is None:
        return due, "never" if forecast else None, None, None
    interval = None
    if forecast and forecast.earliest is not None and forecast.latest is not None:
        interval = f"{clock_face(forecast.earliest)}-{clock_face(forecast.latest)}"
    late = roughly(finish - order.due) if order.due is not None and finish > order.due else None
    return due, clock_face(finish), interval, late


def _note(order: Order, forecast: Forecast | None) -> str | None:
    if forecast:
        return forecast.reason
    return f"It waits for {order.waiting_for}." if order.waiting_for else order.reason
