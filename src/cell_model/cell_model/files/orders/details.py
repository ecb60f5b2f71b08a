"""Keeping an order's other columns with it, within the limits on details."""

import re
from functools import cache

from cell_model.errors import quote, some_names
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import words
from cell_model.files.tables.sheet import Line
from cell_model.parsing.folding import fold
from cell_model.state.orders import (
    LONGEST_DETAIL,
    LONGEST_DETAIL_NAME,
    LONGEST_DETAILS,
    MOST_DETAILS,
    Detail,
)

# Control characters, line separators, what turns the direction of text, and what XML forbids.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")
_SHORTEST_CUT = 10


class Details:
    """Reads the details of one list's orders, and remembers which did not fit."""

    def __init__(self, columns: Columns) -> None:
        positions = columns.positions.items()
        used = {at for field, at in positions if not columns.may_be_free_text(field)}
        self._names: dict[int, str] = {}
        self._cut: set[int] = set()
        self._long_names: set[int] = set()
        taken: set[str] = set()
        for at, title in enumerate(columns.titles):
            if at not in used and (title := _plain(title)):
                self._names[at] = _unique(title, taken)
                taken.add(self._names[at])
                if len(title) > LONGEST_DETAIL_NAME:
                    self._long_names.add(at)
        self._preference = {at: _preference(name) for at, name in self._names.items()}
        self._detail = cache(self._read_cell)

    def read(self, line: Line) -> tuple[Detail, ...]:
        """Return a line's details in the file's order."""
        found = {
            at: detail
            for at, text in enumerate(line.cells)
            if text and at in self._names and (detail := self._detail(at, text))
        }
        size = sum(len(detail.name) + len(detail.value) for detail in found.values())
        if len(found) > MOST_DETAILS or size > LONGEST_DETAILS:
            found = self._fit(found)
        return tuple(found.values())

    def note(self) -> str | None:
        """Return what was cut or dropped in the lines read so far, if anything."""
        if not self._cut:
            return None
        names = some_names([quote(self._names[at]) for at in sorted(self._cut)], most=8)
        return (
            f"some details were cut short (…) or dropped, in {names}. "
            f"An order keeps {MOST_DETAILS} details of up to {LONGEST_DETAIL} characters, "
            f"and {LONGEST_DETAILS} in all."
        )

    def _read_cell(self, at: int, text: str) -> Detail | None:
        value = _plain(text)
        if len(value) > LONGEST_DETAIL or at in self._long_names:
            self._cut.add(at)
        return Detail(self._names[at], _shorten(value, LONGEST_DETAIL)) if value else None

    def _fit(self, details: dict[int, Detail]) -> dict[int, Detail]:
        """Give the room to the preferred columns first, and then from left to right."""
        kept: dict[int, Detail] = {}
        room = LONGEST_DETAILS
        for at in sorted(details, key=self._preference.__getitem__):
            detail = details[at]
            length = room - len(detail.name)
            if len(kept) == MOST_DETAILS or length < min(len(detail.value), _SHORTEST_CUT):
                self._cut.add(at)
                continue
            if len(detail.value) > length:
                self._cut.add(at)
                detail = Detail(detail.name, _shorten(detail.value, length))
            kept[at] = detail
            room = length - len(detail.value)
        return {at: kept[at] for at in sorted(kept)}


def _plain(text: str) -> str:
    return _CONTROL.sub(" ", text).strip()


def _shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _unique(title: str, taken: set[str]) -> str:
    name = _shorten(title, LONGEST_DETAIL_NAME)
    number = 1
    while name in taken:
        number += 1
        suffix = f" ({number})"
        name = _shorten(title, LONGEST_DETAIL_NAME - len(suffix)) + suffix
    return name


def _preference(name: str) -> int:
    groups = words().preferred_details
    key = fold(name)
    ranks = (rank for rank, group in enumerate(groups) if any(word in key for word in group))
    return next(ranks, len(groups))
