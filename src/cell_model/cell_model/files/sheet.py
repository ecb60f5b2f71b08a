"""A grid of text, as it comes out of a CSV file or a worksheet before any header is known."""

import csv
import io
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

_SEPARATORS = ",;\t|"
_OPEN_QUOTE = (
    "a quote opened here runs on into the lines below. Close it on this line, or remove it."
)


@dataclass(frozen=True)
class Line:
    """A row's trimmed cells, and what is wrong with the whole of it or with single cells."""

    number: int
    cells: list[str]
    fault: str | None = None
    cell_faults: dict[int, str] = field(default_factory=dict)
    numbers: Container[int] = ()
    """The cells that a workbook stores as numbers, so that their spelling is ours."""
    times_of_day: Container[int] = ()
    """The cells that a workbook stores as a time of day without a date."""
    hidden: bool = False
    """Whether a filter or its author has hidden the row."""
    merged: Container[int] = ()
    """The cells that repeat the value of a merged range which begins in another cell."""


@dataclass(frozen=True)
class Sheet:
    """A worksheet, which has a `name`, or text that was split at a `separator`."""

    lines: list[Line]
    name: str | None = None
    separator: str | None = None


def split_text(text: str) -> Iterator[Sheet]:
    """Yield the text split by each likely separator; the header shows which one is right."""
    # Python 3.10's csv stops at NUL. Its stand-in is trimmed as padding, and refused inside an id.
    raw = io.StringIO(text.replace("\0", "\x1f") + "\n").readlines()
    stated = re.match(r'"?sep=([^\w"\n])', text, re.IGNORECASE)
    for separator in dict.fromkeys((stated[1] if stated else "") + _SEPARATORS):
        yield Sheet(list(_lines(raw, separator)), separator=separator)


def _lines(raw: list[str], separator: str) -> Iterator[Line]:
    reader = csv.reader(raw, delimiter=separator, skipinitialspace=True)
    first = 0
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            broken = [cell for cell in cells if "\n" in cell]
            if broken and _swallows_rows(raw[first : reader.line_num], broken, separator):
                yield Line(first + 1, trimmed, _OPEN_QUOTE)
            elif any(trimmed):
                yield Line(first + 1, trimmed)
            first = reader.line_num
    except csv.Error:
        yield Line(first + 1, [], "a cell is too long. Close its quote, or shorten it.")


def _swallows_rows(raw: list[str], broken: list[str], separator: str) -> bool:
    """Tell a quote that was left open from a note with line breaks in it."""
    try:
        tidy = (re.sub(r'" +', '"', line) for line in raw)
        list(csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    # Two stray quotes, such as ditto marks, make sound CSV of the rows between them.
    inner = (line.split(separator) for cell in broken for line in cell.split("\n")[1:])
    return any(len(row) > 2 and any(cell.strip().isdecimal() for cell in row) for row in inner)
