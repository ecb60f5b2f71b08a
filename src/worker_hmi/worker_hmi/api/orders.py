"""The routes for orders and their history."""

import asyncio
import secrets
from http import HTTPStatus
from pathlib import Path
from typing import Any

from aiohttp import hdrs, web

from cell_model import names
from cell_model.errors import InputError, quote
from cell_model.fields import check_id
from cell_model.files.cells import cell_time
from cell_model.files.order_file import read_orders
from cell_model.files.spelling import Dates, DecimalMark, Spelling
from cell_model.files.table_source import TableSource
from cell_model.orders import HIGHEST_PRIORITY, MOST_UNITS, RECENT_ORDERS, OrderRequest
from worker_hmi import history
from worker_hmi.api.fields import ID, MOMENT, TEXT, one_of, whole
from worker_hmi.api.operation import Call, Operation, Refusal, answer
from worker_hmi.documents import HistoryPage
from worker_hmi.encoded import as_json

HEAVY_WORK = web.AppKey("heavy_work", asyncio.Lock)
"""Held while a file is read or written, so that many at once cannot fill the memory."""

_ID_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None that people mistake for another.


async def submit_order(call: Call) -> web.Response:
    """Add an order."""
    times = {k: cell_time(v, call.epoch) for k, v in call.values.items() if k in ("release", "due")}
    # A command may be sent twice on its way, and only an id makes that harmless.
    name = call.values.get("id") or "".join(secrets.choice(_ID_LETTERS) for _ in range(8))
    given: dict[str, Any] = {**call.values, **times, "id": name}
    order = OrderRequest(**given)
    if problems := order.problems(call.cell.plant.catalogue):
        raise InputError.listing(problems)
    fields = {key: value for key, value in vars(order).items() if value is not None}
    reply = await call.command(names.SUBMIT_ORDER, fields, id=name)
    resent = call.values.get("id") and reply.more["repeated"]
    status = HTTPStatus.OK if resent else HTTPStatus.CREATED
    return answer(status, reply.message, id=name, late=reply.more["late"])


async def import_orders(call: Call) -> web.Response:
    """Add all the orders of a CSV or xlsx file, or none. Its durations count from now."""
    given, epoch = call.values, call.epoch
    spelling = Spelling.named(*map(given.get, ("encoding", "dates", "decimal")))
    source = TableSource(Path(given.get("name", "upload")), spelling, given["file"])
    async with call.request.app[HEAVY_WORK]:
        file = await asyncio.to_thread(read_orders, source, call.cell.plant.catalogue)
    reply = await call.ask(names.IMPORT_ORDERS, {"orders": file.requests(epoch, call.cell.now)})
    if reply.refusal:
        raise file.error(reply.message, reply.more)
    return answer(HTTPStatus.OK, reply.message, added=reply.more["added"], notes=file.notes)


async def rush_order(call: Call) -> web.Response:
    """Put an order ahead of every other one."""
    return await _tell(call, names.RUSH_ORDER)


async def cancel_order(call: Call) -> web.Response:
    """Cancel an order."""
    return await _tell(call, names.CANCEL_ORDER)


async def _tell(call: Call, service: str) -> web.Response:
    order = call.request.match_info["id"]
    try:
        check_id(order)
    except ValueError:
        raise Refusal(HTTPStatus.NOT_FOUND, f"No order has the id {quote(order)}.") from None
    return await call.relay(service, {"id": order}, id=order)


async def order_history(call: Call) -> web.Response:
    """Read a page of the ended orders, from the last to end backwards."""
    page = (await call.command(names.ORDER_HISTORY, call.values)).more
    document = HistoryPage(call.epoch, page["orders"], page["next"] or None)
    return web.json_response(text=as_json(document))


async def export_history(call: Call) -> web.Response:
    """Download the ended orders as a table."""
    kind, epoch = call.values.get("format", "csv"), call.epoch
    export = history.Export(epoch, cell_time(call.values.get("since", 0.0), epoch))
    async with call.request.app[HEAVY_WORK]:
        while request := export.request:
            export.take((await call.command(names.ORDER_HISTORY, request)).more)
        body = await asyncio.to_thread(export.file, kind)
    saved_as = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="history.{kind}"'}
    return web.Response(body=body, content_type=history.MEDIA[kind], headers=saved_as)


_TIME = "Seconds or a duration from cell time 0, or a date and time."
_NO_ORDER = {404: "There is no such order."}
OPERATIONS = (
    Operation(
        "POST",
        "/api/orders",
        submit_order,
        {
            201: "It is stored. `late` says whether it is forecast to miss its due time.",
            200: "The very same order was stored already.",
            409: "The id belongs to an order with other content.",
        },
        body={
            "id": TEXT.meaning("Makes a resend safe. By default a new one.", required=False),
            "product": TEXT.meaning("A product of the plant.", "pump-1"),
            "quantity": whole(1, MOST_UNITS).meaning("Units."),
            "priority": whole(-HIGHEST_PRIORITY, HIGHEST_PRIORITY).meaning(
                "A higher one goes first. By default 0.", required=False
            ),
            "release": MOMENT.meaning(f"When picking may start. {_TIME}", required=False),
            "due": MOMENT.meaning(f"When it should be done. {_TIME}", required=False),
        },
    ),
    Operation(
        "POST",
        "/api/orders/import",
        import_orders,
        {200: "They are stored. `added` counts the new ones, and `notes` are worth a look."},
        query={
            "name": ID.meaning("What messages call the file.", required=False),
            "encoding": ID.meaning("Such as cp1250.", required=False),
            "dates": one_of(*(d.value for d in Dates)).meaning("For 03/04/2027.", required=False),
            "decimal": one_of(*(m.value for m in DecimalMark)).meaning(
                "For 1,234.", required=False
            ),
        },
        takes_file=True,
    ),
    Operation(
        "POST",
        "/api/orders/{id}/rush",
        rush_order,
        {200: "It goes first.", 409: "It is on a bench, or has ended.", **_NO_ORDER},
    ),
    Operation(
        "POST",
        "/api/orders/{id}/cancel",
        cancel_order,
        {200: "It is cancelled or cancelling.", 409: "It is done, or has failed.", **_NO_ORDER},
    ),
    Operation(
        "GET",
        "/api/history",
        order_history,
        {200: "The page."},
        query={
            "before": whole(0, 10**14).meaning("The `next` of the page before.", required=False),
            "limit": whole(1, RECENT_ORDERS).meaning("Orders. By default 100.", required=False),
        },
        gives=HistoryPage,
    ),
    Operation(
        "GET",
        "/api/history/export",
        export_history,
        {200: "The file, from the first order to end to the last."},
        query={
            "format": one_of(*history.MEDIA).meaning("By default csv.", required=False),
            "since": MOMENT.meaning(f"Leaves out what ended before. {_TIME}", required=False),
        },
        gives="*/*",
    ),
)
