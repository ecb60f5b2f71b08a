"""The routes that show one worker's bench."""

from functools import partial

from aiohttp import web

from worker_hmi.api.events import stream
from worker_hmi.api.operation import Call, OpenTo, Operation, worker_in_path
from worker_hmi.api.overview import whole_document
from worker_hmi.views.documents import Bench


async def bench(call: Call) -> web.Response:
    """Read what a worker's page shows."""
    return whole_document(call, worker_in_path(call.request, call.cell))


async def bench_events(call: Call) -> web.StreamResponse:
    """Follow what a worker's page shows: all of it, and then the fields that change."""
    return await stream(call, partial(call.state.encoded, worker_in_path(call.request, call.cell)))


_own = partial(Operation, open_to=OpenTo.THAT_WORKER)
_PATH = "/api/workers/{worker}"
_UNKNOWN = {404: "The plant has no such worker."}
OPERATIONS = (
    _own("GET", f"{_PATH}/state", bench, {200: "The bench.", **_UNKNOWN}, gives=Bench),
    _own(
        "GET",
        f"{_PATH}/events",
        bench_events,
        {200: "Events.", **_UNKNOWN},
        gives="text/event-stream",
    ),
)
