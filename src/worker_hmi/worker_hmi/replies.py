"""A command's reply as an HTTP response."""

from http import HTTPStatus

from aiohttp import web

from cell_model.refusal import Reason
from worker_hmi.cell import Reply
from worker_hmi.guard import answer

_REFUSALS = {
    Reason.INVALID: HTTPStatus.UNPROCESSABLE_ENTITY,
    Reason.CONFLICT: HTTPStatus.CONFLICT,
    Reason.UNKNOWN: HTTPStatus.NOT_FOUND,
}


def respond(reply: Reply | None, success: int = HTTPStatus.OK, **more: object) -> web.Response:
    """Return the response for a reply, or for its absence."""
    if reply is None:
        message = "The cell did not answer. See whether this took effect, or send it again."
        return answer(HTTPStatus.SERVICE_UNAVAILABLE, message, **more)
    return answer(_REFUSALS[reply.refusal] if reply.refusal else success, reply.message, **more)
