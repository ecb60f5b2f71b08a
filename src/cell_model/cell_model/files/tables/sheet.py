"""A grid of text, as it comes out of a CSV file or a worksheet before any header is known."""

import csv
import io
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from cell_model.files.tables.sap_list import is_sap_list, sap_list_rows
from cell_model.files.tables.table_limits import check_text_size

_SEPARATORS = ",;\t|"
_OPEN_QUOTE = (
    "a quote opened here runs on into the lines below. Close it on this line, or remove it."
)
_CUT_ROW = "the row ends without its bar. Export the list again, with room for all its columns."


@dataclass(frozen=True)
class Line:
    """A row's trimmed cells, and what is wrong with the whole of it or with single cells."""

    number: int
    cells: list[str]
    fault: str | None = None
    cell_faults: dict[int, str] = field(default_factory=dict)
    numbers: Container[int] = ()
    """The cells that a workbook stores as numbers, whose text therefore has no locale."""
    times_of_day: Container[int] = ()
    """The cells that a workbook stores as a time of day without a date."""
    hidden: bool = False
    """Whether a filter or its author has hidden the row."""
    merged: Container[int] = ()
    """The cells that repeat the value of a merged range which begins in another cell."""

    def cell(self, at: int | None) -> str:
        """Return a cell, which is empty if the line ends before it or there is no such column."""
        return self.cells[at] if at is not None and at < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A worksheet, which has a `name`, or text that was split at a `separator`."""

    lines: list[Line]
    name: str | None = None
    separator: str | None = None
    cut_at: int | None = None
    """How many columns were read, if there are values to the right of them."""


def split_text(text: str) -> Iterator[Sheet]:
    """Return the text split by each likely separator; the header shows which one is right.

    Raises Unreadable at once if the text has too many rows or cells.
    """
    stated = re.match(r'"?sep=([^\w"\n])', text, re.IGNORECASE)
    separators = list(dict.fromkeys((stated[1] if stated else "") + _SEPARATORS))
    check_text_size(text, separators)
    # Python 3.10's csv stops at NUL. Its stand-in is trimmed as padding, and refused inside an id.
    raw = io.StringIO(text.replace("\0", "\x1f") + "\n").readlines()
    return (Sheet(list(_lines(raw, separator)), separator=separator) for separator in separators)


def _lines(raw: list[str], separator: str) -> Iterator[Line]:
    if separator == "|" and is_sap_list(raw):
        for number, row, is_whole in sap_list_rows(raw):
            yield Line(number, row, None if is_whole else _CUT_ROW)
        return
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
    # Two stray quotes, such as ditto marks, make valid CSV of the rows between them.
    inner = (line.split(separator) for cell in broken for line in cell.split("\n")[1:])
    return any(len(row) > 2 and any(cell.strip().isdecimal() for cell in row) for row in inner)
