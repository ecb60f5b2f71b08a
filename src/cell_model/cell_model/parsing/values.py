"""Numbers, durations and dates as people type them. Each parser raises ValueError with a fix."""

import math
import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from cell_model.errors import quote
from cell_model.parsing.dates import has_month, read_date
from cell_model.times import Moment

SPREADSHEET_DAYS = range(45_000, 50_000)
"""The numbers that spreadsheets store for dates from 2023 to 2036."""

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*([a-z]+)\s*"
_CLOCK = r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)"
_LONGEST_VALUE = 100
_FRACTIONS = {2: "halves", 3: "thirds", 4: "quarters", 5: "fifths", 8: "eighths", 10: "tenths"}


def parse_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma."""
    plain = re.sub(r"(?<=\d)[ \u202f'\u2019](?=\d{3}(?!\d))", "", text.replace("\u2212", "-"))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise ValueError(
            f"{quote(text)} may have a decimal comma or a thousands separator. "
            f"Write {plain.replace(',', '')} or {plain.replace(',', '.')}0."
        )
    if re.fullmatch(r"[+-]?\d{1,3}((,\d{3})+\.\d+|(,\d{3}){2,})", plain):
        plain = plain.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}((\.\d{3})+,\d+|(\.\d{3}){2,})", plain):
        plain = plain.replace(".", "")
    plain = plain.replace(",", ".")
    if re.fullmatch(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", plain):
        number = float(plain)
        if math.isfinite(number):
            return number
    raise ValueError(f"{quote(text)} is not a number. Write one, such as 3.")


def parse_count(text: str) -> int:
    """Read a whole number, also one that a spreadsheet saved as 3.0."""
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text):
        raise ValueError(
            f"{quote(text)} may have a decimal mark or a thousands separator. Write digits alone."
        )
    number = parse_number(text)
    if not number.is_integer():
        raise ValueError(f"{quote(text)} is not a whole number. {whole_number_advice(number)}")
    return int(number)


def whole_number_advice(number: float) -> str:
    """Say how to turn a fraction into a count, without rounding it to 0."""
    if abs(number) > 1:
        return "Round it, or count in smaller units."
    share = Fraction(number).limit_denominator(1000)
    if not share or share.denominator == 1:
        return "Count in smaller units, so that it is at least 1."
    unit = _FRACTIONS.get(share.denominator, f"units of 1/{share.denominator}")
    return f"Count in smaller units: in {unit}, it is {share.numerator}."


def parse_duration(text: str, fix: str = "Write seconds (90) or a duration (1h30m).") -> float:
    """Read seconds from 90, 1.5 min, 1h30m or 1:30:00. `fix` is the advice in an error."""
    _check_length(text)
    if clock := re.fullmatch(_CLOCK, text):
        return _seconds(zip(clock.groups("0"), ("d", "h", "m", "s"), strict=True))
    if re.fullmatch(r"\d+:\d\d", text):
        raise ValueError(f"{quote(text)} may be minutes, hours or a time of day. {fix}")
    amounts = re.findall(_AMOUNT, text.lower())
    if re.fullmatch(f"(?:{_AMOUNT})+", text.lower()) and all(u in _UNITS for _, u in amounts):
        return _seconds(amounts)
    if re.fullmatch(r"[\d\s.,'\u2019+eE\u2212-]+", text):
        return parse_number(text)
    raise ValueError(f"{quote(text)} is not a time. {fix}")


def _check_length(text: str) -> None:
    if len(text) > _LONGEST_VALUE:
        raise ValueError(f"{quote(text)} is too long for a time. Shorten it.")


def _seconds(amounts: Iterable[tuple[str, str]]) -> float:
    # In floats, 1.1 h would come to 3960.0000000000005 s.
    return float(sum(Decimal(str(parse_number(n))) * _UNITS[unit] for n, unit in amounts))


def parse_moment(text: str) -> Moment:
    """Read a duration from the start, or a date and time, naive unless it has an offset."""
    return _moment(text)[0]


def parse_due(text: str) -> Moment:
    """Read a moment as `parse_moment` does, but take a date alone as the end of that day."""
    moment, has_time = _moment(text)
    if isinstance(moment, datetime) and not has_time:
        return moment.replace(hour=23, minute=59, second=59)
    return moment


def _moment(text: str) -> tuple[Moment, bool]:
    """Return a moment, and whether the text gave a time of day or a duration."""
    _check_length(text)
    plain = " ".join(text.split())
    found = read_date(plain) or _either_order(plain)
    if found and 1970 < found[0].year < 2200:
        return found
    if _is_date_as_number(text):
        raise ValueError(
            f"{quote(text)} looks like a date, but would count as seconds from the start. "
            f"Write a date like 2027-04-03 14:00, or {text}s."
        )
    if re.match(r"\d{1,2}([/.-])\d{1,2}\1\d\d(?!\d)", text):
        raise ValueError(f"{quote(text)} does not show which part is the year. Write YYYY-MM-DD.")
    if found or re.search(r"\d{4}[-/]\d|\d[./-]\d+[./-]\d{4}|[A-Za-z]{3}.*[ -]\d{4}(?! ?s)", text):
        raise ValueError(f"{quote(text)} is not a date. Write one like 2027-04-03 14:00.")
    if re.fullmatch(r"\d\d?(\.\d\d?\.|[/-]\d\d?)( .*)?", text) or has_month(text):
        raise ValueError(f"{quote(text)} is not a whole date. Write it with its year: YYYY-MM-DD.")
    fix = "Write seconds (90), a duration (1h30m) or a date and time (2027-04-03 14:00)."
    return parse_duration(text, fix), True


def _either_order(text: str) -> tuple[datetime, bool] | None:
    """Read 25/04/2027 or 4/25/2027, or raise ValueError if both orders give a date."""
    if not (written := re.fullmatch(r"(\d\d?)[/-](\d\d?)[/-](\d{4})(.*)", text)):
        return None
    first, second, year, time = written.groups()
    readings = (f"{year}-{first}-{second}{time}", f"{year}-{second}-{first}{time}")
    found = set(filter(None, map(read_date, readings)))
    if len(found) > 1:
        raise ValueError(
            f"{quote(text)} may have the day or the month first. Write it as YYYY-MM-DD."
        )
    return found.pop() if found else None


def _is_date_as_number(text: str) -> bool:
    """Spot 20270403, Unix time, and a spreadsheet's day number with a whole minute as fraction."""
    if re.fullmatch(r"\d{5}[.,]\d{3,}", text):
        days = float(text.replace(",", "."))
        on_the_minute = abs(math.remainder(days * 1440, 1)) < 0.01
        return on_the_minute and int(days) in SPREADSHEET_DAYS and not days.is_integer()
    return bool(re.fullmatch(r"20\d\d(0[1-9]|1[0-2])[0-3]\d|[12]\d{9}(\.\d+)?", text))
