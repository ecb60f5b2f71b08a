"""How fast a battery really drains, from its MAU's reports."""

_UNMEASURED = 2.0
"""How many times as fast as stated a battery is assumed to drain, until that is measured."""

_MEASURED_AFTER = 5.0
_FORGOTTEN_AFTER = 3600.0
"""Seconds of work after which the measured drain is used, and after which its weight is halved."""

_FINEST_STEP = 0.01
"""The least by which a real gauge is taken to jump."""


class Drain:
    """A real gauge moves in steps, so what it has dropped by is known only to within one step.

    The estimate is the assumed drain, moved just as far as the readings demand.
    """

    def __init__(self, runtime: float) -> None:
        self._assumed = _UNMEASURED / runtime
        self._last: tuple[float, float] | None = None
        """The time and the level of the last report, if the MAU has been at work since."""
        self._seconds = 0.0
        self._drop = 0.0
        self._has_steps = False
        self._step = _FINEST_STEP

    @property
    def rate(self) -> float:
        """The share of a full charge that a second of work takes."""
        if self._seconds < _MEASURED_AFTER or self._drop <= 0:
            return self._assumed
        doubt = self._step if self._has_steps else 0.0
        least, most = (self._drop - doubt) / self._seconds, (self._drop + doubt) / self._seconds
        return min(max(self._assumed, least), most)

    def read(self, now: float, level: float, *, draining: bool) -> None:
        """Take in a report."""
        if self._last:
            since, before = self._last
            kept = 0.5 if self._seconds > _FORGOTTEN_AFTER else 1.0
            self._seconds = self._seconds * kept + now - since
            self._drop = self._drop * kept + before - level
            self._has_steps |= now > since and level == before > 0
            self._step = max(self._step, abs(before - level))
        self._last = (now, level) if draining else None
