"""Round values to put on an axis, and how cell time is written there."""

import math

from cell_model.times import DAY, clock_face
from cell_twin.sim.scenario import Scenario

_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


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


class TimeAxis:
    """Formats cell time: as a date and time if the run has a start, and otherwise as h:mm:ss."""

    def __init__(self, scenario: Scenario, end: float) -> None:
        self.end = end or 1.0
        self._clock = scenario.clock
        self._start = scenario.local_start if self._clock.has_date(end) else None

    def exact(self, time: float, as_of: float | None = None) -> str:
        """Return a time to the second, by the clock as it was set then or `as_of` another time."""
        return self._clock.as_of(time if as_of is None else as_of).text(time)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return up to about `most` round times of the run, with their labels."""
        step = time_step(self.end / most)
        if self._start is None:
            times = multiples(step, 0, self.end)
            return [(t, f"{t / DAY:,.0f} d" if step >= DAY else clock_face(t)) for t in times]
        since_midnight = self._start.hour * 3600 + self._start.minute * 60 + self._start.second
        form = "%H:%M:%S" if step < 60 else "%H:%M"
        if since_midnight + self.end > DAY:
            form = f"%a {form}" if step < DAY else "%d %b" if self.end < 300 * DAY else "%Y-%m-%d"
        rounded = multiples(step, since_midnight, since_midnight + self.end)
        times = [time - since_midnight for time in rounded]
        return [(time, f"{self._clock.as_of(time).date(time):{form}}") for time in times]
