"""Ended orders as a table for a spreadsheet, in which users' text stays text."""

import io
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from cell_model.files.csv_text import UTF8_MARK, csv_lines
from cell_model.plant.routing import ASSEMBLE
from cell_model.state.orders import RECENT_ORDERS, Order, OrderRequest, details_text
from cell_model.times import Moment, WallClock

Row = Sequence[str | float | datetime | None]

_BASIC_FIELDS = {"id", "product", "quantity", "priority", "release", "due", "details"}
_FURTHER_FIELDS = [one.name for one in fields(OrderRequest) if one.name not in _BASIC_FIELDS]
"""Any other field of an order gets a column of its name."""

HEADER = (
    *("id", "product", "quantity", "priority", "state", "cobot", "worker"),
    *("accepted", "due", "pick_start", "pick_end", "assembly_start", "ended"),
    *("lateness_s", "work_s", "waiting_for_parts_s", "reason", "batches", "done_by"),
    *_FURTHER_FIELDS,
)
MEDIA = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_DATE_WIDTH = 19
_MOST_DETAIL_COLUMNS = 50


class Export:
    """Collects the pages of `order_history` back to the moment `since`."""

    def __init__(self, clock: WallClock, since: Moment) -> None:
        self._clock = clock
        self._since = clock.past_cell_time(since)
        self._orders: list[Order] = []
        self.request: dict[str, int] | None = {"limit": RECENT_ORDERS}
        """What to ask for next, or None once all is here."""

    def take(self, page: Mapping[str, Any]) -> None:
        """Add the answer to `request`."""
        wanted = [order for order in page["orders"] if order.ended_at >= self._since]
        self._orders += wanted
        more = page["next"] and len(wanted) == len(page["orders"])
        self.request = {"limit": RECENT_ORDERS, "before": page["next"]} if more else None

    def entries(self) -> list[dict[str, Any]]:
        """Return each order's values by their headers, with its `details`, oldest first."""
        return [
            dict(zip(HEADER, _row(order, self._clock), strict=True), details=order.details)
            for order in reversed(self._orders)
        ]

    def file(self, kind: str) -> bytes:
        """Return the rows under their header, oldest first, as one of the kinds in `MEDIA`.

        The commonest details have a column each, and any others share the last.
        """
        counted = Counter(detail.name for order in self._orders for detail in order.details)
        common = {name for name, _ in counted.most_common(_MOST_DETAIL_COLUMNS)}
        names = [name for name in counted if name in common]
        titles = (f"{name} (list)" if name.casefold() in HEADER else name for name in names)
        header = [*HEADER, *titles]
        header += ["other details"] if len(counted) > len(names) else []
        rows: list[Row] = [header]
        for order in reversed(self._orders):
            values = {detail.name: detail.value for detail in order.details}
            others = details_text(detail for detail in order.details if detail.name not in common)
            row = [*_row(order, self._clock), *map(values.get, names), others or None]
            rows.append(row[: len(header)])
        if kind == "xlsx":
            return _workbook(rows)
        texts = ([str(v) if isinstance(v, datetime) else v for v in row] for row in rows)
        return (UTF8_MARK + csv_lines(texts)).encode()


def _row(order: Order, clock: WallClock) -> Row:
    def date(time: float | None) -> datetime | None:
        return None if time is None else clock.as_of(time).date(time)

    ended = order.ended_at or 0.0
    due = None if order.due is None else clock.as_of(ended).date(order.due)
    starved = order.starved_at_cobot + order.starved_on_bench
    spans = (order.lateness(ended), _work(order, ended), starved)
    return (
        *(order.id, order.product, order.quantity, order.priority, order.state.value),
        *(order.cobot, order.worker, date(order.accepted_at), due),
        *map(date, (order.cobot_start, order.cobot_end, order.worker_start, ended)),
        *(None if span is None else round(span, 1) for span in spans),
        *(order.reason, order.batches, _done_by(order)),
        *(getattr(order, name) for name in _FURTHER_FIELDS),
    )


def _work(order: Order, ended: float) -> float | None:
    """Return the seconds of work on the bench, which only an order in one piece has."""
    others = [one.id for one in order.operations if one.id != ASSEMBLE]
    in_one_piece = order.cobot_end is not None or (order.batches == 1 and not others)
    return order.worked(ended) if in_one_piece or order.worker_start is None else None


def _done_by(order: Order) -> str | None:
    """Return who or what led each operation, and for how many units."""
    leads: dict[str, list[str]] = {one.id: [] for one in order.operations}
    for draw in order.draws:
        leads.setdefault(draw.operation, []).append(f"{draw.resource or '?'} {draw.units}")
    return "; ".join(f"{name}: {', '.join(each)}" for name, each in leads.items() if each) or None


def _workbook(rows: Iterable[Row]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    file = io.BytesIO()
    sheet = book.create_sheet("History")
    sheet.freeze_panes = "A2"
    for letter in "ABHIJKLMP":
        sheet.column_dimensions[letter].width = _DATE_WIDTH

    def as_text(value: str) -> object:
        cell = WriteOnlyCell(sheet, "".join(c if c.isprintable() else " " for c in value))
        cell.data_type = "s"  # openpyxl would store =1+1 as a formula, and #N/A as an error.
        return cell

    for values in rows:
        sheet.append([as_text(value) if isinstance(value, str) else value for value in values])
    book.save(file)
    return file.getvalue()
