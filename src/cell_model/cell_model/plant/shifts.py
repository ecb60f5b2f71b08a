"""Shifts as the plant file gives them, and their spans in cell time."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Annotated

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from cell_model.errors import quote, suggest
from cell_model.parsing.values import parse_duration
from cell_model.plant.fields import Duration, Id, Section
from cell_model.plant.time_off import DaysOff
from cell_model.times import DAY, WallClock

Span = tuple[float, float]
"""A start and an end in cell time."""

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LAST_DAY = date(9000, 1, 1)


def _as_time_of_day(text: str) -> str | None:
    """Return the time of day that a number such as 6, 6.30 or 0630 may stand for."""
    if re.fullmatch(r"[1-9]|0\d|1\d|2[0-4]", text):
        return f"{text}:00"
    parts = re.fullmatch(r"(\d\d?)[.,]([0-5][05])", text) or re.fullmatch(r"(0\d)([0-5]\d)", text)
    return parts and f"{parts[1]}:{parts[2]}"


def _read_when(value: object) -> float | time:
    text = str(value).strip()
    if clock := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", text):
        hour, minute, second = map(int, clock.groups("0"))
        if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59:
            raise ValueError(f"{quote(text)} is no time of day. Write 00:00 to 24:00.")
        return time(hour % 24, minute, second)
    if isinstance(value, str) and (meant := _as_time_of_day(text)):
        raise ValueError(
            f"{quote(text)} may be a time of day or seconds. Write {meant} or {text}s."
        )
    try:
        seconds = parse_duration(text)
    except ValueError:
        seconds = -1.0
    if not 0 <= seconds <= 1e9:
        raise ValueError(
            f"{quote(text)} is not a time. Write a time of day (06:00), or the time from the "
            "cell's start (90, 7h30m)."
        )
    return seconds


def _read_day(text: str) -> str:
    if day := next((day for day in _DAYS if text.lower() in (day, day[:3])), None):
        return day
    raise ValueError(f"{quote(text)} is not a day. {suggest(text, (day[:3] for day in _DAYS))}")


def _seconds(when: float | time) -> float:
    return when.hour * 3600 + when.minute * 60 + when.second if isinstance(when, time) else when


_Day = Annotated[str, AfterValidator(_read_day)]
_When = Annotated[float | time, PlainValidator(_read_when)]


class Period(Section):
    """From one time of day to another, or between two times from the cell's start."""

    start: _When
    end: _When

    @property
    def daily(self) -> bool:
        """Whether the period is given as times of day, and so repeats daily."""
        return isinstance(self.start, time)

    @property
    def length(self) -> float:
        """The period's seconds. A daily end at or before its start is on the next day."""
        length = _seconds(self.end) - _seconds(self.start)
        return (length % DAY or DAY) if self.daily else length

    @model_validator(mode="after")
    def _is_valid(self) -> "Period":
        if self.daily != isinstance(self.end, time):
            raise ValueError(
                "start and end are of two kinds. Write both as times of day (06:00), or both as "
                "times from the cell's start (7h30m)."
            )
        if self.length < 1:
            raise ValueError("the end is not after the start. Put it 1 s or more later.")
        return self


class Shift(Period):
    """A working period for the workers, cobots and MAUs that name it.

    A shift given as times of day starts on each of its `days`. Any other is worked once, or repeats
    after `every` seconds.
    """

    id: Id
    breaks: tuple[Period, ...] = ()
    days: Annotated[tuple[_Day, ...] | None, Field(min_length=1)] = None
    every: Duration | None = None

    @model_validator(mode="after")
    def _fits_together(self) -> "Shift":
        if self.daily and self.every is not None:
            raise ValueError("a shift by the time of day repeats daily. Remove 'every'.")
        if not self.daily and self.days:
            raise ValueError("'days' needs times of day. Write start and end like 06:00.")
        if self.every is not None and self.every < self.length:
            raise ValueError(f"'every' is shorter than the shift. Write {self.length:g} or more.")
        for pause in self.breaks:
            if pause.daily != self.daily:
                raise ValueError("a break has another kind of time than its shift. Use one kind.")
            if not 0 <= self._offset(pause) <= self.length - pause.length:
                raise ValueError("a break is not within its shift. Move it, or remove it.")
        if not any(without([(0.0, self.length)], self._breaks())):
            raise ValueError("the breaks take up the whole shift. Shorten them.")
        return self

    def spans(self, after: float, clock: WallClock, days_off: DaysOff) -> Iterator[Span]:
        """Yield the spans of work that end after a cell time."""
        by_kind = self._by_day if self.daily else self._by_period
        return (span for span in by_kind(after, clock, days_off) if span[1] > after)

    def _offset(self, pause: Period) -> float:
        offset = _seconds(pause.start) - _seconds(self.start)
        return offset % DAY if self.daily else offset

    def _breaks(self) -> list[Span]:
        """Return the breaks in seconds from the shift's start, in order."""
        return sorted((self._offset(one), self._offset(one) + one.length) for one in self.breaks)

    def _by_period(self, after: float, clock: WallClock, days_off: DaysOff) -> Iterator[Span]:
        first = _seconds(self.start)
        every = self.every
        worked = list(without([(0.0, self.length)], self._breaks()))
        repeat = max(0, math.floor((after - first) / every)) if every else 0
        while every or repeat == 0:
            begins = first + repeat * (every or 0.0)
            repeat += 1
            if days_off:
                day = clock.date(begins).date()
                if (back := days_off.next_working_day(day)) != day:
                    midnight = clock.cell_time(datetime.combine(back, time()))
                    repeat = max(repeat, math.ceil((midnight - first) / every)) if every else repeat
                    continue
            yield from ((begins + start, begins + end) for start, end in worked)

    def _by_day(self, after: float, clock: WallClock, days_off: DaysOff) -> Iterator[Span]:
        # Each edge is a time of day, so that a shift keeps its hours when the clocks change.
        # A break keeps its length too.
        day = clock.date(after).date() - timedelta(days=1)
        breaks = self._breaks()
        while (day := days_off.next_working_day(day)) < _LAST_DAY:
            if _DAYS[day.weekday()] in (self.days or _DAYS):
                begins = datetime.combine(day, time()) + timedelta(seconds=_seconds(self.start))
                pauses = []
                for start, end in breaks:
                    at = clock.cell_time(begins + timedelta(seconds=start))
                    pauses.append((at, round(at + end - start, 3)))
                ends = clock.cell_time(begins + timedelta(seconds=self.length))
                yield from without([(clock.cell_time(begins), ends)], sorted(pauses))
            day += timedelta(days=1)


def without(spans: Iterable[Span], gaps: list[Span]) -> Iterator[Span]:
    """Yield the parts of the spans outside the gaps. The gaps are sorted and may overlap."""
    for first, end in spans:
        start = first
        for gap_start, gap_end in gaps:
            if gap_start >= end:
                break
            if gap_start > start:
                yield start, gap_start
            start = max(start, gap_end)
        if start < end:
            yield start, end
