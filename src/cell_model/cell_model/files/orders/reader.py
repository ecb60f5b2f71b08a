"""Reading the rows of an order list, once its header is known."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from cell_model.errors import quote
from cell_model.files.orders.columns import REVERSED_FROM
from cell_model.files.orders.details import Details
from cell_model.files.orders.header_search import Header
from cell_model.files.orders.layout import common_layout
from cell_model.files.orders.products import ProductNames
from cell_model.files.orders.quantities import Quantities, Quantity, count_columns, number_in
from cell_model.files.orders.release_and_due import TimeColumn, time_columns
from cell_model.files.orders.rows import Rows
from cell_model.files.orders.summary import Summary
from cell_model.files.table_source import TableSource
from cell_model.files.tables.headers import hidden_note, shape_fault
from cell_model.files.tables.sheet import Line
from cell_model.files.tables.spelling import Locale, Spelling
from cell_model.parsing.folding import fold
from cell_model.parsing.values import parse_count
from cell_model.state.orders import MOST_UNITS, Catalogue, Detail, OrderRequest
from cell_model.times import Moment

_MOST_SUGGESTIONS = 50
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class OrderLine:
    """One order as its file gives it. Dates stay dates until the cell's start is known."""

    line: int
    id: str
    product: str
    quantity: int
    release: Moment | None
    due: Moment | None
    priority: int
    details: tuple[Detail, ...] = ()
    """The row's other columns."""
    produced: int = 0
    """The units that the list says are made already. They are not in `quantity`."""


