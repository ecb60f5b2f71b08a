"""The routes that the commands declare."""

from http import HTTPStatus

from aiohttp import web

from cell_model.commands.base import Command, FleetCommand, Route
from cell_model.commands.control import Start, Stop
from cell_model.commands.orders import SubmitOrder
from cell_model.commands.registry import COMMANDS
from cell_model.errors import InputError
from cell_model.state.status import Mode
from worker_hmi.api.operation import CATCH_UP, Call, OpenTo, Operation, Refusal, answer
from worker_hmi.feed import Heard

_FLEET_CATCH_UP = 0.5
"""Wall seconds to wait for the fleet's state to change, which after a repeat it does not."""


async def _relay(call: Call) -> web.Response:
    command = call.values.idempotent()
    about = {"id": getattr(command, command.id_field)} if hasattr(command, command.id_field) else {}
    reply = await call.carry_out(command, **about)
    return answer(HTTPStatus.OK, reply.message, **{**about, **reply.more})


async def _relay_to_fleet(call: Call) -> web.Response:
    if call.cell.plant.floor is None:
        raise Refusal(HTTPStatus.NOT_FOUND, "The plant has no floor, and so no supply.")
    feed, topic = call.cell.feed, call.values.shown_on
    before = getattr(feed.heard, topic)
    response = await _relay(call)
    await feed.until(lambda heard: getattr(heard, topic) is not before, _FLEET_CATCH_UP)
    return response


async def _start_or_stop(call: Call) -> web.Response:
    paused = isinstance(call.values, Stop)
    old_mode = Mode.RUNNING if paused else Mode.PAUSED

    def is_shown(heard: Heard) -> bool:
        book, status = heard.book, heard.status
        return bool(book and status and book.paused == paused and status.mode is not old_mode)

    response = await _relay(call)
    await call.cell.feed.until(is_shown, CATCH_UP)
    return response


async def _submit_order(call: Call) -> web.Response:
    command = call.values.idempotent()
    if problems := command.request.problems(call.cell.plant.catalogue):
        raise InputError.listing(problems)
    reply = await call.carry_out(command, id=command.id)
    resent = call.values.id and reply.more["repeated"]
    status = HTTPStatus.OK if resent else HTTPStatus.CREATED
    return answer(status, reply.message, id=command.id, **reply.late_field)


def _operation(kind: type[Command], route: Route) -> Operation:
    handler = _relay
    answers = {200: "It is stored. A repeat changes nothing."}
    if route.method == "GET":
        answers = {200: "What was found."}
    elif issubclass(kind, FleetCommand):
        handler = _relay_to_fleet
    elif kind in (Start, Stop):
        handler = _start_or_stop
    elif kind is SubmitOrder:
        handler = _submit_order
        answers[201] = "It is stored. `late` says whether it is forecast to miss its due time."
        answers[200] = "The very same order was stored already."
    answers |= {status: why for status, why in ((404, kind.unknown), (409, kind.conflict)) if why}
    return Operation(
        route.method,
        route.path,
        handler,
        answers,
        takes=kind,
        fixed=route.fixed,
        open_to=OpenTo.THAT_WORKER if route.open_to_worker else OpenTo.NOBODY_ELSE,
        name=route.name or kind.service,
        summary=route.summary or kind.__doc__,
        button=route.button,
    )


def declared_routes() -> dict[str, list[Operation]]:
    """Return the routes of all commands, by their module in `cell_model.commands`."""
    routes: dict[str, list[Operation]] = {}
    for kind in COMMANDS:
        module = kind.__module__.rpartition(".")[2]
        routes.setdefault(module, []).extend(_operation(kind, route) for route in kind.routes)
    return routes
