"""Which MAUs are off shift, and when all of them next are."""

import math
from itertools import islice

from cell_model.plant.calendars import Roster, union
from cell_model.plant.plant import Plant
from cell_model.plant.shifts import Span
from cell_model.times import WallClock

_MOST_SPANS = 100


class MauShifts:
    """Until the cell's epoch is known, a MAU that has a calendar counts as off shift."""

    def __init__(self, plant: Plant) -> None:
        self._calendars, self._timezone = plant.mau_calendars, plant.timezone
        self._with_calendar = [mau for mau, one in self._calendars.items() if not one.always]
        self.clock: WallClock | None = None
        self._roster: Roster | None = None
        self._gap: Span | None = None

    def set_epoch(self, epoch: float) -> None:
        """Take the Unix time of cell time 0."""
        if self.clock is None or self.clock.epoch != epoch:
            self.clock = WallClock(epoch, self._timezone)
            self._roster = Roster(self._calendars, self.clock) if self._with_calendar else None
            self._gap = None

    def off_shift(self, now: float) -> list[str]:
        """Return the MAUs that may get no new trip."""
        return self._roster.off_shift(now) if self._roster else self._with_calendar

    def next_change(self, now: float) -> float:
        """Return when the next shift starts or ends, or infinity."""
        return self._roster.next_change(now) if self._roster else math.inf

    def next_gap(self, now: float) -> Span | None:
        """Return the present or next time in which no MAU works, if there is one."""
        if self._roster is None or len(self._with_calendar) < len(self._calendars):
            return None
        if self._gap is None or self._gap[1] <= now:
            clock, covered = self._roster.clock, now
            spans = union((one.spans(now, clock) for one in self._calendars.values()), now)
            for start, end in islice(spans, _MOST_SPANS):
                if start > covered:
                    self._gap = (covered, start)
                    break
                covered = end
            else:
                self._gap = (covered, covered if any(spans) else math.inf)
        return self._gap
