"""What each cobot, machine, worker, line and MAU did when."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum

from cell_model.state.utilisation import (
    IDLE,
    USEFUL,
    Activity,
    Span,
    Step,
    sum_spans,
    utilisation,
)
from cell_twin.sim.clock import Clock

DETAIL = 86400.0
"""For a plant with lines, the seconds for which every span is kept. Later, only totals are."""


class Kind(str, Enum):
    """The kinds of resource."""

    COBOT = "cobot"
    MACHINE = "machine"
    WORKER = "worker"
    LINE = "line"
    MAU = "mau"


_ENDS_BY_ITSELF = USEFUL | {
    Activity.CHARGING,
    Activity.CHANGEOVER,
    Activity.FAILED_PICK,
    Activity.BROKEN_DOWN,
}


@dataclass(frozen=True)
class Resource:
    """One row of the timeline. The `totals` cover the run, and the spans may end early."""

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
    """Records one resource's activities: as spans up to the time `detail`, then only as totals."""

    def __init__(self, clock: Clock, name: str, kind: Kind, detail: float = math.inf) -> None:
        self._clock = clock
        self._name = name
        self._kind = kind
        self._detail = detail
        self._spans: list[Span] = []
        self._totals_after_detail: dict[Activity, float] = defaultdict(float)
        self._since = 0.0
        self._worked_until = 0.0
        self._doing = IDLE
        self._idle_as = Activity.IDLE

    @property
    def working(self) -> bool:
        """Whether the current activity will end without outside help."""
        return self._doing[0] in _ENDS_BY_ITSELF

    @property
    def worked_until(self) -> float:
        """When it was last `working`."""
        return self._clock.now if self.working else self._worked_until

    def enter(
        self, activity: Activity, order: str | None = None, subject: str | None = None
    ) -> None:
        """Record what the resource does from now on."""
        self.enter_at(self._clock.now, activity, order, subject)

    def enter_at(
        self,
        now: float,
        activity: Activity,
        order: str | None,
        subject: str | None,
        step: Step | None = None,
    ) -> None:
        """Record what the resource does from a time on, which is not before its last change."""
        doing = (self._idle_as if activity is Activity.IDLE else activity, order, subject, step)
        if self._doing[0] in _ENDS_BY_ITSELF:
            self._worked_until = now
        if self._since >= self._detail:
            self._totals_after_detail[self._doing[0]] += now - self._since
            self._since = now
        elif doing == self._doing:
            return
        elif now > self._since:
            self._spans.append(Span(self._since, now, *self._doing))
            self._since = now
        elif (
            self._spans
            and ((last := self._spans[-1]).activity, last.order, last.subject, last.step) == doing
        ):
            self._since = self._spans.pop().start
        self._doing = doing

    def set_off_shift(self, *, off_shift: bool) -> None:
        """Begin or stop recording idle time as time off shift."""
        before = self._idle_as
        self._idle_as = Activity.OFF_SHIFT if off_shift else Activity.IDLE
        if before is not self._idle_as and self._doing[0] is before:
            self.enter(Activity.IDLE)

    def until(self, end: float) -> Resource:
        """Return the record up to a time."""
        spans = _cut((*self._spans, Span(self._since, end, *self._doing)), end)
        totals = sum_spans(spans)
        for activity, seconds in self._totals_after_detail.items():
            totals[activity] += seconds
        return Resource(self._name, self._kind, _cut(spans, self._detail), totals)


def _cut(spans: tuple[Span, ...], end: float) -> tuple[Span, ...]:
    return tuple(s if s.end <= end else replace(s, end=end) for s in spans if s.start < end)
