"""The unannounced breaks that a simulated worker acts out."""

import math
from collections.abc import Sequence


class Breaks:
    """Which leaving or return the scheduler has yet to hear of.

    Each is reported until it is confirmed, and then no more, so that Break and Back on a
    simulated worker's page hold until their next break begins or ends.
    """

    def __init__(self, spans: Sequence[tuple[float, float]]) -> None:
        self._spans = spans
        self._confirmed: bool | None = None

    def began_at(self, now: float) -> float | None:
        """Return the start of the break that is on, if one is."""
        return next((start for start, end in self._spans if start <= now < end), None)

    def take_news(self, now: float) -> bool | None:
        """Return whether the worker is away, or None if the scheduler knows."""
        away = self.began_at(now) is not None
        if not self._spans or now < self._spans[0][0] or away == self._confirmed:
            return None
        # The report may arrive although its answer does not.
        self._confirmed = None
        return away

    def confirm(self, *, away: bool) -> None:
        """Note what the scheduler has stored."""
        self._confirmed = away

    def next_change(self, now: float) -> float:
        """Return when a break next begins or ends."""
        return min((time for span in self._spans for time in span if time > now), default=math.inf)
