"""One route, described once for the router, the guard and the OpenAPI document."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from http import HTTPStatus
from typing import Any

from aiohttp import web

from cell_model.commands.base import Command
from cell_model.errors import quote, suggest
from cell_model.state.replies import Reason, Reply
from cell_model.times import WallClock
from worker_hmi.api.fields import Field
from worker_hmi.feed import Cell
from worker_hmi.views.state import StateDocument

CATCH_UP = 1.5
"""Wall seconds that an answer waits for the state to show what the command did."""

_REFUSALS = {
    Reason.INVALID: HTTPStatus.UNPROCESSABLE_ENTITY,
    Reason.CONFLICT: HTTPStatus.CONFLICT,
    Reason.UNKNOWN: HTTPStatus.NOT_FOUND,
    Reason.FULL: HTTPStatus.TOO_MANY_REQUESTS,
}


class Refusal(Exception):
    """Ends a request with a status and a message for people."""

    def __init__(self, status: int, message: str, **more: object) -> None:
        super().__init__(message)
        self.status, self.more = status, more


def answer(status: int, message: str, **more: object) -> web.Response:
    """Return a JSON response with a message for people."""
    return web.json_response({**more, "message": message}, status=status)


@dataclass(frozen=True)
class Call:
    """A request that the guard has let through, with the values of its body and query."""

    request: web.Request
    cell: Cell
    state: StateDocument
    values: dict[str, Any]
    is_allowed: Callable[[], bool]
    """Whether its token still holds."""

    @property
    def worker(self) -> str:
        """The worker that the path names."""
        worker, staff = self.request.match_info["worker"], self.cell.plant.worker
        if worker not in staff:
            message = f"The plant has no worker {quote(worker)}. {suggest(worker, staff)}"
            raise Refusal(HTTPStatus.NOT_FOUND, message)
        return worker

    @property
    def clock(self) -> WallClock:
        """What turns cell time into dates, once the cell's time is known too."""
        if self.cell.now and (book := self.cell.feed.heard.book):
            return book.clock
        raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "The cell is starting. Ask again shortly.")

    async def ask(
        self, service: type[Command], fields: Mapping[str, Any], **about: object
    ) -> Reply:
        """Return a service's reply, once a GET would show its effect."""
        try:
            reply = await self.cell.call(service.read(fields))
        except TimeoutError:
            message = "The cell did not answer. See whether this took effect, or send it again."
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, **about) from None
        if not reply.refusal:
            await self.cell.feed.until(
                lambda heard: bool(heard.book and heard.book.revision >= reply.revision), CATCH_UP
            )
        return reply

    async def command(
        self, service: type[Command], fields: Mapping[str, Any], **about: object
    ) -> Reply:
        """The same, but a refusal ends the request."""
        reply = await self.ask(service, fields, **about)
        if reply.refusal:
            raise Refusal(_REFUSALS[reply.refusal], reply.message, **about)
        return reply

    async def relay(
        self, service: type[Command], fields: Mapping[str, Any], **about: object
    ) -> web.Response:
        """Carry a command out, and answer as the cell does."""
        return answer(
            HTTPStatus.OK, (await self.command(service, fields, **about)).message, **about
        )


class OpenTo(Enum):
    """Whose token a route takes, beside the shift lead's."""

    NOBODY_ELSE = auto()
    THAT_WORKER = auto()
    MONITOR = auto()
    ANYONE = auto()


@dataclass(frozen=True)
class Operation:
    """`answers` has the statuses that are its own, and `gives` the JSON's type or a media type."""

    method: str
    path: str
    handler: Callable[[Call], Awaitable[web.StreamResponse]]
    answers: Mapping[int, str]
    body: Mapping[str, Field] = field(default_factory=dict)
    query: Mapping[str, Field] = field(default_factory=dict)
    gives: type | str | None = None
    takes_file: bool = False
    open_to: OpenTo = OpenTo.NOBODY_ELSE
