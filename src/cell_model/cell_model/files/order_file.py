"""Reading an order file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cell_model.errors import InputError
from cell_model.files.order_options import NO_OPTIONS, OrderFileOptions
from cell_model.files.orders.header_search import find_header
from cell_model.files.orders.reader import ListReader, OrderLine
from cell_model.files.table_source import TableSource
from cell_model.state.orders import Catalogue


@dataclass(frozen=True)
class OrderFile:
    """A valid order file, and notes on what in it was ignored."""

    path: Path
    orders: tuple[OrderLine, ...]
    notes: tuple[str, ...]
    closed: tuple[str, ...] = ()
    """The ids of rows that were left out as closed, cancelled or with nothing left to make."""
    skipped: tuple[str, ...] = ()
    """The ids of rows that were left out because the plant does not make their product."""
    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that gave each field."""


def read_orders(
    source: TableSource, products: Catalogue, options: OrderFileOptions = NO_OPTIONS
) -> OrderFile:
    """Read the open orders of a list, in the cell's own layout or an ERP's.

    Raises InputError with all that is wrong in the file. That is an UnknownColumnsError where the
    user has to say which column gives a field.
    """
    path = source.path
    sheets, notes = source.sheets(products)
    header = find_header(path, sheets, products, options)
    reader = ListReader(source, header, products, skip_unknown=options.skip_unknown)
    orders = tuple(reader.orders())
    if questions := header.columns.questions:
        placed = (f"{path}:{header.line.number}: {question}" for question in questions)
        raise header.unknown_columns([*placed, *reader.problems])
    if reader.problems:
        raise InputError.listing(reader.problems)
    taken = {order.id for order in orders}
    return OrderFile(
        path=path,
        orders=orders,
        notes=(*notes, *reader.notes()),
        closed=_left_out(reader.closed, taken),
        skipped=_left_out(reader.skipped, taken),
        headers=header.titles,
        columns=header.found,
    )


def _left_out(ids: list[str], taken: set[str]) -> tuple[str, ...]:
    """Return each id once, except those that another row has as an open order."""
    return tuple(name for name in dict.fromkeys(ids) if name and name not in taken)
