"""The scheduler's forecasts as they are shown to people."""

from dataclasses import replace

from cell_model.state.forecast import Forecast, Outlook, PlannedTask
from cell_model.state.orders import BookState, lateness


def standing_forecasts(book: BookState, outlook: Outlook | None, now: float) -> list[Forecast]:
    """Return the forecasts of the orders that are still open, with no finish before `now`.

    They keep the plan's order. A new order may have none yet.
    """
    dues = {order.id: order.due for order in book.orders if not order.state.ended}
    planned = outlook.forecasts if outlook else ()
    return [_as_of(each, dues[each.order], now) for each in planned if each.order in dues]


def standing_plan(book: BookState, outlook: Outlook | None) -> list[PlannedTask]:
    """Return the planned tasks, without those that the book has ended since the plan was made."""
    open_orders = {order.id for order in book.orders if not order.state.ended}
    finished = {task.id for task in book.tasks if task.finished}
    planned = outlook.tasks if outlook else ()
    return [task for task in planned if task.order in open_orders and task.id not in finished]


def _as_of(planned: Forecast, due: float | None, now: float) -> Forecast:
    forecast = planned.at(now)
    if forecast.finish is None or forecast.finish == planned.finish:
        return forecast
    return replace(forecast, lateness=lateness(due, forecast.finish))
