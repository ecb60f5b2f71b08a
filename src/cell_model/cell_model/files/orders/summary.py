"""The one note that says how an order list was read, and what in it was left out."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from cell_model.errors import count, quote, some_names
from cell_model.files.orders.columns import REVERSED_FROM, Columns
from cell_model.plant.order_files import ORDER_FIELDS


@dataclass
class Summary:
    """What happened to the rows of a list."""

    left_out: Counter[str] = field(default_factory=Counter)
    """How many orders were left out for each reason, such as "closed"."""
    unknown_products: Counter[str] = field(default_factory=Counter)
    totals_and_titles: int = 0
    reduced: int = 0
    in_dozens: int = 0

    def note(self, columns: Columns, statuses: Collection[str]) -> str:
        """Return the note, which is empty for a list in the cell's own layout that was all taken.

        `statuses` are the unknown words that were taken to mean open.
        """
        sentences = [_how_read(columns)]
        counts = [f"{number:,} {reason}" for reason, number in self.left_out.items()]
        if unknown := self.unknown_products:
            names = some_names([quote(name) for name in unknown], most=5)
            counts.append(
                f"{unknown.total():,} for products that the plant does not make ({names})"
            )
        if self.totals_and_titles:
            lines = count(self.totals_and_titles, "line")
            counts.append(f"{lines} of totals, groups or components")
        if counts:
            sentences.append(f"Left out: {', '.join(counts)}.")
        elif columns.layout.name:
            sentences.append("No row was left out.")
        if self.reduced:
            sentences.append(f"What is made already was taken off {count(self.reduced, 'order')}.")
        if self.in_dozens:
            sentences.append(f"Dozens became pieces in {count(self.in_dozens, 'order')}.")
        if columns.priority_is_reversed:
            sentences.append(
                "In this layout priority 1 goes first, so in the cell, where a higher one does, "
                f"1 is {REVERSED_FROM - 1}, 2 is {REVERSED_FROM - 2} and so on."
            )
        if statuses:
            names = some_names([quote(status) for status in statuses], most=5)
            sentences.append(f"Unknown statuses were taken as open: {names}.")
        return " ".join(filter(None, sentences))


def _how_read(columns: Columns) -> str:
    """Name the layout, and the headers whose meaning a reader might not expect."""
    layout = columns.layout.name
    headers = columns.headers
    if layout:
        fields = ["release", "due"]
    else:
        unexpected = (f for f in headers if f not in columns.named and not columns.is_native(f))
        fields = sorted(set(unexpected) - {"status", "unit"}, key=ORDER_FIELDS.index)
    taken = ", ".join(f"{f} from {quote(headers[f])}" for f in fields if f in headers)
    if layout:
        return f"Read as {layout}, with {taken}." if taken else f"Read as {layout}."
    return f"Read with {taken}." if taken else ""
