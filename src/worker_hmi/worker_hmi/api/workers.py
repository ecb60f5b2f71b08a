"""The routes for one worker."""

from functools import partial

from aiohttp import web

from cell_model.commands.workers import WorkerBreak, WorkerDone, WorkerHelp
from worker_hmi.api.events import stream
from worker_hmi.api.fields import FLAG, ID
from worker_hmi.api.operation import Call, OpenTo, Operation
from worker_hmi.api.overview import whole_document
from worker_hmi.views.documents import Bench


async def bench(call: Call) -> web.Response:
    """Read what a worker's page shows."""
    return whole_document(call, call.worker)


async def bench_events(call: Call) -> web.StreamResponse:
    """Follow what a worker's page shows: all of it, and then the fields that change."""
    return await stream(call, partial(call.state.encoded, call.worker))


async def worker_done(call: Call) -> web.Response:
    """Finish the order on a worker's bench."""
    fields = call.values | {"worker": call.worker}
    return await call.relay(WorkerDone, fields, id=fields["order"])


async def worker_break(call: Call) -> web.Response:
    """Begin or end a break."""
    return await call.relay(WorkerBreak, call.values | {"worker": call.worker})


async def worker_help(call: Call) -> web.Response:
    """Call for help, or end the call."""
    return await call.relay(WorkerHelp, call.values | {"worker": call.worker})


_own = partial(Operation, open_to=OpenTo.THAT_WORKER)
_PATH = "/api/workers/{worker}"
_UNKNOWN = {404: "The plant has no such worker."}
_STORED = {200: "It is stored. A repeat changes nothing.", **_UNKNOWN}
OPERATIONS = (
    _own(
        "POST",
        f"{_PATH}/done",
        worker_done,
        {**_STORED, 409: "That order is not on their bench."},
        body={
            "order": ID.meaning("The order on their bench."),
            "delayed": FLAG.meaning(
                "The press was kept back, so it teaches no pace.", required=False
            ),
        },
    ),
    _own(
        "POST", f"{_PATH}/break", worker_break, _STORED, {"away": FLAG.meaning("False when back.")}
    ),
    _own(
        "POST", f"{_PATH}/help", worker_help, _STORED, {"needed": FLAG.meaning("False to end it.")}
    ),
    _own("GET", f"{_PATH}/state", bench, {200: "The bench.", **_UNKNOWN}, gives=Bench),
    _own(
        "GET",
        f"{_PATH}/events",
        bench_events,
        {200: "Events.", **_UNKNOWN},
        gives="text/event-stream",
    ),
)
