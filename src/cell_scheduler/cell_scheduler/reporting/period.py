"""A period of the book's history, read with the plant's standard times."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import and_

from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, MACHINE, WORKER
from cell_model.state.bottleneck import Timeline
from cell_model.state.figures import Figures, Production, figures
from cell_model.state.tasks import Phase
from cell_model.state.utilisation import IDLE, ON_ORDERS, Activity, Span
from cell_scheduler.batches import Routing
from cell_scheduler.book.history.activities import named
from cell_scheduler.book.history.counts import Worked
from cell_scheduler.book.history.history import HOUR, Change
from cell_scheduler.book.order_book import OrderBook

_KINDS = (COBOT, MACHINE, WORKER)


def last_hour(book: OrderBook, plant: Plant, now: float) -> Figures:
    """Return the figures of the last hour, or of the time since the first order."""
    since = book.history.since
    start = now if since is None else min(max(now - HOUR, since), now)
    period = Period(book, plant, start, now)
    return figures(now - start, period.timelines(plant.kind), period.production())


class Period:
    """From `start` to `end`, which is not before the book's last event.

    With `watched`, a device whose unit outlasts the supervisor's time-out has stalled.
    """

    def __init__(
        self, book: OrderBook, plant: Plant, start: float, end: float, *, watched: bool = True
    ) -> None:
        self._book = book
        self._history = book.history
        self._plant = plant
        self._start = start
        self._end = end
        self._watched = watched
        # What is counted at the very start belongs to the period before, if there is one.
        self._after = start if start > (book.history.since or 0.0) else -1.0
        self._standards: dict[tuple[str, str, int, Phase], float | None] = {}
        self._worked = [
            (one, standard, self._overrun(one, standard))
            for one in book.history.worked
            if one.time > self._after and (standard := self._standard(one)) is not None
        ]

    def production(self) -> Production:
        """Return what was counted."""
        made = Production(queued=self._queued())
        for output in self._history.output:
            if output.time > self._after:
                made.good += output.good
                made.orders += output.orders
                made.late += output.late
        for count, standard, overrun in self._worked:
            for name in (*count.by, count.machine) if count.machine else count.by:
                work = made.workloads[name]
                work.units += count.units if count.phase is Phase.WORK else 0
                work.standard += count.units * standard
                work.seconds += count.seconds - overrun
        for rejected in self._history.rejected:
            if rejected.time > self._after:
                (made.rework if rejected.rework else made.scrap)[rejected.reason] += rejected.units
                for name in rejected.by:
                    made.workloads[name].rejected += rejected.units
        return made

    def timelines(self, kinds: Mapping[str, str]) -> list[Timeline]:
        """Return what these resources did: the cobots, then the machines, then the workers."""
        spans = {name: self._spans(name, kind) for name, kind in kinds.items()}
        for start, end in self._history.downtimes:
            for own in spans.values():
                overlay(own, Span(start, end, Activity.CELL_OFF))
        for count, overrun in self._overruns():
            self._show_overrun(spans, count, overrun)
        timelines = (Timeline(name, kind, spans[name]) for name, kind in kinds.items())
        return sorted(timelines, key=lambda one: _KINDS.index(one.kind))

    def _spans(self, name: str, kind: str) -> list[Span]:
        start, end = self._start, self._end
        changes = (Change(start, IDLE), *self._history.changes.get(name, ()), Change(end, IDLE))
        return [
            Span(began, ended, *named(change.doing, kind))
            for change, following in pairwise(changes)
            if (began := max(change.time, start)) < (ended := min(following.time, end))
        ]

    def _standard(self, count: Worked) -> float | None:
        """Return the standard seconds for one unit, or None if the plant no longer has them."""
        key = (count.product, count.operation, count.mode, count.phase)
        if key not in self._standards:
            product = self._plant.product.get(count.product)
            operation = product.operation.get(count.operation) if product else None
            self._standards[key] = None
            if operation and count.mode < len(operation.modes):
                mode = operation.modes[count.mode]
                times = {Phase.WORK: mode.time, Phase.LOAD: mode.load, Phase.UNLOAD: mode.unload}
                self._standards[key] = times[count.phase]
        return self._standards[key]

    def _overrun(self, count: Worked, standard: float) -> float:
        """Return the seconds of a count in which a device seemed to work, and did not."""
        lead, expected = count.by[0], standard * max(count.units, 1)
        if count.seconds <= expected or self._plant.kind.get(lead, WORKER) == WORKER:
            return 0.0
        stalled = self._watched and count.seconds > self._plant.supervision.limit(standard)
        return count.seconds - expected if stalled or self._is_confirmed(lead) else 0.0

    def _is_confirmed(self, name: str) -> bool:
        """Return whether it is a machine without a node, which waits for a worker after its run."""
        machine = self._plant.machine.get(name)
        return bool(machine and machine.confirmed_by)

    def _overruns(self) -> Iterator[tuple[Worked, float]]:
        yield from ((count, overrun) for count, _, overrun in self._worked if overrun)
        for task in self._book.tasks.under_way.values():
            count = self._history.uncounted(task, self._end)
            if self._is_confirmed(task.lead):
                count = replace(count, units=task.allowed - task.units)
            standard = self._standard(count)
            if standard is not None and (overrun := self._overrun(count, standard)):
                yield count, overrun

    def _show_overrun(self, spans: Mapping[str, list[Span]], count: Worked, seconds: float) -> None:
        lead, *partners = count.by
        own = Activity.WAITING_FOR_TENDER if self._is_confirmed(lead) else Activity.STALLED
        shown = {lead: own, count.machine or "": Activity.WAITING_FOR_TENDER}
        shown |= dict.fromkeys(partners, Activity.WAITING_FOR_CREW)
        for span in list(_last_work(spans.get(lead, []), count.time, seconds)):
            for name in shown.keys() & spans.keys():
                overlay(spans[name], replace(span, activity=shown[name]))

    def _queued(self) -> dict[str, int]:
        """Return the batches that lie in a buffer, and those that are on their way to join them."""
        book = self._book
        in_work: dict[str, int] = defaultdict(int)
        for task in book.tasks.under_way.values():
            in_work[task.order] |= 1 << (task.batch - 1)
        queued: dict[str, int] = {}
        furthest: dict[Routing, int] = {}
        for name in book.begun:
            batches = book.batches[name]
            queued[name] = batches.begun & ~reduce(and_, batches.ended) & ~in_work[name]
            for step, ended in enumerate(batches.ended):
                if ended & queued[name]:
                    furthest[batches.routing] = max(step, furthest.get(batches.routing, 0))
        for name in book.begun:
            batches = book.batches[name]
            if batches.routing in furthest:
                queued[name] |= in_work[name] & ~batches.ended[furthest[batches.routing]]
        return queued


def overlay(spans: list[Span], cover: Span) -> None:
    """Put a span in place of what a timeline has at that time, without making it longer."""
    if not spans:
        return
    start, end = max(cover.start, spans[0].start), min(cover.end, spans[-1].end)
    if start < end:
        first = bisect_right(spans, start, key=lambda span: span.end)
        last = bisect_left(spans, end, key=lambda span: span.end)
        pieces = (
            replace(spans[first], end=start),
            replace(cover, start=start, end=end),
            replace(spans[last], start=end),
        )
        spans[first : last + 1] = [piece for piece in pieces if piece.start < piece.end]


def _last_work(spans: Sequence[Span], until: float, seconds: float) -> Iterable[Span]:
    """Yield the last so many seconds of work before a time."""
    for at in reversed(range(bisect_left(spans, until, key=lambda span: span.start))):
        if seconds <= 1e-6:
            return
        if (span := spans[at]).activity in ON_ORDERS:
            end = min(span.end, until)
            start = max(span.start, end - seconds)
            seconds -= end - start
            yield replace(span, start=start, end=end)
