"""Round values to put on an axis, and how cell time is written there."""

import math
from datetime import datetime, timedelta

from cell_model.shifts import DAY
from cell_model.times import clock_face
from cell_twin.scenario import Scenario

_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_CALENDAR_REACH = 1e11
"""Seconds of cell time that still have a date."""


def number_step(least: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is `least` or more."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def time_step(least: float) -> float:
    """Return the smallest round duration that is `least` or more."""
    return next((s for s in _TIME_STEPS if s >= least), 0) or DAY * number_step(max(1, least / DAY))


def multiples(step: float, low: float, high: float) -> list[float]:
    """Return the multiples of a step in a range."""
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Times:
    """Writes cell time as the time of day if the run has a start, and otherwise as h:mm:ss."""

    def __init__(self, scenario: Scenario, end: float) -> None:
        self.end = end or 1.0
        self._start = scenario.start if end < _CALENDAR_REACH else None

    def exact(self, time: float) -> str:
        """Return a time to the second."""
        if self._start is None or time >= _CALENDAR_REACH:
            return clock_face(time)
        date = self._date(time)
        if time < DAY and date.date() == self._start.date():
            return f"{date:%H:%M:%S}"
        return f"{date:%a %H:%M:%S}" if time < 6 * DAY else f"{date:%Y-%m-%d %H:%M:%S}"

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return up to about `most` round times of the run, with their labels."""
        step = time_step(self.end / most)
        if self._start is None:
            times = multiples(step, 0, self.end)
            return [(t, f"{t / DAY:,.0f} d" if step >= DAY else clock_face(t)) for t in times]
        late = self._start.hour * 3600 + self._start.minute * 60 + self._start.second
        form = "%H:%M:%S" if step < 60 else "%H:%M"
        if late + self.end > DAY:
            form = f"%a {form}" if step < DAY else "%d %b" if self.end < 300 * DAY else "%Y-%m-%d"
        times = [time - late for time in multiples(step, late, late + self.end)]
        return [(time, f"{self._date(time):{form}}") for time in times]

    def _date(self, time: float) -> datetime:
        assert self._start is not None
        # By way of Unix time, so that the hour is right after the clocks have changed.
        moment = self._start.astimezone() + timedelta(seconds=round(time))
        return moment.astimezone(self._start.tzinfo)
