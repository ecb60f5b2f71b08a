"""What each cobot, worker and MAU did when."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import Enum

from cell_twin.clock import Clock


class Kind(str, Enum):
    """The kinds of resource."""

    COBOT = "cobot"
    WORKER = "worker"
    MAU = "mau"


class Activity(str, Enum):
    """What a resource spends time on."""

    PICKING = "picking"
    ASSEMBLING = "assembling"
    DRIVING = "driving"
    HANDLING = "handling"
    CHANGEOVER = "changeover"
    FAILED_PICK = "failed_pick"
    WAITING_FOR_PARTS = "waiting_for_parts"
    WAITING_FOR_LANES = "waiting_for_lanes"
    IDLE = "idle"
    BREAK = "break"
    OFF_SHIFT = "off_shift"


ON_ORDERS = frozenset({Activity.PICKING, Activity.ASSEMBLING})
USEFUL = ON_ORDERS | {Activity.DRIVING, Activity.HANDLING}
AWAY = frozenset({Activity.BREAK, Activity.OFF_SHIFT})
_ENDS_BY_ITSELF = USEFUL | {Activity.CHANGEOVER, Activity.FAILED_PICK}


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
    """One cobot, worker or MAU, with spans that cover the run without gap or overlap."""

    id: str
    kind: Kind
    spans: tuple[Span, ...]

    def seconds(self) -> dict[Activity, float]:
        """Return the time spent on each activity that occurred."""
        spent: dict[Activity, float] = defaultdict(float)
        for span in self.spans:
            spent[span.activity] += span.end - span.start
        return {activity: spent[activity] for activity in Activity if activity in spent}

    def use(self) -> float:
        """Return the share of useful work in the time that the resource was there."""
        spent = self.seconds()
        there = sum(time for activity, time in spent.items() if activity not in AWAY)
        return sum(time for activity, time in spent.items() if activity in USEFUL) / (there or 1)


class Track:
    """Notes one resource's activities as they change."""

    def __init__(self, clock: Clock, name: str, kind: Kind) -> None:
        self._clock, self._name, self._kind = clock, name, kind
        self._spans: list[Span] = []
        self._since = self._worked_until = 0.0
        self._doing: tuple[Activity, str | None, str | None] = (Activity.IDLE, None, None)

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
        doing, now = (activity, order, subject), self._clock.now
        if doing == self._doing:
            return
        self._worked_until = self.worked_until
        last = self._spans[-1] if self._spans else None
        if now > self._since:
            self._spans.append(Span(self._since, now, *self._doing))
            self._since = now
        elif last and (last.activity, last.order, last.subject) == doing:
            self._since = self._spans.pop().start
        self._doing = doing

    def until(self, end: float) -> Resource:
        """Return the record up to a time."""
        spans = (*self._spans, Span(self._since, end, *self._doing))
        kept = (s if s.end <= end else replace(s, end=end) for s in spans if s.start < end)
        return Resource(self._name, self._kind, tuple(kept))
