"""When each resource can work, as the search's tables of spans."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from cell_model.plant.calendars import Calendar, union
from cell_model.plant.shifts import Span
from cell_model.times import DAY
from cell_scheduler.planning.build_problem import ProblemContext
from cell_scheduler.policy import Situation
from cell_scheduler.search.problem import NEVER, Bools, Floats, Problem, offsets

_MOST_SPANS = 2000


class Spans(NamedTuple):
    """One resource's spans of work in cell time, as they were read at `since` up to `until`."""

    start: Floats
    end: Floats
    ends_shift: Bools
    since: float = -math.inf
    until: float = math.inf


_ALWAYS = Spans(np.array([-math.inf]), np.array([math.inf]), np.array([False]))


class WorkingTime:
    """Keeps the calendars' spans, which are slow to read. Several threads may share it."""

    def __init__(self) -> None:
        self.horizon = 8 * DAY
        """Beyond so many seconds from now, plans have each resource work without a pause."""
        self._read: dict[tuple[str, float], Spans] = {}

    def within_shifts(self, context: ProblemContext) -> Problem:
        """Return a problem with its calendars."""
        situation = context.situation
        if all(calendar.always for calendar in _calendars(situation)):
            return context.problem
        rows = [self._spans(situation, name) for name in context.resources]
        if (maus := situation.plant.mau_calendars.values()) and not any(c.always for c in maus):
            for at, cover in _covers(context).items():
                rows[at] = _while_supplied(situation, rows[at], *cover, self.horizon)
        rows = [self._from_now(situation.now, row) for row in rows]
        return context.problem._replace(
            spans_at=offsets([len(row.start) for row in rows]),
            span_start=np.maximum(np.concatenate([row.start for row in rows]) - situation.now, 0.0),
            span_end=np.concatenate([row.end for row in rows]) - situation.now,
            ends_shift=np.concatenate([row.ends_shift for row in rows]),
        )

    def extend_for(self, situation: Situation, ends: Floats) -> bool:
        """Look further ahead if a plan ends near the horizon, and return whether it does."""
        last = ends[ends < NEVER].max(initial=0.0)
        if 2 * last <= self.horizon or all(calendar.always for calendar in _calendars(situation)):
            return False
        self.horizon = 4 * float(last)
        return True

    def _spans(self, situation: Situation, name: str) -> Spans:
        calendar, now = situation.plant.calendar[name], situation.now
        if calendar.always:
            return _ALWAYS
        spans = self._read.get((name, situation.epoch))
        if spans is not None and spans.since <= now:
            is_full = len(spans.start) >= _MOST_SPANS and now < spans.start[_MOST_SPANS // 2]
            if is_full or now + self.horizon <= spans.until:
                return spans
        until = now + 2 * self.horizon
        spans = _table(calendar.spans(now, situation.clock), now, until)
        if name in situation.plant.worker:
            whole = _table(calendar.without_breaks().spans(now, situation.clock), now, until)
            begins = whole.start[1:][whole.start[1:] > whole.end[:-1]]
            shift = np.searchsorted(begins, spans.start, side="right")
            spans = spans._replace(ends_shift=np.diff(shift, append=len(begins) + 1) > 0)
        self._read[name, situation.epoch] = spans
        return spans

    def _from_now(self, now: float, spans: Spans) -> Spans:
        """Return the spans up to the horizon. If more follow, the last one has no end."""
        first = np.searchsorted(spans.end, now, side="right")
        last = np.searchsorted(spans.start, now + self.horizon) + 1
        end = spans.end[first:last].copy()
        if len(end) and (last <= len(spans.end) or spans.until < math.inf):
            end[-1] = math.inf
        return Spans(spans.start[first:last], end, spans.ends_shift[first:last])


def _calendars(situation: Situation) -> list[Calendar]:
    return [*situation.plant.calendar.values(), *situation.plant.mau_calendars.values()]


def _table(spans: Iterable[Span], since: float, until: float) -> Spans:
    """Return the spans up to the first that starts after `until`."""
    read = []
    reached = math.inf
    for span in islice(spans, _MOST_SPANS):
        read.append(span)
        if span[0] > until or len(read) == _MOST_SPANS:
            reached = span[0]
            break
    start, end = np.array(read, np.float64).reshape(-1, 2).T
    return Spans(start, end, np.zeros(len(read), np.bool_), since, reached)


def _covers(context: ProblemContext) -> dict[int, tuple[float, float]]:
    """Return the seconds of work that short boxes cover now and on average, by resource."""
    floor, stock = context.situation.plant.floor, context.situation.stock
    if floor is None or stock is None:
        return {}
    problem, rows = context.problem, context.rows
    units = np.bincount(problem.operation, problem.units, len(rows.crews)).tolist()
    needs: dict[str, Counter[str]] = {name: Counter() for name in context.resources}
    seconds = dict.fromkeys(context.resources, 0.0)
    for row, operation in enumerate(rows.operation):
        crews = range(problem.crews_at[row], problem.crews_at[row + 1])
        for lead, crew in {rows.crew[crew].lead: crew for crew in crews}.items():
            seconds[lead] += units[row] * (rows.unit_time[crew] + rows.tending[crew])
            for part, count in operation.parts.items():
                needs[lead][part] += count * units[row]
    covers = {}
    for at, name in enumerate(context.resources):
        station, need = floor.station_of.get(name), needs[name]
        boxes = (box for box in stock.boxes if station and box.station == station.id)
        if short := [box for box in boxes if need[box.part] > box.quantity]:
            covers[at] = (
                min(box.quantity * seconds[name] / need[box.part] for box in short),
                min((b.capacity + b.threshold) / 2 * seconds[name] / need[b.part] for b in short),
            )
    return covers


def _while_supplied(
    situation: Situation, own: Spans, cover: float, usual: float, horizon: float
) -> Spans:
    """Return a station's shifts, less the times when its boxes are empty and no MAU is on shift."""
    now = situation.now
    supplied = union(
        (c.spans(now, situation.clock) for c in situation.plant.mau_calendars.values()), now
    )
    shifts = zip(np.maximum(own.start, now).tolist(), own.end.tolist(), strict=True)
    spans = _table(_while_parts_last(shifts, supplied, cover, usual), now, now + horizon)
    return spans._replace(ends_shift=np.isin(spans.end, own.end[own.ends_shift]))


def _while_parts_last(
    spans: Iterator[Span], supplied: Iterator[Span], cover: float, usual: float
) -> Iterator[Span]:
    """Yield the spans in which a MAU works, and as much of the rest as the boxes then cover."""
    supply_start, supply_end = next(supplied, (math.inf, math.inf))
    for first, end in spans:
        start = first
        while start < end:
            while supply_end <= start:
                cover = max(cover, usual)
                supply_start, supply_end = next(supplied, (math.inf, math.inf))
            if supply_start <= start:
                until = worked_until = min(end, supply_end)
            elif cover <= 0 and supply_start == math.inf:
                return
            else:
                until = min(end, supply_start)
                worked_until = min(until, start + cover)
            if worked_until > start:
                yield start, worked_until
            cover = max(0.0, cover - (worked_until - start)) if worked_until == until else 0.0
            start = until
