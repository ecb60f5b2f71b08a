"""The scheduler's forecasts as they are shown to people."""

from dataclasses import replace

from cell_model.state.forecast import Forecast, Outlook
from cell_model.state.orders import BookState, lateness


def standing_forecasts(book: BookState, outlook: Outlook | None, now: float) -> list[Forecast]:
    """Return the forecasts of the orders that are still open, with no finish before `now`.

    They keep the plan's order. A new order may have none yet.
    """
    dues = {order.id: order.due for order in book.orders if not order.state.ended}
    planned = outlook.forecasts if outlook else ()
    return [_as_of(each, dues[each.order], now) for each in planned if each.order in dues]


def _as_of(planned: Forecast, due: float | None, now: float) -> Forecast:
    forecast = planned.at(now)
    if forecast.finish is None or forecast.finish == planned.finish:
        return forecast
    return replace(forecast, lateness=lateness(due, forecast.finish))
