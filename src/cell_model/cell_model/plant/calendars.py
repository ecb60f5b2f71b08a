"""When a worker, cobot or MAU works: its shifts, less holidays and absences."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from cell_model.plant.fields import Id, Section
from cell_model.plant.shifts import Shift, Span, without
from cell_model.plant.time_off import DaysOff, TimeOff
from cell_model.times import WallClock

_NEVER: Span = (math.inf, math.inf)


class Resource(Section):
    """Someone or something that works in its `shifts`, or at any time if it has none."""

    id: Id
    shifts: Annotated[tuple[Id, ...] | None, Field(min_length=1)] = None
    absences: tuple[TimeOff, ...] = ()


class Calendar:
    """One resource's working time. Without `shifts`, it works around the clock."""

    def __init__(self, shifts: Sequence[Shift] | None, time_off: Sequence[TimeOff] = ()) -> None:
        self.shifts = shifts
        self.time_off = time_off
        self.always = shifts is None and not time_off
        self._days_off = DaysOff(time_off)
        self._partial_time_off = [one for one in time_off if shifts is None or not one.whole_days]

    def spans(self, after: float, clock: WallClock) -> Iterator[Span]:
        """Yield the spans of work from a cell time on, in order and perhaps without end.

        One span may begin where the last has ended.
        """
        gaps = sorted(gap for one in self._partial_time_off if (gap := one.span(clock))[1] > after)
        for start, end in gaps:
            if start <= after:
                after = max(after, end)
        if self.shifts is None:
            return without([(after, math.inf)], gaps)
        shifts = (shift.spans(after, clock, self._days_off) for shift in self.shifts)
        return without(union(shifts, after), gaps)

    def without_breaks(self) -> "Calendar":
        """Return the calendar without its shifts' breaks, to tell a break from a shift's end."""
        shifts = self.shifts and [shift.changed(breaks=()) for shift in self.shifts]
        return Calendar(shifts, self.time_off)


def union(calendars: Iterable[Iterator[Span]], after: float) -> Iterator[Span]:
    """Merge the spans of several calendars, from `after` on, into spans that do not overlap."""
    reached = after
    for start, end in heapq.merge(*calendars):
        if end > reached:
            yield max(start, reached), end
            reached = end
        if reached == math.inf:
            return


class Roster:
    """Tracks who is on shift, and caches each one's current span. Time must not run backwards."""

    def __init__(self, calendars: Mapping[str, Calendar], clock: WallClock) -> None:
        self._calendars = {name: one for name, one in calendars.items() if not one.always}
        self.clock = clock
        self._spans: dict[str, Span] = {}

    def off_shift(self, now: float) -> list[str]:
        """Return who does not work now."""
        return [name for name in self._calendars if self._span(name, now)[0] > now]

    def without_shifts(self, now: float) -> list[str]:
        """Return who will never work again."""
        return [name for name in self._calendars if self._span(name, now)[0] == math.inf]

    def next_change(self, now: float) -> float:
        """Return when someone next begins or stops work, or infinity."""
        spans = (self._span(name, now) for name in self._calendars)
        return min((end if start <= now else start for start, end in spans), default=math.inf)

    def _span(self, name: str, now: float) -> Span:
        if name not in self._spans or self._spans[name][1] <= now:
            self._spans[name] = next(self._calendars[name].spans(now, self.clock), _NEVER)
        return self._spans[name]
