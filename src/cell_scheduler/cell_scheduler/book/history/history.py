"""The recent past of the order book: what each resource did, and what was counted."""

import math
from collections import deque
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple, TypeVar

from cell_model.state.orders import OrderState
from cell_model.state.tasks import Task, task_id
from cell_model.state.utilisation import IDLE, Activity, Doing
from cell_scheduler.book import events
from cell_scheduler.book.history.activities import absence, doing
from cell_scheduler.book.history.counts import (
    Output,
    Rejected,
    Worked,
    seconds_on_units,
    units_through,
)
from cell_scheduler.book.work import Work

HOUR = 3600.0

_MOST_COUNTS = 10_000
"""In an hour. Beyond that the figures cover less, so that they stay cheap."""

_TRIM_EVERY = 60.0

_ByCrew = TypeVar("_ByCrew", Worked, Rejected)


class Change(NamedTuple):
    """From this time on, a resource does this."""

    time: float
    doing: Doing


class Mark(NamedTuple):
    """How much of a task under way has been counted."""

    units: int
    seconds: float
    by_hand: bool


@dataclass
class History:
    """Follows the book's events, and knows no plant. The fields are what a snapshot holds.

    It reaches back `keep` seconds. Without `timed`, it only counts.
    """

    since: float | None = None
    """From when it is complete: the first order's arrival, unless counts were dropped."""
    changes: dict[str, deque[Change]] = field(default_factory=dict)
    """By resource. The last may lie ahead, as no event ends a worker's changeover."""
    downtimes: deque[tuple[float, float]] = field(default_factory=deque)
    worked: deque[Worked] = field(default_factory=deque)
    rejected: deque[Rejected] = field(default_factory=deque)
    output: deque[Output] = field(default_factory=deque)
    marks: dict[str, Mark] = field(default_factory=dict)
    totals: tuple[int, int, int] = (0, 0, 0)
    """The book's good units, finished orders and late orders."""
    lost: tuple[str, ...] = ()
    starved: tuple[tuple[str, str], ...] = ()
    trimmed_at: float = 0.0

    def __post_init__(self) -> None:
        self.keep = HOUR
        self.timed = True

    def count_afresh(self) -> None:
        """Drop the counts so far, and from now on keep every count and no activity."""
        self.keep = math.inf
        self.timed = False
        for counts in (self.worked, self.rejected, self.output):
            counts.clear()

    def follow(self, book: Work, out_of_service: Iterable[str], event: events.Event) -> None:
        """Take in an event that the book has just applied."""
        time = book.time
        names: Iterable[str] = ()
        if isinstance(event, events.OrderEvent):
            names = self._follow_order(book, event)
        elif isinstance(event, events.OrderAccepted):
            self.since = time if self.since is None else self.since
        else:
            self._follow_cell(book, event)
            starved = (name for name, _ in self.starved)
            others = (*book.absences, *book.off_shift, *book.halted_arms, *self.lost, *starved)
            names = sorted({*self.changes, *book.tasks.working, *others, *out_of_service})
        if self.timed:
            disabled = set(out_of_service)
            for name in filter(None, names):
                self._note_activity(book, name, disabled)
        if time >= self.trimmed_at + _TRIM_EVERY:
            self._trim(time)
        if len(self.worked) > _MOST_COUNTS and self.keep < math.inf:
            self.since = self.worked.popleft().time

    def forget(self, worker: str) -> None:
        """Drop what a worker has done."""
        self.changes.pop(worker, None)
        self.worked = deque(_without(worker, one) for one in self.worked)
        self.rejected = deque(_without(worker, one) for one in self.rejected)
        self.starved = tuple(one for one in self.starved if one[0] != worker)

    def uncounted(self, task: Task, now: float) -> Worked:
        """Return the work on a task under way since its last count."""
        mark = self.marks[task.id]
        units = units_through(task, by_hand=mark.by_hand) - mark.units
        seconds = 0.0 if task.lead in self.lost else seconds_on_units(task, now) - mark.seconds
        return Worked.on(task, now, units, seconds)

    def _follow_order(self, book: Work, event: events.OrderEvent) -> list[str]:
        """Count what an event has done, and return the resources that it concerns."""
        time = book.time
        names: list[str] = []
        for task in changed_tasks(book):
            names += (*task.by, task.machine or "")
            if (mark := self.marks.get(task.id)) is None:
                by_hand = task.id in book.tasks.by_hand
                self.marks[task.id] = Mark(units_through(task, by_hand=by_hand), 0.0, by_hand)
            elif task.end is not None:
                self._count(task, time)
                del self.marks[task.id]
            elif units_through(task, by_hand=mark.by_hand) != mark.units:
                self._count(task, time)
        if isinstance(event, events.UnitsRejected):
            self._count_rejection(book, event)
        elif isinstance(event, events.DoneTakenBack) and event.task in book.tasks.put_back:
            task = book.tasks.put_back[event.task]
            unfinished = task.quantity - units_through(task, by_hand=True)
            self.worked.append(Worked.on(task, time, -unfinished, 0.0))
        totals = (book.units, book.ended[OrderState.DONE], book.late)
        if totals != self.totals:
            gained = (new - old for new, old in zip(totals, self.totals, strict=True))
            self.output.append(Output(time, *gained))
            self.totals = totals
        return names

    def _follow_cell(self, book: Work, event: events.Event) -> None:
        if isinstance(event, events.BookReopened) and event.downtime:
            stopped_at = event.time - event.downtime
            self.downtimes.append((stopped_at, event.time))
            for changes in self.changes.values():
                _drop_after(changes, stopped_at)
        elif isinstance(event, events.Hindered):
            # The time for which a device is silent is downtime, and no time on a unit.
            for task in book.tasks.under_way.values():
                if (task.lead in event.lost) != (task.lead in self.lost):
                    self._count(task, book.time)
            self.lost = event.lost
            self.starved = event.starved

    def _count(self, task: Task, time: float) -> None:
        count, mark = self.uncounted(task, time), self.marks[task.id]
        self.worked.append(count)
        seconds = seconds_on_units(task, time)
        self.marks[task.id] = Mark(mark.units + count.units, seconds, mark.by_hand)

    def _count_rejection(self, book: Work, event: events.UnitsRejected) -> None:
        name = task_id(event.order, event.operation, event.batch)
        ended = (task for task in reversed(book.tasks.recent) if task.id == name)
        task = book.tasks.under_way.get(name) or next(ended, None)
        by = task.by if task else ()
        self.rejected.append(
            Rejected(book.time, by, event.units, event.reason, bool(event.back_to))
        )

    def _note_activity(self, book: Work, name: str, out_of_service: Container[str]) -> None:
        now, tasks = book.time, book.tasks
        known = absence(book, name, out_of_service)
        if known is None and name in self.lost:
            known = Activity.UNAVAILABLE
        found = doing(now, tasks, name, known, self.lost)
        if found == IDLE and (part := dict(self.starved).get(name)):
            found = (Activity.WAITING_FOR_PARTS, None, part, None)
        changes = self.changes.setdefault(name, deque())
        _drop_after(changes, now)
        if changes and changes[-1].time == now:
            changes.pop()
        if found != (changes[-1].doing if changes else IDLE):
            changes.append(Change(now, found))
        task = tasks.of(name)
        if task and found[0] is Activity.CHANGEOVER and not task.setting_up:
            end = task.start + task.waited + task.changeover
            changes.append(Change(end, (Activity.WORKING, *found[1:])))

    def _trim(self, now: float) -> None:
        self.trimmed_at = now
        oldest = now - self.keep
        for counts in (self.worked, self.rejected, self.output):
            while counts and counts[0].time < oldest:
                counts.popleft()
        for changes in self.changes.values():
            while len(changes) > 1 and changes[1].time < oldest:
                changes.popleft()
        while self.downtimes and self.downtimes[0][1] < oldest:
            self.downtimes.popleft()


def changed_tasks(book: Work) -> Iterator[Task]:
    """Yield the tasks that the last event has ended, then those that it has begun or changed."""
    revision, tasks = book.revision, book.tasks
    yield from takewhile(lambda task: task.revision == revision, reversed(tasks.recent))
    yield from (task for task in tasks.under_way.values() if task.revision == revision)


def _drop_after(changes: deque[Change], time: float) -> None:
    while changes and changes[-1].time > time:
        changes.pop()


def _without(worker: str, count: _ByCrew) -> _ByCrew:
    return replace(count, by=tuple("" if name == worker else name for name in count.by))
