"""Reading the priority of an order, so that a higher one goes first."""

from cell_model.errors import quote
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import common_layout
from cell_model.files.sheet import Line
from cell_model.files.spelling import Locale
from cell_model.parsing.folding import fold
from cell_model.parsing.values import parse_count

REVERSED_FROM = 1000
"""Where a list's priority 1 is the highest, its priorities are subtracted from this.

None then falls to 0, which means no priority. It is fixed, so every list gives the same numbers.
"""


def read_priority(columns: Columns, locale: Locale, line: Line) -> int:
    """Return a line's priority, which is 0 if it has none, or raise ValueError."""
    if not (text := columns.text(line, "priority")):
        return 0
    key = fold(text)
    if word := columns.layout.priorities.get(key) or common_layout().priorities.get(key):
        return int(word)
    if text.isalpha():
        raise ValueError(
            f"{quote(text)} is not a priority. Write a number, or low, normal, high or urgent."
        )
    if columns.positions["priority"] not in line.numbers:
        text = locale.disambiguate(text, whole=True)
    number = parse_count(text)
    return max(1, REVERSED_FROM - number) if columns.priority_is_reversed else number
