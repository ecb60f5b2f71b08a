"""The routes for stock, lanes and the review of supply plans."""

import secrets
from http import HTTPStatus

from aiohttp import web

from cell_model.commands.base import Command
from cell_model.commands.supply import ApproveSupply, CloseLane, CountBox, CountMarket, Restock
from worker_hmi.api.fields import ID, whole
from worker_hmi.api.operation import Call, Operation, Refusal

_CATCH_UP = 0.5
"""Wall seconds that an answer waits for the state to change. A repeat changes nothing."""


async def restock(call: Call) -> web.Response:
    """Add parts that have come in to a market."""
    # A command may be sent twice on its way, and only an id makes that harmless.
    return await _tell(call, Restock, id=call.values.get("id") or secrets.token_hex(8))


async def count_market(call: Call) -> web.Response:
    """Say how many of a part a market holds now."""
    return await _tell(call, CountMarket)


async def count_box(call: Call) -> web.Response:
    """Say how many parts a box holds now."""
    return await _tell(call, CountBox)


async def close_lane(call: Call) -> web.Response:
    """Send no more MAUs along a lane."""
    return await _tell(call, CloseLane, reopen=False)


async def open_lane(call: Call) -> web.Response:
    """Let MAUs use a closed lane again."""
    return await _tell(call, CloseLane, reopen=True)


async def approve_supply(call: Call) -> web.Response:
    """Start the supply plan that waits for review."""
    return await _tell(call, ApproveSupply)


async def _tell(call: Call, service: type[Command], **more: object) -> web.Response:
    if call.cell.plant.floor is None:
        raise Refusal(HTTPStatus.NOT_FOUND, "The plant has no floor, and so no supply.")
    feed, topic = call.cell.feed, "traffic" if service == CloseLane else "stock"
    before, about = getattr(feed.heard, topic), {"id": more["id"]} if "id" in more else {}
    response = await call.relay(service, call.values | more, **about)
    await feed.until(lambda heard: getattr(heard, topic) is not before, _CATCH_UP)
    return response


_PARTS = {"quantity": whole(0, 10**9).meaning("Parts.")}
_RACK = {
    "market": ID.meaning("A market.", "castings"),
    "part": ID.meaning("A part that it stocks.", "impeller"),
    **_PARTS,
}
_LANE = {
    "start": ID.meaning("One end of a straight lane.", "north"),
    "end": ID.meaning("Its other end.", "middle"),
}
_DELIVERY = {"id": ID.meaning("Makes a resend safe. By default a new one.", required=False)}
_STORED = {200: "It is stored. A repeat changes nothing.", 404: "The plant has no such thing."}
OPERATIONS = (
    Operation(
        "POST",
        "/api/markets/restock",
        restock,
        {**_STORED, 409: "The id belongs to another delivery."},
        _RACK | _DELIVERY,
    ),
    Operation("POST", "/api/markets/count", count_market, _STORED, _RACK),
    Operation(
        "POST",
        "/api/boxes/count",
        count_box,
        _STORED,
        {"box": ID.meaning("A box.", "bolts1"), **_PARTS},
    ),
    Operation("POST", "/api/lanes/close", close_lane, _STORED, _LANE),
    Operation("POST", "/api/lanes/open", open_lane, _STORED, _LANE),
    Operation(
        "POST",
        "/api/supply/approve",
        approve_supply,
        {**_STORED, 409: "That plan no longer waits."},
        {"plan": ID.meaning("The `proposal` of the state.")},
    ),
)
