"""Telling a list's open orders from its closed ones, and from totals and titles."""

import re
from collections.abc import Iterator
from functools import cache

from cell_model.errors import quote
from cell_model.files.order_options import NO_COLUMN
from cell_model.files.orders.header_search import Header
from cell_model.files.orders.layout import OPEN, Trait, common_layout, words
from cell_model.files.orders.products import plain_number
from cell_model.files.tables.sheet import Line
from cell_model.files.tables.spelling import Dates
from cell_model.parsing.folding import fold
from cell_model.plant.order_files import REQUIRED_FIELDS

_GROUP_TITLE = re.compile(r".* \(\d+\)")
_DATE_FORMATS = {"ddmmyyyy": Dates.DAY_FIRST, "mmddyyyy": Dates.MONTH_FIRST}


class Rows:
    """The lines under a header, and what kind of line each one is."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._columns = header.columns
        self._layout = header.columns.layout
        self._flags = header.columns.flags
        self._meaning = cache(
            lambda word: self._layout.meaning(word) or common_layout().meaning(word)
        )
        self.unknown_statuses: dict[str, None] = {}
        """The unknown words in a status column that the user named. They count as open."""

    def __iter__(self) -> Iterator[Line]:
        """Yield the lines, without repeats of the header and rows that describe the columns."""
        labelled = self._header.has_label_column
        for line in self._header.rows:
            if line.cells != self._header.line.cells and not (labelled and line.cell(0)):
                yield line

    def stated_dates(self) -> Dates | None:
        """Return the order of day and month, if a row that describes the columns gives it."""
        if not self._header.has_label_column:
            return None
        cells = (cell for line in self._header.rows if line.cell(0) for cell in line.cells)
        return next(filter(None, (_DATE_FORMATS.get(fold(cell)) for cell in cells)), None)

    def order_id(self, line: Line) -> str:
        """Return a line's id, without a template's quotes or a spreadsheet's number format."""
        text = self._columns.text(line, "id")
        if Trait.NUMBERED in self._layout.traits:
            return plain_number(text)
        return text.strip('"') if self._header.has_label_column else text

    def is_total_or_title(self, line: Line) -> bool:
        """Tell whether a line is a total, a group's title, or continues the order above it."""
        positions = self._columns.positions
        name, product, quantity = (
            "" if positions[field] in line.merged else line.cell(positions[field])
            for field in REQUIRED_FIELDS
        )
        if positions["id"] in line.merged:
            return not (product or quantity)
        if self._layout.name and name and (fold(name) in words().totals or not name.strip("*")):
            return True
        if name and product:
            return False
        if any(fold(text) in words().totals for text in (name, product, line.cell(0))):
            return True
        if Trait.GROUP_ROWS in self._layout.traits and _GROUP_TITLE.fullmatch(line.cell(0)):
            return True
        if not self._layout.name or name:
            return False
        return not product or line.cell(0).startswith("*") or self._is_subtotal(line)

    def _is_subtotal(self, line: Line) -> bool:
        """Tell whether a line with a product has no status and no dates, as a subtotal has none."""
        fields = {"status", "release", "due"} & self._columns.positions.keys()
        return bool(fields) and not any(self._columns.text(line, field) for field in fields)

    def reason_to_leave_out(self, line: Line) -> str | None:
        """Return why an order is not to be made, such as "closed", or None if it is open.

        Raises ValueError for a status that the layout does not know.
        """
        for at, reason in self._flags.items():
            if fold(line.cell(at)) in words().ticked:
                return reason
        status = self._columns.text(line, "status")
        meaning = self._meaning(status) if status else OPEN
        if meaning is None and self._layout.name:
            raise ValueError(
                f"{quote(status)} is no status of {self._layout.name}. Write Open or Closed, "
                f"or pass --column status={NO_COLUMN} to take every row."
            )
        if meaning is None and not self._columns.may_be_free_text("status"):
            self.unknown_statuses[status] = None
        return None if meaning == OPEN else meaning
