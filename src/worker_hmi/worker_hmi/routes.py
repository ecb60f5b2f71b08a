"""The HTTP routes, as docs/http.md describes them."""

import secrets
from collections.abc import Awaitable
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path

from aiohttp import web

from cell_model.errors import quote, suggest
from cell_model.fields import check_id
from cell_model.status import Mode
from worker_hmi import guard
from worker_hmi.bodies import read_break, read_done, read_order
from worker_hmi.cell import Cell, Heard, Reply
from worker_hmi.events import stream_state
from worker_hmi.guard import answer
from worker_hmi.replies import respond
from worker_hmi.state import StateDocument, json_object, plant_document
from worker_hmi.supply_routes import supply_routes

_STATIC = Path(__file__).with_name("static")
_MEDIA = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_CATCH_UP = 1.5
"""Wall seconds that an answer waits for the state to show what the command did."""

_ID_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None that people mistake for another.


def create_app(cell: Cell) -> web.Application:
    """Return the web application of a cell."""
    routes = _Routes(cell)
    app = web.Application(
        middlewares=[guard.refuse_strangers, guard.errors_as_json],
        client_max_size=guard.LARGEST_BODY,
    )
    app.on_response_prepare.append(guard.add_headers)
    # aiohttp's own pattern for {id} leaves out slashes and braces, which an id may hold.
    app.add_routes(
        [
            web.get("/", routes.overview),
            web.get("/worker/{id:.+}", routes.worker_page),
            web.get("/static/{name}", routes.static),
            web.get("/api/plant", routes.plant),
            web.get("/api/state", routes.state),
            web.get("/api/events", routes.events, allow_head=False),
            web.post("/api/orders", routes.submit),
            web.post("/api/orders/{id:.+}/cancel", routes.cancel),
            web.post("/api/workers/{id:.+}/done", routes.done),
            web.post("/api/workers/{id:.+}/break", routes.take_break),
            web.post("/api/{command:start|stop}", routes.start_or_stop),
            *supply_routes(cell),
        ]
    )
    return app


class _Routes:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._state = StateDocument(cell)
        self._workers = [worker.id for worker in cell.plant.workers]
        self._files = {file.name: file for file in _STATIC.iterdir() if file.suffix in _MEDIA}

    async def overview(self, _: web.Request) -> web.Response:
        return self._file("overview.html")

    async def worker_page(self, request: web.Request) -> web.Response:
        worker = request.match_info["id"]
        return self._file("worker.html") if worker in self._workers else self._no_worker(worker)

    async def static(self, request: web.Request) -> web.Response:
        return self._file(request.match_info["name"])

    async def plant(self, _: web.Request) -> web.Response:
        return web.json_response(plant_document(self._cell.plant))

    async def state(self, _: web.Request) -> web.Response:
        if problem := self._state.problem():
            return answer(HTTPStatus.SERVICE_UNAVAILABLE, f"{problem} Ask again shortly.")
        return web.json_response(text=json_object(self._state.fields()))

    async def events(self, request: web.Request) -> web.StreamResponse:
        return await stream_state(request, self._cell.feed, self._state)

    async def submit(self, request: web.Request) -> web.Response:
        body, book = await request.read(), self._cell.feed.heard.book
        order = read_order(body, self._cell.plant, book.epoch if book else 0.0)
        if book is None:
            return answer(
                HTTPStatus.SERVICE_UNAVAILABLE, "The cell is starting. Ask again shortly."
            )
        # A command may be sent twice on its way, and only an id makes that harmless.
        order_id = order.id or "".join(secrets.choice(_ID_LETTERS) for _ in range(8))
        reply = await self._carry_out(self._cell.submit(replace(order, id=order_id)))
        resent = bool(order.id and reply and reply.repeated)
        stored = {"late": reply.late} if reply and not reply.refusal else {}
        success = HTTPStatus.OK if resent else HTTPStatus.CREATED
        return respond(reply, success, id=order_id, **stored)

    async def cancel(self, request: web.Request) -> web.Response:
        order = request.match_info["id"]
        try:
            check_id(order)
        except ValueError:
            return answer(HTTPStatus.NOT_FOUND, f"No order has the id {quote(order)}.", id=order)
        return respond(await self._carry_out(self._cell.cancel(order)), id=order)

    async def done(self, request: web.Request) -> web.Response:
        worker = request.match_info["id"]
        if worker not in self._workers:
            return self._no_worker(worker)
        order = read_done(await request.read())
        return respond(await self._carry_out(self._cell.done(worker, order)), id=order)

    async def take_break(self, request: web.Request) -> web.Response:
        worker = request.match_info["id"]
        if worker not in self._workers:
            return self._no_worker(worker)
        away = read_break(await request.read())
        return respond(await self._carry_out(self._cell.set_break(worker, away=away)))

    async def start_or_stop(self, request: web.Request) -> web.Response:
        paused = request.match_info["command"] == "stop"
        stale = Mode.RUNNING if paused else Mode.PAUSED

        def shown(heard: Heard) -> bool:
            book, status = heard.book, heard.status
            return bool(book and status and book.paused == paused and status.mode is not stale)

        reply = await self._carry_out(self._cell.set_paused(paused=paused))
        if reply and not reply.refusal:
            await self._cell.feed.until(shown, _CATCH_UP)
        return respond(reply)

    async def _carry_out(self, command: Awaitable[Reply]) -> Reply | None:
        """Return the reply once a GET would show its effect, or None if there is no reply."""
        try:
            reply = await command
        except TimeoutError:
            return None
        if not reply.refusal:
            await self._cell.feed.until(
                lambda heard: bool(heard.book and heard.book.revision >= reply.revision), _CATCH_UP
            )
        return reply

    def _no_worker(self, worker: str) -> web.Response:
        message = f"The plant has no worker {quote(worker)}. {suggest(worker, self._workers)}"
        return answer(HTTPStatus.NOT_FOUND, message)

    def _file(self, name: str) -> web.Response:
        if name not in self._files:
            raise web.HTTPNotFound
        file = self._files[name]
        return web.Response(
            body=file.read_bytes(), content_type=_MEDIA[file.suffix], charset="utf-8"
        )
