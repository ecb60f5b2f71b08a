"""Holidays and absences, as the plant file gives them."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Annotated

from pydantic import Field, PlainValidator, model_validator

from cell_model.errors import quote
from cell_model.parsing.values import parse_moment
from cell_model.plant.fields import Section
from cell_model.times import WallClock

_ONE_DAY = timedelta(days=1)


def _read_day_or_time(value: object) -> date:
    text = str(value).strip()
    try:
        moment = parse_moment(text)
    except ValueError:
        moment = None
    if not isinstance(moment, datetime):
        raise ValueError(
            f"{quote(text)} is no date. Write one like 2027-05-06 or 2027-05-06 14:00."
        )
    return moment if ":" in text or moment.time() != time() else moment.date()


_DayOrTime = Annotated[date, PlainValidator(_read_day_or_time)]


class TimeOff(Section):
    """One day, or `from` one day or time `to` another. A day at either end is included."""

    first: _DayOrTime = Field(alias="from")
    last: _DayOrTime = Field(alias="to")

    @property
    def whole_days(self) -> bool:
        """Whether both ends are days without a time. It then cancels shifts that start on them."""
        return not (isinstance(self.first, datetime) or isinstance(self.last, datetime))

    def span(self, clock: WallClock) -> tuple[float, float]:
        """Return its start and end in cell time."""
        end = self.last if isinstance(self.last, datetime) else self.last + _ONE_DAY
        return clock.cell_time(_as_datetime(self.first)), clock.cell_time(_as_datetime(end))

    @model_validator(mode="before")
    @classmethod
    def _one_day(cls, data: object) -> object:
        if not isinstance(data, str | date):
            return data
        if isinstance(_read_day_or_time(data), datetime):
            raise ValueError(
                f"{quote(data)} has a time but no end. Write the day alone, or 'from' and 'to'."
            )
        return {"from": data, "to": data}

    @model_validator(mode="after")
    def _runs_forwards(self) -> "TimeOff":
        start, end = self.span(WallClock(0.0))
        if end <= start:
            raise ValueError("'to' is not after 'from'. Swap them, or check the year.")
        return self


def _as_datetime(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


class DaysOff:
    """The days on which no shift starts."""

    def __init__(self, time_off: Iterable[TimeOff] = ()) -> None:
        self._firsts: list[date] = []
        self._lasts: list[date] = []
        for first, last in sorted((one.first, one.last) for one in time_off if one.whole_days):
            if self._lasts and first <= self._lasts[-1] + _ONE_DAY:
                self._lasts[-1] = max(self._lasts[-1], last)
            else:
                self._firsts.append(first)
                self._lasts.append(last)

    def __bool__(self) -> bool:
        return bool(self._lasts)

    def next_working_day(self, day: date) -> date:
        """Return the first day from this one on that is not off."""
        at = bisect_left(self._lasts, day)
        is_off = at < len(self._lasts) and self._firsts[at] <= day
        return self._lasts[at] + _ONE_DAY if is_off else day
