"""The route that imports an order list."""

import asyncio
from dataclasses import asdict
from http import HTTPStatus
from pathlib import Path
from typing import Literal

from aiohttp import web
from pydantic import Field

from cell_model.commands.values import Name, Values
from cell_model.files import order_import
from cell_model.files.order_file import OrderFile, read_orders
from cell_model.files.order_options import OrderFileOptions, UnknownColumnsError, parse_columns
from cell_model.files.table_source import TableSource
from cell_model.files.tables.spelling import Spelling
from cell_model.plant.plant import Plant
from cell_model.state.replies import Reason
from worker_hmi.api import limits
from worker_hmi.api.operation import Call, Operation, Refusal, answer, wall_clock


class ImportQuery(Values):
    """How to read an order list, and what to do with it."""

    update: bool = Field(default=False, description="Stored orders take the list's values.")
    dry_run: bool = Field(default=False, description="Only say what would happen.")
    column: list[str] = Field(default=[], description="Each FIELD=HEADER names a column.")
    skip_unknown: bool = Field(default=False, description="Leave out products that are not made.")
    name: Name = Field(default="upload", description="What messages call the file.")
    encoding: Name | None = Field(default=None, description="Such as cp1250.")
    dates: Literal["day-first", "month-first"] | None = Field(None, description="For 03/04/2027.")
    decimal: Literal["point", "comma"] | None = Field(None, description="For 1,234.")


async def import_orders(call: Call) -> web.Response:
    """Add the new orders of a list, and compare or update the stored ones: all of that, or none."""
    query: ImportQuery = call.values
    content = await limits.read_body(call.request, limits.LARGEST_UPLOAD)
    clock = wall_clock(call.cell)
    async with call.request.app[limits.HEAVY_WORK]:
        file = await asyncio.to_thread(_read, content, query, call.cell.plant)
    command = order_import.order_list(file, clock, update=query.update, dry_run=query.dry_run)
    reply = await call.ask(command)
    if reply.refusal:
        error = order_import.refusal(file, reply.message, reply.more)
        if reply.refusal is Reason.CONFLICT:
            raise Refusal(HTTPStatus.CONFLICT, str(error))
        raise error
    result = asdict(order_import.result_in(reply.more))
    columns = {"headers": file.headers, "columns": dict(file.columns)}
    return answer(HTTPStatus.OK, reply.message, **result, notes=file.notes, **columns)


def _read(content: bytes, query: ImportQuery, plant: Plant) -> OrderFile:
    spelling = Spelling.named(query.encoding, query.dates, query.decimal)
    source = TableSource(Path(query.name), spelling, content)
    options = OrderFileOptions(parse_columns(query.column), query.skip_unknown)
    options = order_import.with_settings(options, plant.order_files.settings())
    try:
        return read_orders(source, plant.catalogue, options)
    except UnknownColumnsError as error:
        status = HTTPStatus.UNPROCESSABLE_ENTITY
        raise Refusal(status, str(error), headers=error.headers, columns=error.found) from None


_ANSWERS = {
    200: "`added` counts the new orders, `differences` are those of the stored ones, and "
    "`missing` and `closed` name the open orders that have left the list.",
    409: "It is too late to update a quantity, so nothing was added or changed.",
}
OPERATIONS = (
    Operation("POST", "/api/orders/import", import_orders, _ANSWERS, ImportQuery, takes_file=True),
)
