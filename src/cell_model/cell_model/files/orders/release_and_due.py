"""Reading the release and the due time of an order."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache, cached_property

from cell_model.errors import quote
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import Trait, common_layout
from cell_model.files.tables.sheet import Line
from cell_model.files.tables.spelling import Locale
from cell_model.parsing.dates import read_clock
from cell_model.parsing.values import SPREADSHEET_DAYS, parse_due, parse_moment
from cell_model.state.orders import LATEST_TIME
from cell_model.times import Moment

_EXAMPLE = "like 2027-04-03 14:00"
_DATE = re.compile(r"\d+[-./] ?\w+[-./] ?\d+|[^\W\d]{3}.* \d{4}(?! ?s)")
_PACKED_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_PAIR = re.compile(r"(\d{1,2})([.,])(\d{1,2}|20\d\d)")
_DAY_AND_MONTH = re.compile(r"\d\d?\.(0[1-9]|1[0-2]|20\d\d)|0\d\.\d\d?")
_ZERO_TIME = re.compile(r"(?<=\d)(,? +|T)0?0:00:00(\.0+)?$|(?<=\d),? +12:00:00 ?AM$")
_WORKING_HOURS = re.compile(r"(0[5-9]|1\d|2[0-3]):\d\d:00")


def time_columns(columns: Columns, field: str) -> list[int]:
    """Return the columns that can give `release` or `due`. The first that is filled counts."""
    if field not in columns.positions:
        return []
    falls_back = field == "due" and Trait.DUE_FALLS_BACK in columns.layout.traits
    return [columns.positions[field], *(columns.others.get(field, ()) if falls_back else ())]


class TimeColumn:
    """Reads one field, `release` or `due`, of one list."""

    def __init__(self, field: str, columns: Columns, locale: Locale, separator: str | None) -> None:
        self._field = field
        self._columns = columns
        self._positions = time_columns(columns, field)
        self._time_at = columns.positions.get(f"{field}_time")
        self._locale = locale
        self._separator = separator
        self._empty = columns.layout.empty | common_layout().empty | {""}
        self._parse = cache(self._read_text)
        self._zero_time_line = 0
        self._durations: list[tuple[int, str, float]] = []

    def read(self, line: Line) -> Moment | None:
        """Return a line's moment, or None if it has none, or raise ValueError."""
        for at in self._positions:
            if (text := line.cell(at)) not in self._empty:
                break
        else:
            return None
        if at in line.times_of_day:
            raise ValueError(
                f"{quote(text)} is a time of day. Write seconds (90), a duration (1h30m) or a "
                f"date with it, {_EXAMPLE}."
            )
        # That is how databases and workbooks write a date that has no time.
        if self._field == "due" and (day := _ZERO_TIME.sub("", text)) != text:
            text = day
            self._zero_time_line = self._zero_time_line or line.number
        clock = line.cell(self._time_at)
        moment = self._parse(text, at in line.numbers, "" if clock in self._empty else clock)
        if not isinstance(moment, datetime):
            self._durations.append((line.number, text, moment))
        return moment

    def notes(self) -> Iterator[tuple[int, str]]:
        """Yield a line number and a warning for valid values that may have been meant otherwise."""
        if line := self._zero_time_line:
            fix = "For the start of a day, write 24:00 of the day before."
            yield line, f"due: a date at 00:00:00 is read as the end of that day. {fix}"
        days = [line for line, _, seconds in self._durations if int(seconds) in SPREADSHEET_DAYS]
        clocks = [each for each in self._durations if _WORKING_HOURS.fullmatch(each[1])]
        if clocks:
            line, text, _ = clocks[0]
            fix = f"If it is a time of day, write a date with it, {_EXAMPLE}."
            yield line, f"{self._field}: {quote(text)} is read as a duration from the start. {fix}"
        elif days and len(days) == len(self._durations):
            fix = "If this column holds dates, format it as dates and save again."
            yield days[0], f"{self._field}: is read as seconds from the start. {fix}"

    def _read_text(self, text: str, stored_as_number: bool, clock: str) -> Moment:
        written = text
        dates_only = bool(self._columns.layout.name or clock)
        if dates_only and (packed := _PACKED_DATE.fullmatch(text)):
            text = "-".join(packed.groups())
        elif dates_only and _NUMBER.fullmatch(text):
            raise ValueError(
                f"{quote(text)} is not a date. Format the column as dates, or write one {_EXAMPLE}."
            )
        elif self._may_be_a_date(text):
            raise ValueError(
                f"{quote(text)} may be a date that lacks a part, or seconds from the start. "
                f"Write a date like 2027-04-25, or {text}s."
            )
        elif not stored_as_number:
            text = self._locale.disambiguate(text)
        moment = (parse_due if self._field == "due" else parse_moment)(text)
        if isinstance(moment, datetime):
            return _at_clock(moment, clock) if clock else moment
        if dates_only:
            raise ValueError(f"{quote(written)} is not a date. Write one {_EXAMPLE}.")
        if not 0 <= moment <= LATEST_TIME:
            raise ValueError(f"{moment:g} is out of range. Give seconds from the start.")
        return moment

    def _may_be_a_date(self, text: str) -> bool:
        """Tell whether a number such as 25.04 could be a day and a month, judging by its column."""
        if not _could_be_day_and_month(text):
            return False
        if self._has_dates:
            return True
        # Between semicolons, a decimal point is rare.
        odd_point = self._separator == ";" and "." in text and float(text) >= 13
        return (odd_point or bool(_DAY_AND_MONTH.fullmatch(text))) and not self._has_seconds

    @cached_property
    def _has_dates(self) -> bool:
        return any(_DATE.search(cell[:100]) for cell in self._columns.cells(self._positions[0]))

    @cached_property
    def _has_seconds(self) -> bool:
        """Tell whether the column has a fraction that cannot be a day and a month."""
        cells = self._columns.cells(self._positions[0])
        return any(re.fullmatch(r"\d+\.\d+", c) and not _could_be_day_and_month(c) for c in cells)


def _could_be_day_and_month(text: str) -> bool:
    if not (pair := _PAIR.fullmatch(text)):
        return False
    low, high = sorted((int(pair[1]), int(pair[3])))
    return 1 <= low <= 12 and (high <= 31 or high >= 2000)


def _at_clock(day: datetime, clock: str) -> datetime:
    """Return a date at the time of day that another column gives."""
    packed = re.fullmatch(r"(\d\d?)(\d\d)(\d\d)", clock)
    since_midnight = read_clock(":".join(packed.groups()) if packed else clock)
    if since_midnight is None:
        raise ValueError(f"its time {quote(clock)} is not a time of day. Write one like 14:00.")
    return day.replace(hour=0, minute=0, second=0, microsecond=0) + since_midnight
