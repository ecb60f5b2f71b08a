"""Reading an order file."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from cell_model.errors import InputError, quote
from cell_model.files.cells import (
    SPREADSHEET_DAYS,
    Moment,
    cell_time,
    parse_count,
    parse_due,
    parse_moment,
)
from cell_model.files.order_fields import (
    NO_OPTIONS,
    ORDER_FIELDS,
    OrderFileOptions,
    UnknownColumnsError,
    parse_columns,
)
from cell_model.files.table_file import Column, Holds, Row, read_table
from cell_model.files.table_source import TableSource
from cell_model.orders import Catalogue, Detail, OrderRequest

__all__ = [
    "ORDER_FIELDS",
    "OrderFile",
    "OrderFileOptions",
    "OrderLine",
    "UnknownColumnsError",
    "parse_columns",
    "read_orders",
]

_COLUMNS = (
    Column(
        "id", ("order", "order id", "order no", "order nr", "order number", "work order", "job")
    ),
    Column("product", ("item", "article", "sku", "product id", "product code", "part number")),
    Column("quantity", ("qty", "units", "amount", "count", "pcs", "order qty"), holds=Holds.COUNT),
    Column("release", ("release time", "release date"), required=False, holds=Holds.TIME),
    Column("due", ("due date", "due time", "due by", "deadline"), required=False, holds=Holds.TIME),
    Column("priority", ("prio",), required=False, holds=Holds.COUNT),
)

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

    def request(self, epoch: float, start: float = 0.0) -> OrderRequest:
        """Return the order in cell time; see `cell_time` for the arguments."""
        due = None if self.due is None else cell_time(self.due, epoch, start)
        release = cell_time(self.release or 0.0, epoch, start)
        return OrderRequest(self.id, self.product, self.quantity, self.priority, release, due)


@dataclass(frozen=True)
class OrderFile:
    """A valid order file, and notes on what in it was passed over."""

    path: Path
    orders: tuple[OrderLine, ...]
    notes: tuple[str, ...]
    fields: frozenset[str] = frozenset()
    """The fields for which the file has a column."""
    closed: tuple[str, ...] = ()
    """The ids of rows that were left out as closed, cancelled or with nothing left to make."""
    skipped: tuple[str, ...] = ()
    """The ids of rows that were left out because the plant does not make their product."""
    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that gave each field."""

    def requests(self, epoch: float, start: float) -> list[OrderRequest]:
        """Return the orders in cell time; see `cell_time` for the arguments."""
        return [order.request(epoch, start) for order in self.orders]

    def error(self, message: str, refusal: Mapping[str, Any]) -> InputError:
        """Return the cell's refusal of these orders, with the line of each that it names."""
        named = zip(refusal.get("refused", ()), refusal.get("reasons", ()), strict=True)
        problems = [f"{self.path}:{self.orders[at].line}: {reason}" for at, reason in named]
        return InputError.listing(problems or [f"{self.path}: {message}"])


def read_orders(
    source: TableSource, products: Catalogue, options: OrderFileOptions = NO_OPTIONS
) -> OrderFile:
    """Read orders for the given products, or raise InputError with all that is wrong."""
    orders: dict[str, OrderLine] = {}
    skipped = []
    named = {**options.plant_columns, **options.columns}
    columns = [
        replace(c, synonyms=(named[c.name], *c.synonyms)) if c.name in named else c
        for c in _COLUMNS
    ]

    def take(row: Row) -> list[str]:
        if options.skip_unknown and row.cells["product"] not in products:
            skipped.append(row.cells["id"])
            return []
        order, found = _read_row(row, products)
        if not order.id:
            found.append("id: is empty. Give the order a name.")
        elif (first := orders.setdefault(order.id, order)) is not order:
            found.append(f"id: {quote(order.id)} is on line {first.line} already. Rename one.")
        return found

    path, table = source.path, read_table(source, columns, take, products)
    notes = (*table.notes, *_lost_dates(path, orders.values()))
    return OrderFile(
        path,
        tuple(orders.values()),
        notes,
        fields=frozenset(table.columns),
        skipped=tuple(skipped),
        headers=table.headers,
        columns=table.columns,
    )


def _lost_dates(path: Path, orders: Collection[OrderLine]) -> Iterator[str]:
    """Warn of a column that may hold dates without their format; they are sound seconds too."""
    for column in ("release", "due"):
        given = {order.line: moment for order in orders if (moment := getattr(order, column))}
        if given and all(
            isinstance(m, float) and int(m) in SPREADSHEET_DAYS for m in given.values()
        ):
            yield (
                f"{path}:{min(given)}: {column}: is read as seconds from the start. "
                "If this column holds dates, format it as dates and save again."
            )


def _read_row(row: Row, products: Catalogue) -> tuple[OrderLine, list[str]]:
    problems = []

    def cell(column: str, parse: Callable[[str], _Value], fallback: _Value) -> _Value:
        try:
            return parse(row.cells[column]) if row.cells[column] else fallback
        except ValueError as error:
            problems.append(f"{column}: {error}")
            return fallback

    if not row.cells["quantity"]:
        problems.append("quantity: is empty. Write how many units to make.")
    order = OrderLine(
        line=row.line,
        id=row.cells["id"],
        product=row.cells["product"],
        quantity=cell("quantity", parse_count, 1),
        release=cell("release", parse_moment, None),
        due=cell("due", parse_due, None),
        priority=cell("priority", parse_count, 0),
    )
    return order, problems + order.request(epoch=0.0).problems(products)
