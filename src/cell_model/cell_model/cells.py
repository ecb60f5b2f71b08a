"""Numbers, durations and dates as people type them. Each parser raises ValueError with a mend."""

import math
import re
from contextlib import suppress
from datetime import datetime

from cell_model.errors import quote

Moment = float | datetime
"""Seconds from the start, or a date and time."""

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*([a-z]+)\s*"
_DATES = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_TIMES = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p")


def parse_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma."""
    plain = re.sub(r"(?<=\d)[ \u202f'](?=\d{3}(?!\d))", "", text.replace("\u2212", "-"))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise ValueError(
            f"{quote(text)} may have a decimal comma or a thousands separator. "
            f"Write {plain.replace(',', '')} or {plain.replace(',', '.')}."
        )
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d+", plain):
        plain = plain.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d+", plain):
        plain = plain.replace(".", "")
    plain = plain.replace(",", ".")
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", plain):
        number = float(plain)
        if math.isfinite(number):
            return number
    raise ValueError(f"{quote(text)} is not a number. Write one, such as 3.")


def parse_count(text: str) -> int:
    """Read a whole number, also one that a spreadsheet saved as 3.0."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise ValueError(
            f"{quote(text)} may have a decimal mark or a thousands separator. Write digits alone."
        )
    number = parse_number(text)
    if not number.is_integer():
        raise ValueError(f"{quote(text)} is not a whole number. Round it.")
    return int(number)


def parse_duration(text: str) -> float:
    """Read seconds from 90, 1.5 min, 1h30m or 1:30:00."""
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])
    if re.fullmatch(r"\d+:\d\d", text):
        raise ValueError(
            f"{quote(text)} may be minutes, hours or a time of day. "
            "Write it as 10m30s, 10h30m or 2027-04-03 10:30."
        )
    amounts = re.findall(_AMOUNT, text.lower()[:100])
    if re.fullmatch(f"(?:{_AMOUNT})+", text.lower()[:100]) and all(u in _UNITS for _, u in amounts):
        return sum(parse_number(amount) * _UNITS[unit] for amount, unit in amounts)
    if re.fullmatch(r"[\d\s.,'+eE\u2212-]+", text):
        return parse_number(text)
    raise ValueError(
        f"{quote(text)} is not a time. Write seconds (90), a duration (1h30m) "
        "or a date and time (2027-04-03 14:00)."
    )


def parse_moment(text: str) -> Moment:
    """Read a duration from the start, or a date and time, local unless it has an offset."""
    if re.fullmatch(r"\d{1,2}[/-]\d{1,2}[/-]\d{4}.*", text):
        either = {_date(text.replace("-", "/"), (order,)) for order in ("%d/%m/%Y", "%m/%d/%Y")}
        found = either - {None}
        if len(found) > 1:
            raise ValueError(
                f"{quote(text)} may have the day or the month first. Write it as YYYY-MM-DD."
            )
        date = found.pop() if found else None
    elif re.search(r"\d{4}[-/]\d|\d\.\d+\.\d{4}|[A-Za-z]{3}.* \d{4}", text):
        date = _date(text, _DATES)
    else:
        return parse_duration(text)
    if date is None or not 1970 < date.year < 2200:  # noqa: PLR2004
        raise ValueError(f"{quote(text)} is not a date. Write one like 2027-04-03 14:00.")
    return date


def _date(text: str, days: tuple[str, ...]) -> datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(text.replace("Z", "+00:00"))
    for day in days:
        for time in _TIMES:
            with suppress(ValueError):
                return datetime.strptime(text, day + time)  # noqa: DTZ007
    return None


def cell_time(moment: Moment, epoch: float, start: float = 0.0) -> float:
    """Return a moment in cell time, whose 0 is the Unix time `epoch`.

    Durations count from the cell time `start`. A date before the epoch becomes 0.
    """
    if isinstance(moment, datetime):
        return max(0.0, round(moment.timestamp() - epoch, 3))
    return start + moment
