"""Reading unambiguous dates and times of day, in five languages."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone

from cell_model.parsing.folding import fold

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio",
    "february februar février febrero febbraio",
    "march märz maerz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in map(fold, names.split())
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"  # June or July
}

_CLOCK = (
    r"(?P<hour>\d\d?)(?::|\.(?=\d\d\.\d\d))(?P<minute>\d\d?)"
    r"(?:[:.](?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?)? ?(?:(?P<half>[ap])\.? ?m\.?|uhr)?"
)
_PACKED_CLOCK = r"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?P<second>\d\d)?)?"
_ZONE = r" ?(?P<zone>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?"
_MONTH = r"(?P<month>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º)?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )??"
_DATES = [
    re.compile(rf"{day}(?:(?:t|,? +(?:at |um |à )?)(?P<time>\d.*))?", re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        _WEEKDAY + r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        _WEEKDAY + _DAY + rf"\.?(?: de |[-/ ])?{_MONTH}(?: de |,? |[-/])?(?P<year>\d{{4}}|\d\d)",
        _WEEKDAY + rf"{_MONTH}[- ]{_DAY}(?:,? |-)(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ](?P<day>\d\d?)",
    )
]
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d (?!24)\d\d:\d\d:\d\d")
_TIME = re.compile(_CLOCK + _ZONE, re.IGNORECASE)
_PACKED_TIME = re.compile(_PACKED_CLOCK + _ZONE, re.IGNORECASE)
_CLOCK_ALONE = re.compile(_CLOCK, re.IGNORECASE)


def has_month(text: str) -> bool:
    """Tell whether a text has a number and the name of a month, in full or short."""
    names = map(fold, re.findall(r"[^\W\d_]{3,}", text))
    return bool(re.search(r"\d", text)) and any(name in _MONTHS for name in names)


def read_date(text: str) -> tuple[datetime, bool] | None:
    """Return a date, and whether it has a time of day, or None if the text is no date.

    The date is naive unless the text has an offset. 24:00 is the start of the next day.
    """
    if _PLAIN.fullmatch(text):
        # The commonest spelling, which the standard library reads ten times as fast.
        with suppress(ValueError):
            return datetime.fromisoformat(text), True
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if not match:
        return None
    year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
    month = match["month"]
    try:
        number = int(month) if month.isdecimal() else _MONTHS[fold(month)]
        day = datetime(year, number, int(match["day"]))  # noqa: DTZ001
        if not match["time"]:
            return day, False
        time = _TIME.fullmatch(match["time"]) or _PACKED_TIME.fullmatch(match["time"])
        if not time or (since_midnight := _since_midnight(time)) is None:
            return None
        return (day + since_midnight).replace(tzinfo=_zone(time)), True
    except (KeyError, ValueError, OverflowError):
        return None


def read_clock(text: str) -> timedelta | None:
    """Return how long after midnight a time such as 14:00 or 2:00 PM is, or None if it is none."""
    match = _CLOCK_ALONE.fullmatch(text)
    return _since_midnight(match) if match else None


def _since_midnight(match: re.Match[str]) -> timedelta | None:
    parts = match.groupdict()
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if half := parts.get("half"):
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half in "pP" else 0)
    microsecond = int((parts.get("fraction") or "")[:6].ljust(6, "0"))
    since = timedelta(0, hour * 3600 + minute * 60 + second, microsecond)
    return since if minute < 60 and second < 60 and since <= timedelta(1) else None


def _zone(match: re.Match[str]) -> timezone | None:
    if not match["sign"]:
        return timezone.utc if match["zone"] else None
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(offset if match["sign"] == "+" else -offset)
