"""One route, described once for the router, the guard and the OpenAPI document."""

import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from http import HTTPStatus
from typing import Any

from aiohttp import web

from cell_model.commands.base import Command
from cell_model.commands.values import Values
from cell_model.errors import quote, suggest
from cell_model.state.replies import Reason, Reply
from cell_model.times import WallClock
from worker_hmi.feed import Cell
from worker_hmi.views.encoded import as_json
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
        self.status = status
        self.more = more


def answer(status: int, message: str, /, **more: object) -> web.Response:
    """Return a JSON response with a message for people."""
    return web.json_response({**more, "message": message}, status=status, dumps=as_json)


def worker_in_path(request: web.Request, cell: Cell) -> str:
    """Return the worker that the path names, or raise Refusal."""
    worker, staff = request.match_info["worker"], cell.plant.worker
    if worker not in staff:
        message = f"The plant has no worker {quote(worker)}. {suggest(worker, staff)}"
        raise Refusal(HTTPStatus.NOT_FOUND, message)
    return worker


def wall_clock(cell: Cell) -> WallClock:
    """Return what turns cell time into dates, or raise Refusal while the cell is starting."""
    if cell.now and (book := cell.feed.heard.book):
        return book.clock
    raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "The cell is starting. Ask again shortly.")


@dataclass(frozen=True)
class Call:
    """A request that the guard has let through."""

    request: web.Request
    cell: Cell
    state: StateDocument
    values: Any
    """An instance of the model that the route takes, if it takes one."""
    is_allowed: Callable[[], bool]
    """Whether its token is still valid."""

    async def ask(self, command: Command, **about: object) -> Reply:
        """Return the reply to a command, once a GET would show its effect.

        Raise Refusal, with the JSON fields in `about`, if the cell does not answer.
        """
        try:
            reply = await self.cell.call(command)
        except TimeoutError:
            message = "The cell did not answer. See whether this took effect, or send it again."
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, **about) from None
        if not reply.refusal:
            await self.cell.feed.until(
                lambda heard: bool(heard.book and heard.book.revision >= reply.revision), CATCH_UP
            )
        return reply

    async def carry_out(self, command: Command, **about: object) -> Reply:
        """Do as `ask` does, but also raise Refusal if the cell refuses the command."""
        reply = await self.ask(command, **about)
        if reply.refusal:
            raise Refusal(_REFUSALS[reply.refusal], reply.message, **about)
        return reply


class OpenTo(Enum):
    """Whose token a route takes, beside the shift lead's."""

    NOBODY_ELSE = auto()
    THAT_WORKER = auto()
    MONITOR = auto()
    ANYONE = auto()


@dataclass(frozen=True)
class Operation:
    """A route and its handler."""

    method: str
    path: str
    handler: Callable[[Call], Awaitable[web.StreamResponse]]
    answers: Mapping[int, str]
    """The meaning of each status, but for those that every route can give."""
    takes: type[Values] | None = None
    """The model of the values in its path, and in its query or JSON body."""
    gives: type | str | None = None
    """The type of its JSON answer, or a media type."""
    fixed: Mapping[str, object] = field(default_factory=dict)
    takes_file: bool = False
    open_to: OpenTo = OpenTo.NOBODY_ELSE
    name: str | None = None
    """By default the handler's, as is the summary."""
    summary: str | None = None
    button: str = ""

    @property
    def has_query(self) -> bool:
        """Whether its values come in the query, and not in the body."""
        return self.method == "GET" or self.takes_file

    @cached_property
    def path_fields(self) -> dict[str, Any]:
        """The JSON Schema of each value in its path."""
        named = re.findall(r"\{(\w+)\}", self.path)
        return {name: self._schemas.get(name, {"type": "string"}) for name in named}

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The JSON Schema of each value in its query or body."""
        elsewhere = {*self.path_fields, *self.fixed}
        return {name: schema for name, schema in self._schemas.items() if name not in elsewhere}

    @property
    def required(self) -> list[str]:
        """Those of `fields` that must be given."""
        declared = self.takes.model_fields if self.takes else {}
        return [name for name in self.fields if declared[name].is_required()]

    @cached_property
    def _schemas(self) -> dict[str, Any]:
        return self.takes.schemas() if self.takes else {}
