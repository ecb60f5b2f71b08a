"""Ended orders as a table for a spreadsheet, in which users' text stays text."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from cell_model.files.csv_text import UTF8_MARK, csv_lines
from cell_model.orders import RECENT_ORDERS, Order

Row = Sequence[str | float | datetime | None]

HEADER = (
    *("id", "product", "quantity", "priority", "state", "cobot", "worker"),
    *("accepted", "due", "pick_start", "pick_end", "assembly_start", "ended"),
    *("lateness_s", "work_s", "waiting_for_parts_s", "reason"),
)
MEDIA = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_DATE_WIDTH = 19


class Export:
    """Gathers the pages of `order_history` back to the cell time `since`."""

    def __init__(self, epoch: float, since: float) -> None:
        self._epoch, self._since = epoch, since
        self.rows: list[Row] = []
        self.request: dict[str, int] | None = {"limit": RECENT_ORDERS}
        """What to ask for next, or None once all is here."""

    def take(self, page: Mapping[str, Any]) -> None:
        """Add the answer to `request`."""
        wanted = [order for order in page["orders"] if order.ended_at >= self._since]
        self.rows += (_row(order, self._epoch) for order in wanted)
        more = page["next"] and len(wanted) == len(page["orders"])
        self.request = {"limit": RECENT_ORDERS, "before": page["next"]} if more else None

    def file(self, kind: str) -> bytes:
        """Return the rows under their header, oldest first, as one of the kinds in `MEDIA`."""
        rows = reversed(self.rows)
        if kind == "xlsx":
            return _workbook(rows)
        texts = ([str(v) if isinstance(v, datetime) else v for v in row] for row in rows)
        return (UTF8_MARK + csv_lines([HEADER]) + csv_lines(texts)).encode()


def _row(order: Order, epoch: float) -> Row:
    ended = order.ended_at or 0.0
    times = (order.accepted_at, order.due, order.cobot_start, order.cobot_end, order.worker_start)
    late = None if order.due is None or order.worker_end is None else max(0.0, ended - order.due)
    spans = (late, order.worked(ended), order.starved_at_cobot + order.starved_on_bench)
    return (
        *(order.id, order.product, order.quantity, order.priority, order.state.value),
        *(order.cobot, order.worker),
        *(None if at is None else _local(epoch + at) for at in (*times, ended)),
        *(None if span is None else round(span, 1) for span in spans),
        order.reason,
    )


def _local(unix_time: float) -> datetime:
    return datetime.fromtimestamp(round(unix_time))  # noqa: DTZ006


def _workbook(rows: Iterable[Row]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("History")
    sheet.freeze_panes = "A2"
    for letter in "ABHIJKLMP":
        sheet.column_dimensions[letter].width = _DATE_WIDTH

    def as_text(value: str) -> object:
        cell = WriteOnlyCell(sheet, "".join(c if c.isprintable() else " " for c in value))
        cell.data_type = "s"  # openpyxl would store =1+1 as a formula, and #N/A as an error.
        return cell

    sheet.append(HEADER)
    for values in rows:
        sheet.append([as_text(value) if isinstance(value, str) else value for value in values])
    book.save(file)
    return file.getvalue()
