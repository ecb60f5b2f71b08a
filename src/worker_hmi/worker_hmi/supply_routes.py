"""The HTTP routes for stock, lanes and the review of supply plans."""

import secrets
from http import HTTPStatus

from aiohttp import web

from cell_model import names
from worker_hmi.bodies import read_for_fleet
from worker_hmi.cell import Cell
from worker_hmi.guard import answer
from worker_hmi.replies import respond

_CATCH_UP = 0.5
"""Wall seconds that an answer waits for the state to change. A repeat changes nothing."""


def supply_routes(cell: Cell) -> list[web.RouteDef]:
    """Return the routes, each of which passes its body on to a service of the fleet."""

    async def tell(service: str, fields: dict[str, object], **more: object) -> web.Response:
        if cell.plant.floor is None:
            return answer(HTTPStatus.NOT_FOUND, "The plant has no floor, and so no supply.")
        before = cell.feed.heard
        try:
            reply = await cell.tell_fleet(service, fields)
        except TimeoutError:
            return respond(None, HTTPStatus.OK, **more)
        if not reply.refusal:
            topic = "traffic" if service == names.CLOSE_LANE else "stock"
            await cell.feed.until(
                lambda heard: getattr(heard, topic) is not getattr(before, topic), _CATCH_UP
            )
        return respond(reply, HTTPStatus.OK, **more)

    async def restock(request: web.Request) -> web.Response:
        body = await request.read()
        # A command may be sent twice on its way, and only an id makes that harmless.
        fields = {"id": secrets.token_hex(8)}
        fields |= read_for_fleet(body, "market", "part", "quantity", optional=("id",))
        return await tell(names.RESTOCK, {**fields}, id=fields["id"])

    async def count_market(request: web.Request) -> web.Response:
        fields = read_for_fleet(await request.read(), "market", "part", "quantity")
        return await tell(names.COUNT_MARKET, fields)

    async def count_box(request: web.Request) -> web.Response:
        return await tell(names.COUNT_BOX, read_for_fleet(await request.read(), "box", "quantity"))

    async def set_lane(request: web.Request) -> web.Response:
        fields = read_for_fleet(await request.read(), "start", "end")
        reopen = request.match_info["command"] == "open"
        return await tell(names.CLOSE_LANE, fields | {"reopen": reopen})

    async def approve(request: web.Request) -> web.Response:
        return await tell(names.APPROVE_SUPPLY, read_for_fleet(await request.read(), "plan"))

    return [
        web.post("/api/markets/restock", restock),
        web.post("/api/markets/count", count_market),
        web.post("/api/boxes/count", count_box),
        web.post("/api/lanes/{command:close|open}", set_lane),
        web.post("/api/supply/approve", approve),
    ]
