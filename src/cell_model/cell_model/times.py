"""Cell time as dates, and how times are written for people."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

DAY = 86400.0

Moment = float | datetime
"""Seconds from the start, or a date and time, which is the plant's unless it has an offset."""

_LAST_DATED = 1e11
"""The last cell time that is shown as a date."""


@dataclass(frozen=True)
class ClockCorrection:
    """The wall clock was corrected at cell time `time`. Until then, `epoch` applied."""

    time: float
    epoch: float


@dataclass(frozen=True)
class WallClock:
    """Turns cell time into the plant's dates and back. `epoch` is the Unix time of cell time 0.

    Without a `timezone`, the machine's applies. People read dates if `dated`, and otherwise the
    time since the start.
    """

    epoch: float
    timezone: str | None = None
    dated: bool = False
    corrections: tuple[ClockCorrection, ...] = ()

    def cell_time(self, moment: Moment, start: float = 0.0) -> float:
        """Return a moment in cell time. A duration counts from `start`."""
        if not isinstance(moment, datetime):
            return start + moment
        if moment.tzinfo is None and self.timezone:
            moment = moment.replace(tzinfo=ZoneInfo(self.timezone))
        return round(moment.timestamp() - self.epoch, 3)

    def date(self, seconds: float) -> datetime:
        """Return what the plant's clocks show at a cell time, to the second."""
        zone = ZoneInfo(self.timezone) if self.timezone else None
        return datetime.fromtimestamp(round(self.epoch + seconds), zone).replace(tzinfo=None)

    def as_of(self, seconds: float) -> "WallClock":
        """Return the clock as it was set at a past cell time, before later corrections."""
        for correction in self.corrections:
            if seconds < correction.time:
                return replace(self, epoch=correction.epoch, corrections=())
        return self

    def same_date(self, seconds: float, as_of: float) -> float:
        """Convert a cell time that was entered at time `as_of`, so that it keeps its date."""
        return seconds + self.as_of(as_of).epoch - self.epoch

    def past_cell_time(self, moment: Moment) -> float:
        """Return the cell time at which the clock last showed a moment, or else passed it."""
        if not isinstance(moment, datetime):
            return moment
        found = self.cell_time(moment)
        for correction in reversed(self.corrections):
            if found >= correction.time:
                break
            # A date that the correction skipped was passed at that moment.
            found = min(correction.time, replace(self, epoch=correction.epoch).cell_time(moment))
        return found

    def has_date(self, seconds: float) -> bool:
        """Return whether people read a cell time as a date."""
        return self.dated and seconds < _LAST_DATED

    def text(self, seconds: float) -> str:
        """Return a cell time as people read it."""
        if self.has_date(seconds):
            return f"{self.date(seconds):%Y-%m-%d %H:%M:%S}"
        return clock_face(seconds)

    def past_text(self, seconds: float) -> str:
        """Return when something happened, as the clock showed it then."""
        return self.as_of(seconds).text(seconds)


@cache
def machine_timezone() -> str | None:
    """Return the IANA name of this machine's time zone, or None if it has none."""
    setting = os.environ.get("TZ", "").removeprefix(":") or "/etc/localtime"
    if setting.startswith("/"):
        setting = str(Path(setting).resolve()).partition("/zoneinfo/")[2]
    with suppress(KeyError, ValueError, OSError):
        # In a container, the file behind the name may be another zone's.
        offset = datetime.now(ZoneInfo(setting)).utcoffset()
        if offset is not None and offset.total_seconds() == time.localtime().tm_gmtoff:
            return setting
    return None


def clock_face(seconds: float) -> str:
    """Return cell time as h:mm:ss."""
    minutes, second = divmod(round(abs(seconds)), 60)
    sign = "-" if seconds <= -0.5 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{second:02}"


def roughly(seconds: float) -> str:
    """Return a duration in the one unit that suits it."""
    if seconds < 120:
        return f"{max(1, round(seconds))} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 2 * DAY else f"{seconds / DAY:.1f} days"
