"""The routes for orders and their history."""

import asyncio
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from aiohttp import hdrs, web

from cell_model.commands.base import Command
from cell_model.commands.orders import (
    CancelOrder,
    ChangeOrder,
    OrderHistory,
    RushOrder,
    SubmitOrder,
)
from cell_model.errors import InputError, quote
from cell_model.plant.fields import check_id
from cell_model.state.orders import (
    HIGHEST_PRIORITY,
    MOST_UNITS,
    RECENT_ORDERS,
    OrderRequest,
    new_order_id,
    order_time,
)
from worker_hmi.api.fields import DUE, MOMENT, TEXT, one_of, whole
from worker_hmi.api.operation import Call, Operation, Refusal, answer
from worker_hmi.views import history
from worker_hmi.views.documents import HistoryPage
from worker_hmi.views.encoded import as_json

HEAVY_WORK = web.AppKey("heavy_work", asyncio.Lock)
"""Held while a file is read or written, so that many at once cannot fill the memory."""


async def submit_order(call: Call) -> web.Response:
    """Add an order."""
    # A command may be sent twice on its way, and only an id makes that harmless.
    name = call.values.get("id") or new_order_id()
    given: dict[str, Any] = {**_in_cell_time(call), "id": name}
    order = OrderRequest(**given)
    if problems := order.problems(call.cell.plant.catalogue):
        raise InputError.listing(problems)
    fields = {key: value for key, value in vars(order).items() if value not in (None, ())}
    reply = await call.command(SubmitOrder, fields, id=name)
    resent = call.values.get("id") and reply.more["repeated"]
    status = HTTPStatus.OK if resent else HTTPStatus.CREATED
    return answer(status, reply.message, id=name, late=reply.more["late"])


async def change_order(call: Call) -> web.Response:
    """Change an open order, as far as the work done allows. Null takes a time away."""
    name = _order_id(call)
    change = {"id": name, "fields": tuple(call.values), **_in_cell_time(call)}
    reply = await call.command(ChangeOrder, change, id=name)
    return answer(HTTPStatus.OK, reply.message, id=name, late=reply.more["late"])


async def rush_order(call: Call) -> web.Response:
    """Put an order ahead of every other one."""
    return await _tell(call, RushOrder)


async def cancel_order(call: Call) -> web.Response:
    """Cancel an order."""
    return await _tell(call, CancelOrder)


async def _tell(call: Call, service: type[Command]) -> web.Response:
    order = _order_id(call)
    return await call.relay(service, {"id": order}, id=order)


def _order_id(call: Call) -> str:
    order = call.request.match_info["id"]
    try:
        return check_id(order)
    except ValueError:
        raise Refusal(HTTPStatus.NOT_FOUND, f"No order has the id {quote(order)}.") from None


def _in_cell_time(call: Call) -> dict[str, Any]:
    """Return the request's values that are not null, with its times in cell time."""
    values = {key: value for key, value in call.values.items() if value is not None}
    for key in {"release", "due"} & values.keys():
        values[key] = order_time(key, call.clock.cell_time(values[key]))
    return values


async def order_history(call: Call) -> web.Response:
    """Read a page of the ended orders, from the last to end backwards."""
    page = (await call.command(OrderHistory, call.values)).more
    document = HistoryPage(
        call.clock.epoch, page["orders"], page["next"] or None, call.clock.corrections
    )
    return web.json_response(text=as_json(document))


async def export_history(call: Call) -> web.Response:
    """Download the ended orders as a table."""
    kind = call.values.get("format", "csv")
    export = history.Export(call.clock, call.values.get("since", 0.0))
    async with call.request.app[HEAVY_WORK]:
        while request := export.request:
            export.take((await call.command(OrderHistory, request)).more)
        body = await asyncio.to_thread(export.file, kind)
    saved_as = {hdrs.CONTENT_DISPOSITION: f'attachment; filename="history.{kind}"'}
    return web.Response(body=body, content_type=history.MEDIA[kind], headers=saved_as)


_TIME = "Seconds or a duration from cell time 0, or a date and time."
_NO_ORDER = {404: "There is no such order."}
_PRIORITY = whole(-HIGHEST_PRIORITY, HIGHEST_PRIORITY).meaning(
    "A higher one goes first.", required=False
)
_RELEASE = MOMENT.meaning(f"When picking may start. {_TIME}", required=False)
_DUE = DUE.meaning(f"When it should be done. {_TIME} A date alone is its end.", required=False)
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
            "priority": _PRIORITY,
            "release": _RELEASE,
            "due": _DUE,
        },
    ),
    Operation(
        "PATCH",
        "/api/orders/{id}",
        change_order,
        {200: "It has these values.", 409: "It is too late, so nothing changed.", **_NO_ORDER},
        body={
            "quantity": whole(1, MOST_UNITS).meaning("Until its kit is complete.", required=False),
            "priority": _PRIORITY,
            "release": replace(_RELEASE, keeps_null=True),
            "due": replace(_DUE, keeps_null=True),
        },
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
