"""What each cobot, worker, line and MAU did when."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum

from cell_model.state.utilisation import USEFUL, Activity, utilisation
from cell_twin.sim.clock import Clock

DETAIL = 86400.0
"""Seconds for which each span of a plant with lines is kept. Later, only totals are."""


class Kind(str, Enum):
    """The kinds of resource."""

    COBOT = "cobot"
    WORKER = "worker"
    LINE = "line"
    MAU = "mau"


_ENDS_BY_ITSELF = USEFUL | {Activity.CHARGING, Activity.CHANGEOVER, Activity.FAILED_PICK}


@dataclass(frozen=True)
class Span:
    """A stretch of one activity. `subject` is the part waited for, or the box of a trip."""

    start: float
    end: float
    activity: Activity
    order: str | None = None
    subject: str | None = None


@dataclass(frozen=True)
class Resource:
    """One cobot, worker, line or MAU. The `totals` cover the run, and the spans may end early."""

    id: str
    kind: Kind
    spans: tuple[Span, ...]
    totals: Mapping[Activity, float]

    def seconds(self) -> dict[Activity, float]:
        """Return the time spent on each activity that occurred."""
        return {one: self.totals[one] for one in Activity if self.totals.get(one, 0.0) > 0}

    def use(self) -> float:
        """Return its utilisation over the run."""
        return utilisation(self.seconds())


class Track:
    """Notes one resource's activities as they change: as spans up to `detail`, then as totals."""

    def __init__(self, clock: Clock, name: str, kind: Kind, detail: float = math.inf) -> None:
        self._clock, self._name, self._kind, self._detail = clock, name, kind, detail
        self._spans: list[Span] = []
        self._later: dict[Activity, float] = defaultdict(float)
        self._since = self._worked_until = 0.0
        self._doing: tuple[Activity, str | None, str | None] = (Activity.IDLE, None, None)
        self._rest = Activity.IDLE

    @property
    def working(self) -> bool:
        """Whether the resource is at something that will end by itself."""
        return self._doing[0] in _ENDS_BY_ITSELF

    @property
    def worked_until(self) -> float:
        """When it was last `working`."""
        return self._clock.now if self.working else self._worked_until

    def enter(
        self, activity: Activity, order: str | None = None, subject: str | None = None
    ) -> None:
        """Note what the resource does from now on."""
        self.enter_at(self._clock.now, activity, order, subject)

    def enter_at(
        self, now: float, activity: Activity, order: str | None, subject: str | None
    ) -> None:
        """Note what the resource has done since a time, which follows all that it has noted."""
        doing = (self._rest if activity is Activity.IDLE else activity, order, subject)
        if self._doing[0] in _ENDS_BY_ITSELF:
            self._worked_until = now
        if self._since >= self._detail:
            self._later[self._doing[0]] += now - self._since
            self._since = now
        elif doing == self._doing:
            return
        elif now > self._since:
            self._spans.append(Span(self._since, now, *self._doing))
            self._since = now
        elif (
            self._spans and ((last := self._spans[-1]).activity, last.order, last.subject) == doing
        ):
            self._since = self._spans.pop().start
        self._doing = doing

    def set_off_shift(self, *, off_shift: bool) -> None:
        """From now on, note idle time as off shift, or no longer."""
        before, self._rest = self._rest, Activity.OFF_SHIFT if off_shift else Activity.IDLE
        if before is not self._rest and self._doing[0] is before:
            self.enter(Activity.IDLE)

    def until(self, end: float) -> Resource:
        """Return the record up to a time."""
        spans = _cut((*self._spans, Span(self._since, end, *self._doing)), end)
        totals = sum_spans(spans)
        for activity, seconds in self._later.items():
            totals[activity] += seconds
        return Resource(self._name, self._kind, _cut(spans, self._detail), totals)


def sum_spans(spans: Iterable[Span]) -> dict[Activity, float]:
    """Return the seconds of each activity, and 0 for any other."""
    totals: dict[Activity, float] = defaultdict(float)
    for span in spans:
        totals[span.activity] += span.end - span.start
    return totals


def _cut(spans: tuple[Span, ...], end: float) -> tuple[Span, ...]:
    return tuple(s if s.end <= end else replace(s, end=end) for s in spans if s.start < end)
