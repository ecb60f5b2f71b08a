"""Converting an order file into an import request, and the cell's answer into messages."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from cell_model.commands.orders import CHANGEABLE, ImportOrders
from cell_model.errors import InputError, some_names
from cell_model.files.order_file import OrderFile
from cell_model.files.order_options import OrderFileOptions, parse_columns
from cell_model.files.orders.reader import OrderLine
from cell_model.plant.order_files import OrderFileSettings
from cell_model.state.order_changes import ImportResult, ListRow
from cell_model.state.orders import OrderRequest, order_time
from cell_model.times import WallClock


def with_settings(options: OrderFileOptions, settings: OrderFileSettings) -> OrderFileOptions:
    """Merge the plant's `order_files` settings into the user's options."""
    skip_unknown = options.skip_unknown or settings.skip_unknown
    plant_columns = parse_columns(settings.columns)
    return replace(options, skip_unknown=skip_unknown, plant_columns=plant_columns)


def order_request(line: OrderLine, clock: WallClock) -> OrderRequest:
    """Return an order in cell time. Its durations count from 0."""
    release = order_time("release", clock.cell_time(line.release or 0.0))
    due = None if line.due is None else order_time("due", clock.cell_time(line.due))
    what = (line.id, line.product, line.quantity, line.priority)
    return OrderRequest(*what, release, due, details=line.details)


def order_list(
    file: OrderFile, clock: WallClock, *, update: bool = False, dry_run: bool = False
) -> ImportOrders:
    """Return what to send to `import_orders`."""
    rows = (
        ListRow(
            line.produced,
            release_is_duration=bool(line.release) and not isinstance(line.release, datetime),
            due_is_duration=line.due is not None and not isinstance(line.due, datetime),
        )
        for line in file.orders
    )
    fields = (*(name for name in CHANGEABLE if name in file.columns), "details")
    return ImportOrders(
        orders=tuple(order_request(line, clock) for line in file.orders),
        rows=tuple(rows),
        fields=fields,
        headers=file.headers,
        closed=file.closed,
        update=update,
        dry_run=dry_run,
    )


def refusal(file: OrderFile, message: str, answer: Mapping[str, Any]) -> InputError:
    """Return the cell's refusal of a file, with the line of each order that it names."""
    named = zip(answer.get("refused", ()), answer.get("reasons", ()), strict=True)
    problems = [f"{file.path}:{file.orders[at].line}: {reason}" for at, reason in named]
    return InputError.listing([f"{file.path}: {message}", *problems])


def result_in(answer: Mapping[str, Any]) -> ImportResult:
    """Return the result among the fields of the service's answer."""
    lists = (tuple(answer[name]) for name in ("differences", "missing", "closed"))
    return ImportResult(answer["added"], answer["changed"], *lists)


def left_the_list(result: ImportResult) -> Iterator[str]:
    """Yield a sentence on the open orders that the list has closed, and on those that it lacks."""
    for ids, how in ((result.closed, "closed in"), (result.missing, "not in")):
        if ids:
            yield f"Open here, but {how} the list: {some_names(ids)}. Nothing was cancelled."
