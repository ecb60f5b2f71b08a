"""The route that imports an order list."""

import asyncio
from dataclasses import asdict
from http import HTTPStatus
from pathlib import Path

from aiohttp import web

from cell_model.commands.orders import ImportOrders
from cell_model.files import order_import
from cell_model.files.order_file import (
    OrderFile,
    OrderFileOptions,
    UnknownColumnsError,
    parse_columns,
    read_orders,
)
from cell_model.files.spelling import Dates, DecimalMark, Spelling
from cell_model.files.table_source import TableSource
from cell_model.state.replies import Reason
from worker_hmi.api.fields import FLAG, ID, TEXTS, one_of
from worker_hmi.api.operation import Call, Operation, Refusal, answer
from worker_hmi.api.orders import HEAVY_WORK


async def import_orders(call: Call) -> web.Response:
    """Add the new orders of a list, and compare or update the stored ones: all of that, or none."""
    clock = call.clock
    async with call.request.app[HEAVY_WORK]:
        file = await asyncio.to_thread(_read, call)
    flags = {key: call.values.get(key, False) for key in ("update", "dry_run")}
    reply = await call.ask(ImportOrders, vars(order_import.order_list(file, clock, **flags)))
    if reply.refusal:
        error = order_import.refusal(file, reply.message, reply.more)
        raise (
            Refusal(HTTPStatus.CONFLICT, str(error)) if reply.refusal is Reason.CONFLICT else error
        )
    result = asdict(order_import.result_in(reply.more))
    columns = {"headers": file.headers, "columns": dict(file.columns)}
    return answer(HTTPStatus.OK, reply.message, **result, notes=file.notes, **columns)


def _read(call: Call) -> OrderFile:
    given, plant = call.values, call.cell.plant
    spelling = Spelling.named(*map(given.get, ("encoding", "dates", "decimal")))
    source = TableSource(Path(given.get("name", "upload")), spelling, given["file"])
    options = OrderFileOptions(
        parse_columns(given.get("column", ())), given.get("skip_unknown", False)
    )
    options = order_import.with_settings(options, plant.order_files.settings())
    try:
        return read_orders(source, plant.catalogue, options)
    except UnknownColumnsError as error:
        status = HTTPStatus.UNPROCESSABLE_ENTITY
        raise Refusal(status, str(error), headers=error.headers, columns=error.found) from None


OPERATIONS = (
    Operation(
        "POST",
        "/api/orders/import",
        import_orders,
        {
            200: "`added` counts the new orders, `differences` are those of the stored ones, and "
            "`missing` and `closed` name the open orders that have left the list.",
            409: "It is too late to update a quantity, so nothing was added or changed.",
        },
        query={
            "update": FLAG.meaning("Stored orders take the list's values.", required=False),
            "dry_run": FLAG.meaning("Only say what would happen.", required=False),
            "column": TEXTS.meaning("Each FIELD=HEADER names a column.", required=False),
            "skip_unknown": FLAG.meaning("Leave out products that are not made.", required=False),
            "name": ID.meaning("What messages call the file.", required=False),
            "encoding": ID.meaning("Such as cp1250.", required=False),
            "dates": one_of(*(d.value for d in Dates)).meaning("For 03/04/2027.", required=False),
            "decimal": one_of(*(m.value for m in DecimalMark)).meaning(
                "For 1,234.", required=False
            ),
        },
        takes_file=True,
    ),
)
