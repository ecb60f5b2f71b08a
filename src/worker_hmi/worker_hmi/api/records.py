"""The route for an order's record."""

from aiohttp import web

from cell_model.commands.records import OrderRecord
from worker_hmi.api.limits import HEAVY_WORK
from worker_hmi.api.operation import Call, Operation
from worker_hmi.views.encoded import as_json
from worker_hmi.views.record import Record, RecordQuery


async def order_record(call: Call) -> web.Response:
    """Read who and what made each batch of an order, its rejects, and its deliveries."""
    query = RecordQuery(call.values.id)
    async with call.request.app[HEAVY_WORK]:
        while request := query.request:
            query.take((await call.carry_out(request)).more)
    return web.json_response(text=as_json(query.record()))


_ANSWERS = {200: "The record.", 404: "There is no such order."}
OPERATIONS = (
    Operation("GET", "/api/orders/{id}/record", order_record, _ANSWERS, OrderRecord, Record),
)
