"""A workbook's cell as the text that a person would type for it, the same for every format."""

import math
import re
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import NamedTuple

from cell_model.errors import quote
from cell_model.files.text_file import normalise
from cell_model.files.workbooks.number_format import NumberFormat

# Workbooks store a date as the days since one of these. They have no time zone.
EPOCH_1900 = datetime.fromisoformat("1899-12-30")
EPOCH_1904 = datetime.fromisoformat("1904-01-01")

_DAY = 86_400
_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)?T?(?:(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?")
_ISO_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"
)
_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}


class Kind(Enum):
    """What a cell's text came from, where that matters to its reader."""

    TEXT = auto()
    NUMBER = auto()
    TIME_OF_DAY = auto()


class Cell(NamedTuple):
    """A cell's trimmed text, and why it cannot be used, if so."""

    text: str
    kind: Kind = Kind.TEXT
    fault: str | None = None


EMPTY = Cell("")
NOT_CALCULATED = Cell(
    "",
    fault="is a formula with no stored result. "
    "Open and save the file in a spreadsheet program, or type the value.",
)


def text_cell(text: str) -> Cell:
    """Return a cell that holds text."""
    return Cell(normalise(text).strip())


def boolean_cell(value: bool) -> Cell:
    """Return TRUE or FALSE, which cannot be taken for the numbers that they are stored as."""
    return Cell("TRUE" if value else "FALSE")


def error_cell(error: str | int) -> Cell:
    """Return a cell that shows an error, given as its text or as a binary file's code."""
    shown = _ERRORS.get(error, "#ERROR") if isinstance(error, int) else error.strip()
    return Cell(shown, fault=f"shows the error {quote(shown)}. Fix its formula.")


def number_cell(value: float, shown: NumberFormat, epoch: datetime = EPOCH_1900) -> Cell:
    """Return a stored number as what its format makes of it: a date, a duration, an id."""
    if not math.isfinite(value):
        return error_cell("#NUM!")
    if shown.duration or (shown.clock and not shown.date and value < 0):
        return Cell(_digits(round(value * _DAY, 3)), Kind.NUMBER)
    if shown.date or shown.clock:
        try:
            return _time_of_day(value, shown) if 0 <= value < 1 else _date(value, shown, epoch)
        except OverflowError:
            text = _digits(value)
            return Cell(text, fault=f"is formatted as a date, but {text} is none. Fix its format.")
    if shown.percent:
        return Cell(f"{_digits(value * 100)}%", Kind.NUMBER)
    if shown.unit:
        return Cell(f"{_digits(value)} {shown.unit}", Kind.NUMBER)
    if shown.padding and value >= 0 and value == int(value):
        return Cell(_padded(int(value), shown.padding), Kind.NUMBER)
    return Cell(_digits(value), Kind.NUMBER)


def iso_cell(text: str, shown: NumberFormat, epoch: datetime, *, leap_1900: bool = False) -> Cell:
    """Return a date, time or duration that is stored as ISO 8601 text.

    `leap_1900` says that the writer takes 1900 for a leap year, as Excel does, so that its
    day 0 is 31 December 1899.
    """
    text = text.strip()
    if duration := _ISO_DURATION.fullmatch(text):
        sign, whole_days, *clock = duration.groups("0")
        days = (float(whole_days) + _days(*clock)) * (-1 if sign else 1)
        usual = NumberFormat(clock=True) if days < 1 else NumberFormat(duration=True)
    elif text and (moment := _ISO_DATE.fullmatch(text)):
        day, *clock = moment.groups("0")
        days = _days(*clock)
        usual = NumberFormat(date=True)
        if moment[1]:
            try:
                whole = (datetime.fromisoformat(day) - epoch).days
            except ValueError:
                return text_cell(text)
            if leap_1900 and epoch == EPOCH_1900 and 1 <= whole <= 60:
                whole -= 1
            days += whole
    else:
        # Such as a time with an offset, which is read as if it had been typed.
        return text_cell(text)
    is_timed = shown.date or shown.clock or shown.duration
    return number_cell(days, shown if is_timed else usual, epoch)


def _days(hours: str, minutes: str, seconds: str) -> float:
    return (float(hours) * 3600 + float(minutes) * 60 + float(seconds)) / _DAY


def _digits(value: float) -> str:
    if isinstance(value, int) or (value.is_integer() and abs(value) < 2**53):
        return str(int(value))
    # Spreadsheets show 15 digits; the rest is a formula's rounding noise.
    return f"{value:.15g}"


def _padded(value: int, padding: tuple[str | None, ...]) -> str:
    digits = str(value).zfill(padding.count(None))
    # The first place takes the digits that the format has no room for.
    surplus = len(digits) - padding.count(None)
    places = iter([digits[: surplus + 1], *digits[surplus + 1 :]])
    return text_cell("".join(next(places) if part is None else part for part in padding)).text


def _time_of_day(days: float, shown: NumberFormat) -> Cell:
    minutes, seconds = divmod(round(days * _DAY, 3 if shown.fraction else 0), 60)
    text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    if seconds % 1:
        text += f":{seconds:06.3f}"
    elif seconds or shown.seconds:
        text += f":{seconds:02.0f}"
    return Cell(text, Kind.TIME_OF_DAY)


def _date(days: float, shown: NumberFormat, epoch: datetime) -> Cell:
    seconds = round(days * _DAY)
    moment = epoch + timedelta(seconds=seconds)
    if shown.clock or seconds % _DAY:
        return Cell(moment.isoformat(" "))
    return Cell(moment.date().isoformat())
