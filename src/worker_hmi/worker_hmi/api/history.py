"""The routes for the ended orders."""

import asyncio
from functools import partial
from typing import Annotated, Literal

from aiohttp import hdrs, web
from pydantic import Field, PlainValidator

from cell_model.commands.orders import OrderHistory
from cell_model.commands.values import TIME_SCHEMA, Values, read_moment
from cell_model.times import Moment
from worker_hmi.api.limits import HEAVY_WORK
from worker_hmi.api.operation import Call, Operation, wall_clock
from worker_hmi.views.documents import HistoryPage
from worker_hmi.views.encoded import as_json
from worker_hmi.views.history import MEDIA, Export


class ExportQuery(Values):
    """What to export."""

    format: Literal["csv", "xlsx"] = Field(default="csv", description="By default csv.")
    since: Annotated[Moment, PlainValidator(partial(read_moment, "since")), TIME_SCHEMA] = Field(
        default=0.0, description="Leaves out what ended before."
    )


async def order_history(call: Call) -> web.Response:
    """Read a page of the ended orders, from the last to end backwards."""
    page = (await call.carry_out(call.values)).more
    clock = wall_clock(call.cell)
    document = HistoryPage(clock.epoch, page["orders"], page["next"] or None, clock.corrections)
    return web.json_response(text=as_json(document))


async def export_history(call: Call) -> web.Response:
    """Download the ended orders as a table."""
    kind = call.values.format
    export = Export(wall_clock(call.cell), call.values.since)
    async with call.request.app[HEAVY_WORK]:
        while request := export.request:
            export.take((await call.carry_out(OrderHistory(**request))).more)
        body = await asyncio.to_thread(export.file, kind)
    saved_as = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="history.{kind}"'}
    return web.Response(body=body, content_type=MEDIA[kind], headers=saved_as)


_OLDEST_FIRST = {200: "The file, from the first order to end to the last."}
OPERATIONS = (
    Operation("GET", "/api/history", order_history, {200: "The page."}, OrderHistory, HistoryPage),
    Operation("GET", "/api/history/export", export_history, _OLDEST_FIRST, ExportQuery, "*/*"),
)
