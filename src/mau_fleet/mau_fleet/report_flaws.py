"""Why a report to the fleet cannot be right, as opposed to being late or repeated."""

import re

from cell_model.errors import quote
from cell_model.state.supply import LineProgress, TripProgress
from mau_fleet.fleet import MOST_CYCLES_AT_ONCE
from mau_fleet.inventory.ledger import Ledger

_SKEW = 60.0
"""Wall seconds by which another node's time may be ahead."""


def trip_flaw(ledger: Ledger, news: TripProgress) -> str | None:
    """Return what is wrong with the progress of a trip, if anything is."""
    if trip := ledger.trips.get(news.trip):
        fits = news.done <= len(trip.steps)
        return None if fits else f"{quote(trip.id)} does not have {news.done} steps"
    number = re.fullmatch("trip-([0-9]{1,15})", news.trip)
    has_ended = number and int(number[1]) <= ledger.trips_planned
    return None if has_ended else f"there is no trip {quote(news.trip)}"


def line_flaw(ledger: Ledger, news: LineProgress, now: float, speed: float) -> str | None:
    """Return what is wrong with the progress of a line, if anything is."""
    if news.cycles - ledger.lines.get(news.line, (0,))[0] > MOST_CYCLES_AT_ONCE:
        return f"{quote(news.line)} cannot have begun {news.cycles} cycles"
    if not 0 <= news.began_at <= now + _SKEW * speed:
        return f"began_at is {news.began_at:g}, which is no cell time so far"
    return None
