"""The routes for the cell as a whole."""

from http import HTTPStatus

from aiohttp import hdrs, web

from cell_model.state.diagnostics import Diagnosis, Level, diagnose
from worker_hmi.api.events import stream
from worker_hmi.api.operation import Call, OpenTo, Operation, Refusal
from worker_hmi.views.documents import Health, State
from worker_hmi.views.encoded import as_json
from worker_hmi.views.floor_drawing import draw_floor
from worker_hmi.views.state import plant_document


async def state(call: Call) -> web.Response:
    """Read the whole state."""
    return whole_document(call, None)


def whole_document(call: Call, worker: str | None) -> web.Response:
    """Return the state or a worker's view of it, if the cell takes orders."""
    if problem := call.state.problem():
        raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, f"{problem} Ask again shortly.")
    return web.json_response(text=call.state.encoded(worker).whole())


async def events(call: Call) -> web.StreamResponse:
    """Follow the state: all of it, and then what changes."""
    return await stream(call, call.state.encoded)


async def plant(call: Call) -> web.Response:
    """Read the plant, without its simulation section, and the cell's speed."""
    return web.json_response(plant_document(call.cell.plant) | {"speed": call.cell.speed})


async def floor(call: Call) -> web.Response:
    """Draw the floor as it is at the first start."""
    if call.cell.plant.floor is None:
        raise Refusal(HTTPStatus.NOT_FOUND, "The plant has no floor.")
    drawing = draw_floor(call.cell.plant, call.cell.plant.floor)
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


OPERATIONS = (
    Operation("GET", "/api/state", state, {200: "The state."}, gives=State),
    Operation("GET", "/api/events", events, {200: "Events."}, gives="text/event-stream"),
    Operation("GET", "/api/plant", plant, {200: "The plant."}, gives=dict),
    Operation(
        "GET", "/api/floor", floor, {200: "SVG.", 404: "There is none."}, gives="image/svg+xml"
    ),
    Operation(
        "GET", "/metrics", metrics, {200: "Text."}, gives="text/plain", open_to=OpenTo.MONITOR
    ),
    Operation(
        "GET",
        "/diagnostics",
        diagnostics,
        {200: "The cell works.", 503: "It is starting, or has lost a vital node."},
        gives=Health,
        open_to=OpenTo.MONITOR,
    ),
)
