"""The route that asks the twin about a further order."""

from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus

from aiohttp import web

from cell_model.commands.questions import AskTwin
from cell_model.state.questions import DelayedOrder
from worker_hmi.api.operation import Call, Operation
from worker_hmi.views.encoded import as_json


@dataclass(frozen=True)
class TwinReply:
    """Once `ready`: when the order would be done, or null for never, and what it would delay."""

    id: str
    ready: bool
    message: str
    finish: float | None
    late: bool
    delayed: Sequence[DelayedOrder]


async def ask_twin(call: Call) -> web.Response:
    """Ask the twin when an order would be done, and what it would make late. Nothing is stored."""
    command = call.values.idempotent()
    reply = await call.carry_out(command, id=command.id)
    document = TwinReply(message=reply.message, **reply.more)
    status = HTTPStatus.OK if document.ready else HTTPStatus.ACCEPTED
    return web.json_response(text=as_json(document), status=status)


_ANSWERS = {
    200: "The answer.",
    202: "The twin is working on it. Send the request again with this `id`.",
    409: "The id belongs to another question, or the twin found no answer in time.",
}
OPERATIONS = (Operation("POST", "/api/orders/ask", ask_twin, _ANSWERS, AskTwin, TwinReply),)
