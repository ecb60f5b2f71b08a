"""The routes that show the cell as a whole, or one worker's bench."""

from functools import partial
from http import HTTPStatus

from aiohttp import hdrs, web

from cell_model.state.diagnostics import Diagnosis, Level, diagnose
from worker_hmi.api.events import stream
from worker_hmi.api.operation import Call, OpenTo, Operation, Refusal, worker_in_path
from worker_hmi.views.documents import Bench, Health, State
from worker_hmi.views.encoded import as_json
from worker_hmi.views.floor_drawing import draw_floor
from worker_hmi.views.state import plant_document


async def state(call: Call) -> web.Response:
    """Read the whole state."""
    return _whole_document(call, None)


def _whole_document(call: Call, worker: str | None) -> web.Response:
    """Return the state or a worker's view of it, if the cell takes orders."""
    if problem := call.state.problem():
        raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, f"{problem} Ask again shortly.")
    return web.json_response(text=call.state.encoded(worker).whole())


async def events(call: Call) -> web.StreamResponse:
    """Follow the state: all of it, and then what changes."""
    return await stream(call, call.state.encoded)


async def bench(call: Call) -> web.Response:
    """Read what a worker's page shows."""
    return _whole_document(call, worker_in_path(call.request, call.cell))


async def bench_events(call: Call) -> web.StreamResponse:
    """Follow what a worker's page shows: all of it, and then the fields that change."""
    return await stream(call, partial(call.state.encoded, worker_in_path(call.request, call.cell)))


async def plant(call: Call) -> web.Response:
    """Read the plant, without its simulation section, and the cell's speed."""
    return web.json_response(plant_document(call.cell.plant) | {"speed": call.cell.speed})


async def floor(call: Call) -> web.Response:
    """Draw the floor as it is at the first start."""
    if call.cell.plant.floor is None:
        raise Refusal(HTTPStatus.NOT_FOUND, "The plant has no floor.")
    drawing = draw_floor(call.cell.plant, call.cell.plant.floor, call.cell.floor_map)
    return web.Response(text=drawing, content_type="image/svg+xml")


async def metrics(call: Call) -> web.Response:
    """Read the Prometheus metrics."""
    from worker_hmi.views.metrics import metrics_text

    body = metrics_text(call.cell, up=call.state.problem() is None)
    media = "text/plain; version=0.0.4; charset=utf-8"
    return web.Response(body=body, headers={hdrs.CONTENT_TYPE: media})


async def diagnostics(call: Call) -> web.Response:
    """Read the health of the cell and of each node."""
    status, problem = call.cell.feed.heard.status, call.state.problem()
    parts = diagnose(call.cell.plant, status) if status else []
    if problem:
        parts[:1] = [Diagnosis("cell", Level.ERROR, problem)]
    code = HTTPStatus.SERVICE_UNAVAILABLE if parts[0].level is Level.ERROR else HTTPStatus.OK
    return web.json_response(text=as_json(Health(parts)), status=code)


_get = partial(Operation, "GET")
_for_monitor = partial(_get, open_to=OpenTo.MONITOR)
_for_worker = partial(_get, open_to=OpenTo.THAT_WORKER)
_HEALTH = {200: "The cell works.", 503: "It is starting, or has lost a vital node."}
_EVENTS = "text/event-stream"
OPERATIONS = (
    _get("/api/state", state, {200: "The state."}, gives=State),
    _get("/api/events", events, {200: "Events."}, gives=_EVENTS),
    _get("/api/plant", plant, {200: "The plant."}, gives=dict),
    _get("/api/floor", floor, {200: "SVG.", 404: "There is none."}, gives="image/svg+xml"),
    _for_monitor("/metrics", metrics, {200: "Text."}, gives="text/plain"),
    _for_monitor("/diagnostics", diagnostics, _HEALTH, gives=Health),
)
_WORKER = "/api/workers/{worker}"
_UNKNOWN = {404: "The plant has no such worker."}
BENCH_OPERATIONS = (
    _for_worker(f"{_WORKER}/state", bench, {200: "The bench.", **_UNKNOWN}, gives=Bench),
    _for_worker(f"{_WORKER}/events", bench_events, {200: "Events.", **_UNKNOWN}, gives=_EVENTS),
)
