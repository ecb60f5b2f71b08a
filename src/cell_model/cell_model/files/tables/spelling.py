"""A table's encoding, date order and decimal mark: stated by flags, or inferred from its cells."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import lru_cache

from cell_model.errors import InputError, quote, suggest

_GROUPED = re.compile(r"(?<![\d.,:])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")
_FRACTION = re.compile(r"\d+([.,])\d+")
# Numbers whose decimal mark cannot be one that separates thousands: 0,000, 1200,000 and 1.200,5.
_PLAIN_DECIMALS = re.compile(r"(?:0|\d{4,})([.,])\d{3}|\d{1,3}([.,])\d{3}(?!\2)([.,])\d+")
_DATE = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d),?(.*)")
_YEAR_FIRST = "year-first"


class Dates(str, Enum):
    """How to read 03/04/2027."""

    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(str, Enum):
    """Which mark is the decimal one. The other one separates thousands."""

    POINT = "point"
    COMMA = "comma"


@dataclass(frozen=True)
class Spelling:
    """The values of `--encoding`, `--dates` and `--decimal`. None means: infer it."""

    encoding: str | None = None
    dates: Dates | None = None
    decimal: DecimalMark | None = None

    @classmethod
    def named(
        cls, encoding: str | None = None, dates: str | None = None, decimal: str | None = None
    ) -> "Spelling":
        """Return the spelling that the flags' values name, or raise InputError."""
        try:
            b"cell".decode(encoding or "ascii", "ignore")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding: {quote(encoding)} is unknown. Name one such as cp1252 or utf-16."
            ) from None
        for flag, value, choices in (("dates", dates, Dates), ("decimal", decimal, DecimalMark)):
            if value and value not in (allowed := [choice.value for choice in choices]):
                raise InputError(f"--{flag}: {quote(value)} is unknown. {suggest(value, allowed)}")
        return cls(
            encoding or None,
            Dates(dates) if dates else None,
            DecimalMark(decimal) if decimal else None,
        )


UNSTATED = Spelling()
_MARKS = {".": DecimalMark.POINT, ",": DecimalMark.COMMA}


class Locale:
    """How one table writes numbers and dates: as the flags state, or else as its cells show.

    `counts` are the cells that hold quantities. Only they can show whether a quantity of 5.000 is
    five or five thousand.
    """

    def __init__(
        self,
        stated: Spelling,
        cells: Iterable[str],
        separator: str | None,
        counts: Iterable[str] = (),
    ) -> None:
        self._stated = stated
        self._iso_dates: dict[tuple[str, ...], str] = {}
        shown = {m[1] or m[3] for m in map(_PLAIN_DECIMALS.fullmatch, set(counts)) if m}
        self._mark_of_counts = _MARKS[shown.pop()] if len(shown) == 1 else None
        # Where CSV has semicolons, 1.000 tends to be a thousand.
        self._decimal_marks = set() if separator == ";" else {"."}
        self._orders: set[str] = {*(order.value for order in Dates), _YEAR_FIRST}
        for text in set(cells):
            if (fraction := _FRACTION.fullmatch(text)) and not _GROUPED.fullmatch(text):
                self._decimal_marks.add(fraction[1])
            elif (match := _DATE.fullmatch(text)) and (days := _days(match.groups()[:4], None)):
                self._orders &= days.keys()

    def disambiguate(self, text: str, *, whole: bool = False) -> str:
        """Return a cell's number or date in an unambiguous form.

        Raises ValueError, which names the flag to pass, if it has several readings.
        """
        if match := _DATE.fullmatch(text):
            return self._date(match)
        return _GROUPED.sub(lambda number: self._number(number, whole=whole), text)

    def _number(self, number: re.Match[str], *, whole: bool) -> str:
        units, mark, rest = number.groups()
        own, other = ("point", "comma") if mark == "." else ("comma", "point")
        decimal = self._stated.decimal or (self._mark_of_counts if whole else None)
        if decimal == other:
            return units + rest
        if decimal == own or (mark in self._decimal_marks and not whole):
            return f"{units}.{rest}0"
        fraction = f"{float(f'{units}.{rest}'):g}"
        raise ValueError(
            f"{quote(number[0])} may have a decimal {own} or a thousands separator. "
            f"Pass --decimal {other} for {units}{rest}, or --decimal {own} for {fraction}."
        )

    def _date(self, match: re.Match[str]) -> str:
        parts = match.groups()[:4]
        if parts not in self._iso_dates:
            self._iso_dates[parts] = self._day(match).isoformat()
        return self._iso_dates[parts] + match[5]

    def _day(self, match: re.Match[str]) -> date:
        days = _days(match.groups()[:4], self._stated.dates)
        if not days:
            how = f" with --dates {self._stated.dates.value}" if self._stated.dates else ""
            raise ValueError(f"{quote(match[0])} is no date{how}. Write one like 2027-04-03.")
        meant = {day for order, day in days.items() if order in self._orders} or {*days.values()}
        if len(meant) > 1:
            either = " or ".join(f"{day:%d %B %Y}" for day in sorted(meant))
            raise ValueError(
                f"{quote(match[0])} may be {either}. "
                "Pass --dates day-first or --dates month-first, or write it as YYYY-MM-DD."
            )
        return meant.pop()


@lru_cache(maxsize=4096)
def _days(parts: tuple[str, ...], stated: Dates | None) -> Mapping[str, date]:
    """Return each valid reading of a date, by the order of day, month and year."""
    first, mark, second, last = parts
    readings = {Dates.DAY_FIRST.value: (last, second, first)}
    if mark != "." or stated:
        readings[Dates.MONTH_FIRST.value] = (last, first, second)
    if len(first) == len(second) == len(last) and mark != ".":
        readings[_YEAR_FIRST] = (first, second, last)
    days = {}
    for order, (year, month, day) in readings.items():
        if stated in (None, order):
            century = 2000 if len(year) == 2 else 0
            with suppress(ValueError):
                days[order] = date(century + int(year), int(month), int(day))
    return days
