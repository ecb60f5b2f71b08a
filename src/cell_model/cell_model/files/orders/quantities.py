"""Reading how many units of an order remain to be made."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cell_model.errors import quote
from cell_model.files.order_options import NO_COLUMN
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import words
from cell_model.files.tables.sheet import Line
from cell_model.files.tables.spelling import Locale
from cell_model.parsing.folding import fold
from cell_model.parsing.values import parse_count, parse_number

_WITH_UNIT = re.compile(r"([-+\d.,' ]*\d) ?([^\W\d_][^\d]{0,30})")
_DOZEN = 12


class Quantity(NamedTuple):
    """The pieces that are left to make, and those that are made already."""

    left: int
    produced: int
    in_dozens: bool


def count_columns(columns: Columns) -> Iterator[tuple[str, int]]:
    """Yield the field and the place of each column that goes into the quantity."""
    for field in ("quantity", "remaining", "produced", "lost"):
        if field in columns.positions:
            yield field, columns.positions[field]
    # What is confirmed may be delivered too, so these are alternatives and the greatest counts.
    for at in columns.others.get("produced", ()):
        yield "produced", at


def number_in(text: str) -> str:
    """Return the 10 of "10 PC", and any other text as it is."""
    return match[1] if (match := _WITH_UNIT.fullmatch(text)) else text


class Quantities:
    """Reads the quantities of one list."""

    def __init__(self, columns: Columns, locale: Locale) -> None:
        self._columns = list(count_columns(columns))
        self._unit_at = columns.positions.get("unit")
        self._unit_is_free = columns.may_be_free_text("unit")
        self._locale = locale
        self._pieces = cache(self._read_pieces)
        self._size = cache(_unit_size)

    def read(self, line: Line) -> Quantity:
        """Return what is left of a line's order, or raise ValueError that names the field."""
        unit = line.cell(self._unit_at)
        try:
            size = self._size(unit, self._unit_is_free) if unit else 1
        except ValueError as error:
            raise ValueError(
                f"unit: {error} If each is one unit of the product, pass --column unit={NO_COLUMN}."
            ) from None
        counts: dict[str, int] = {}
        for field, at in self._columns:
            if text := line.cell(at):
                try:
                    if at in line.merged:
                        raise ValueError(
                            "is merged with another cell, so it may count once or for each order. "
                            "Unmerge it, and give each order its own."
                        )
                    count = self._pieces(text, at in line.numbers, size)
                    if count < 0 and field != "quantity":
                        raise ValueError(f"{quote(text)} is negative. Write 0 or more.")
                except ValueError as error:
                    raise ValueError(f"{field}: {error}") from None
                counts[field] = max(count, counts.get(field, count))
        if "quantity" not in counts:
            raise ValueError("quantity: is empty. Write how many units to make.")
        ordered = counts["quantity"]
        left = counts.get("remaining", ordered - counts.get("produced", 0) - counts.get("lost", 0))
        left = max(left, min(ordered, 0))
        in_dozens = size == _DOZEN or _is_in_dozens(line.cell(self._columns[0][1]))
        return Quantity(left, max(0, ordered - left), in_dozens)

    def _read_pieces(self, text: str, stored_as_number: bool, size: int) -> int:
        if match := _WITH_UNIT.fullmatch(text):
            text = match[1]
            size = _unit_size(match[2], free_text=False)
        if not stored_as_number:
            text = self._locale.disambiguate(text, whole=True)
        if size == 1:
            return parse_count(text)
        return parse_count(f"{parse_number(text) * size:.6f}".rstrip("0").rstrip("."))


def _is_in_dozens(text: str) -> bool:
    match = _WITH_UNIT.fullmatch(text)
    return match is not None and fold(match[2]) in words().dozens


def _unit_size(unit: str, free_text: bool) -> int:
    """Return the pieces in a unit of measure, or raise ValueError."""
    key = fold(unit)
    if key in words().dozens:
        return _DOZEN
    if key in words().pieces or (free_text and key not in words().measures):
        return 1
    raise ValueError(f"{quote(unit)} is not a number of pieces. Give the quantity in pieces.")
