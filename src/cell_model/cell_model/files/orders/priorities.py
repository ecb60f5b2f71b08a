"""Reading the priority of an order, so that a higher one goes first."""

from cell_model.errors import quote
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import Trait, common_layout
from cell_model.files.sheet import Line
from cell_model.files.spelling import Locale
from cell_model.files.table_file import cell_at
from cell_model.parsing.folding import fold
from cell_model.parsing.values import parse_count

REVERSED_FROM = 1000
"""Where a list's priority 1 is the highest, its priorities are subtracted from this.

None then falls to 0, which means no priority. It is fixed, so every list gives the same numbers.
"""


class Priorities:
    """Reads the priorities of one list."""

    def __init__(self, columns: Columns, locale: Locale) -> None:
        self._at = columns.positions.get("priority")
        self._locale = locale
        self._words = {**common_layout().priorities, **columns.layout.priorities}
        lowest_first = Trait.LOWEST_PRIORITY_FIRST in columns.layout.traits
        self.reversed = lowest_first and columns.is_native("priority")
        """Whether the list's 1 goes before its 2."""

    def read(self, line: Line) -> int:
        """Return a line's priority, which is 0 if it has none, or raise ValueError."""
        if self._at is None or not (text := cell_at(line, self._at)):
            return 0
        if word := self._words.get(fold(text)):
            return int(word)
        if text.isalpha():
            raise ValueError(
                f"{quote(text)} is not a priority. Write a number, or low, normal, high or urgent."
            )
        if self._at not in line.numbers:
            text = self._locale.disambiguate(text, whole=True)
        number = parse_count(text)
        return max(1, REVERSED_FROM - number) if self.reversed else number