class ListReader:
    """Reads the rows under a header, and gathers what is wrong with them and what is left out."""

    def __init__(
        self, source: TableSource, header: Header, products: Catalogue, *, skip_unknown: bool
    ) -> None:
        self.problems: list[str] = []
        self.closed: list[str] = []
        self.skipped: list[str] = []
        self._path = source.path
        self._header = header
        self._products = products
        self._skip_unknown = skip_unknown
        self._rows = Rows(header)
        self._columns = header.columns
        self._locale = self._learn_locale(source.spelling)
        self._find_product = cache(ProductNames(products, header.columns.layout).find)
        self._quantities = Quantities(self._columns, self._locale)
        self._release = TimeColumn("release", self._columns, self._locale, header.sheet.separator)
        self._due = TimeColumn("due", self._columns, self._locale, header.sheet.separator)
        self._details = Details(header.columns)
        self._summary = Summary()
        self._taken: dict[str, Line] = {}
        self._unused_lines: list[int] = []
        self._product_problems = cache(self._problems_of_product)

    def orders(self) -> Iterator[OrderLine]:
        """Yield each open order. They are valid only if `problems` is empty afterwards."""
        for line in self._rows:
            if fault := shape_fault(self._header.sheet, self._header.line, line):
                self._add_problems(line, fault)
            elif self._is_order(line) and (order := self._read_order(line)):
                yield order

    def notes(self) -> Iterator[str]:
        """Yield what the user should know about the rows that were read."""
        path = self._path
        summary = self._summary.note(self._columns, self._rows.unknown_statuses)
        yield from (f"{path}: {note}" for note in (summary, self._details.note()) if note)
        yield from (f"{path}:{self._header.line.number}: {note}" for note in self._columns.notes)
        for number in self._unused_lines:
            yield f"{path}:{number}: has nothing in the columns that are used."
        yield from hidden_note(path, self._taken.values())
        for number, note in (*self._release.notes(), *self._due.notes()):
            yield f"{path}:{number}: {note}"

    def _learn_locale(self, spelling: Spelling) -> Locale:
        """Learn how numbers and dates are written from all the rows, the closed ones too."""

        def typed(places: list[int]) -> set[str]:
            lines = self._header.rows
            return {line.cell(at) for at in places for line in lines if at not in line.numbers}

        counts = {number_in(text) for text in typed([at for _, at in count_columns(self._columns)])}
        times = typed(time_columns(self._columns, "release") + time_columns(self._columns, "due"))
        spelling = replace(spelling, dates=spelling.dates or self._rows.stated_dates())
        return Locale(spelling, counts | times, self._header.sheet.separator, counts)

    def _add_problems(self, line: Line, *problems: str) -> None:
        self.problems += (f"{self._path}:{line.number}: {problem}" for problem in problems)

    def _is_order(self, line: Line) -> bool:
        if self._rows.is_total_or_title(line):
            self._summary.totals_and_titles += 1
            return False
        if any(line.cell(at) or at in line.cell_faults for at in self._columns.positions.values()):
            return True
        self._unused_lines.append(line.number)
        return False

    def _read_order(self, line: Line) -> OrderLine | None:
        """Return the line's order, or None if it is left out or cannot be read."""
        name = self._rows.order_id(line)
        product_text = self._columns.text(line, "product")
        if reason := self._field(line, "status", self._rows.reason_to_leave_out):
            self._leave_out(name, reason)
            return None
        product = self._find_product(product_text)
        if self._skip_unknown and product is None and (product_text or self._columns.layout.name):
            self._summary.unknown_products[product_text] += 1
            self.skipped.append(name)
            return None
        cell_errors = list(self._cell_errors(line)) if line.cell_faults else []
        try:
            quantity = self._quantities.read(line)
        except ValueError as error:
            quantity = Quantity(left=1, produced=0, in_dozens=False)
            if not cell_errors:
                self._add_problems(line, str(error))
        if quantity.left == 0 and self._may_have_nothing_left(quantity):
            self._leave_out(name, "with nothing left to make")
            return None
        if cell_errors:
            self._add_problems(line, *cell_errors)
            return None
        order = OrderLine(
            line=line.number,
            id=name,
            product=product or product_text,
            quantity=quantity.left,
            produced=quantity.produced,
            release=self._field(line, "release", self._release.read),
            due=self._field(line, "due", self._due.read),
            priority=self._field(line, "priority", self._read_priority) or 0,
            details=self._details.read(line),
        )
        self._add_problems(line, *self._problems_of(line, order))
        self._summary.reduced += quantity.produced > 0
        self._summary.in_dozens += quantity.in_dozens
        return order

    def _field(self, line: Line, field: str, read: Callable[[Line], _Value]) -> _Value | None:
        try:
            return read(line)
        except ValueError as error:
            self._add_problems(line, f"{field}: {error}")
            return None

    def _read_priority(self, line: Line) -> int:
        """Return a line's priority, which is 0 if it has none, or raise ValueError."""
        columns = self._columns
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
            text = self._locale.disambiguate(text, whole=True)
        number = parse_count(text)
        return max(1, REVERSED_FROM - number) if columns.priority_is_reversed else number

    def _leave_out(self, name: str, reason: str) -> None:
        self._summary.left_out[reason] += 1
        self.closed.append(name)

    def _may_have_nothing_left(self, quantity: Quantity) -> bool:
        """Tell whether a quantity of 0 means a finished order, and not a typing mistake."""
        has_remaining = "remaining" in self._columns.positions
        return bool(quantity.produced or self._columns.layout.name or has_remaining)

    def _cell_errors(self, line: Line) -> Iterator[str]:
        """Yield what the workbook says is wrong with the cells that give the order's fields."""
        for field, at in self._columns.positions.items():
            if at in line.cell_faults and not self._columns.may_be_free_text(field):
                yield f"{field}: {line.cell_faults[at]}"

    def _problems_of(self, line: Line, order: OrderLine) -> Iterator[str]:
        request = OrderRequest(order.id, order.product, order.quantity, order.priority)
        # What is wrong with the product itself is found once for all its rows, below.
        most_units = self._products.get(order.product) or MOST_UNITS
        yield from request.problems({order.product: most_units})
        yield from self._product_problems(order.product)
        if not order.id:
            yield "id: is empty. Give the order a name."
        elif self._columns.layout.name and _ROUNDED.fullmatch(order.id):
            yield (
                f"id: {quote(order.id)} was rounded by a spreadsheet. "
                "Export the list again, and keep this column as text."
            )
        elif (first := self._taken.setdefault(order.id, line)) is not line:
            merged = self._columns.positions["id"] in line.merged
            fix = "Unmerge the cell, and give each order its own." if merged else "Rename one."
            yield f"id: {quote(order.id)} is on line {first.number} already. {fix}"

    def _problems_of_product(self, product: str) -> list[str]:
        """Return why the plant cannot make a product. Only the first errors suggest a name."""
        if product in self._products or len(self.problems) < _MOST_SUGGESTIONS:
            found = OrderRequest("", product, 1).problems(self._products)
        else:
            found = [f"product: the plant makes no {quote(product)}."]
        if product and product not in self._products:
            found = [f"{problem} To leave such rows out, pass --skip-unknown." for problem in found]
        return found
