"""Reading an order file."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from cell_model.cells import SPREADSHEET_DAYS, Moment, cell_time, parse_count, parse_moment
from cell_model.errors import quote
from cell_model.orders import OrderRequest
from cell_model.plant import Plant
from cell_model.table_file import Column, Row, read_table

_COLUMNS = (
    Column("id", ("order", "order id", "order no", "order number")),
    Column("product", ("item", "article", "sku", "product id")),
    Column("quantity", ("qty", "units", "amount", "count")),
    Column("release", ("release time", "release date"), required=False, numeric=True),
    Column("due", ("due date", "due time", "deadline"), required=False, numeric=True),
    Column("priority", ("prio",), required=False),
)

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class OrderLine:
    """One order as its file gives it. Dates stay dates until the cell's start is known."""

    line: int
    id: str
    product: str
    quantity: int
    release: Moment
    due: Moment | None
    priority: int

    def request(self, epoch: float, start: float = 0.0) -> OrderRequest:
        """Return the order in cell time; see `cell_time` for the arguments."""
        due = None if self.due is None else cell_time(self.due, epoch, start)
        release = cell_time(self.release, epoch, start)
        return OrderRequest(self.id, self.product, self.quantity, self.priority, release, due)


@dataclass(frozen=True)
class OrderFile:
    """A valid order file, and notes on what in it was passed over."""

    path: Path
    orders: tuple[OrderLine, ...]
    notes: tuple[str, ...]


def read_orders(path: Path, plant: Plant) -> OrderFile:
    """Read orders that the plant can make, or raise InputError with all that is wrong."""
    orders: dict[str, OrderLine] = {}

    def take(row: Row) -> list[str]:
        order, found = _read_row(row, plant)
        if not order.id:
            found.append("id: is empty. Give the order a name.")
        elif (first := orders.setdefault(order.id, order)) is not order:
            found.append(f"id: {quote(order.id)} is on line {first.line} already. Rename one.")
        return found

    table = read_table(path, _COLUMNS, take)
    notes = (*table.notes, *_lost_dates(path, orders.values()))
    return OrderFile(path, tuple(orders.values()), notes)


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


def _read_row(row: Row, plant: Plant) -> tuple[OrderLine, list[str]]:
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
        release=cell("release", parse_moment, None) or 0.0,
        due=cell("due", parse_moment, None),
        priority=cell("priority", parse_count, 0),
    )
    return order, problems + order.request(epoch=0.0).problems(plant)
