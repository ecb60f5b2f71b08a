"""The web application: the operations, the pages and their files, behind the guard."""

import asyncio
import re
import shlex
from collections.abc import Mapping
from functools import partial
from html import escape
from http import HTTPStatus
from pathlib import Path
from typing import Any

from aiohttp import hdrs, web

from worker_hmi.api import guard, limits
from worker_hmi.api.access import Address, Tokens, worker_page
from worker_hmi.api.events import STREAMS
from worker_hmi.api.inputs import read_values
from worker_hmi.api.openapi import OPERATIONS, openapi_document
from worker_hmi.api.operation import Call, OpenTo, Operation, Refusal, worker_in_path
from worker_hmi.feed import Cell
from worker_hmi.views.state import StateDocument

STATIC = Path(__file__).parents[1] / "static"
_MEDIA = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_FILES = {
    file.relative_to(STATIC).as_posix(): file for file in STATIC.rglob("*") if file.suffix in _MEDIA
}
_INPUTS = {"integer": 'type="number"', "number": 'type="number" step="any"'}


def create_app(cell: Cell, address: Address, tokens: Tokens) -> web.Application:
    """Return the web application of a cell."""
    access = guard.Guard(address, tokens, cell)
    state = StateDocument(cell)

    async def handle(operation: Operation, request: web.Request) -> web.StreamResponse:
        is_allowed = partial(access.allows, request, operation.open_to)
        try:
            access.admit(request, operation.open_to)
            values = await read_values(operation, request, cell)
            return await operation.handler(Call(request, cell, state, values, is_allowed))
        except Refusal as refusal:
            if operation in _PAGES and not is_allowed():
                return _locked_page(request, refusal.status)
            if operation in _PAGES and "text/html" in request.headers.get(hdrs.ACCEPT, ""):
                return _refusal_page(
                    "This page cannot be shown", escape(str(refusal)), refusal.status
                )
            raise

    app = web.Application(middlewares=[guard.errors_as_json])
    app[STREAMS] = set()
    app[limits.HEAVY_WORK] = asyncio.Lock()
    app.on_response_prepare.append(guard.add_headers)
    for operation in (*OPERATIONS, *_PAGES, *_FOR_ANYONE):
        # aiohttp's own pattern for {id} leaves out slashes and braces, which an id may hold.
        pattern = re.sub(r"\{(\w+)\}", r"{\1:.+}", operation.path)
        app.router.add_route(operation.method, pattern, partial(handle, operation))
        if operation.method == hdrs.METH_GET and operation.gives != "text/event-stream":
            app.router.add_head(pattern, partial(handle, operation))
    return app


async def _overview(call: Call) -> web.Response:
    return _page(call, "/", "overview.html")


async def _worker_page(call: Call) -> web.Response:
    return _page(call, worker_page(worker_in_path(call.request, call.cell)), "worker.html")


def _page(call: Call, path: str, name: str) -> web.Response:
    if "token" not in call.request.query:
        return _file(name)
    # The token leaves the address bar, and so the browser's history and the screen.
    response = web.Response(status=HTTPStatus.SEE_OTHER, headers={hdrs.LOCATION: path})
    guard.keep_token(call.request, response)
    return response


def _locked_page(request: web.Request, status: int) -> web.Response:
    """Return a page with the command that makes the link to this page, and to no other."""
    command = "cell token --state FOLDER"
    if worker := request.match_info.get("worker"):
        command += f" --worker {shlex.quote(worker)}"
    text = (
        "This page opens only from a link with its token. The shift lead makes that link with "
        f"<code>{escape(command)}</code>, where FOLDER is the cell's state folder."
    )
    return _refusal_page("A link is needed", text, status)


def _refusal_page(title: str, markup: str, status: int) -> web.Response:
    page = _FILES["refused.html"].read_text(encoding="utf-8").format(title=title, text=markup)
    return web.Response(text=page, status=status, content_type="text/html")


async def _static(call: Call) -> web.Response:
    return _file(call.request.match_info["name"])


async def _openapi(_: Call) -> web.Response:
    return web.json_response(openapi_document())


def _file(name: str) -> web.Response:
    if name not in _FILES:
        raise web.HTTPNotFound
    body = _FILES[name].read_bytes()
    media = _MEDIA[_FILES[name].suffix]
    if name == "overview.html":
        forms = "".join(_form(operation) for operation in OPERATIONS if operation.button)
        body = body.replace(b"<!-- command forms -->", forms.encode())
    return web.Response(body=body, content_type=media, charset="utf-8")


def _form(operation: Operation) -> str:
    """Return the overview's form for a route that declares a button. `forms.js` sends it."""
    needed = {*operation.path_fields, *operation.required}
    schemas = operation.path_fields | operation.fields
    inputs = "".join(_input(name, schemas[name], required=name in needed) for name in schemas)
    return f"""<section class="card">
      <h2>{escape(operation.summary or "")}</h2>
      <form data-method="{operation.method}" data-path="{operation.path}" autocomplete="off">
        <fieldset disabled>{inputs}<button>{escape(operation.button)}</button></fieldset>
        <p class="outcome" role="status"></p>
      </form>
    </section>"""


def _input(name: str, schema: Mapping[str, Any], *, required: bool) -> str:
    label = escape(schema.get("description", name))
    if schema.get("type") == "boolean":
        return f'<label class="wide tick"><input name="{name}" type="checkbox"> {label}</label>'
    attributes = _INPUTS.get(str(schema.get("type")), 'type="text"')
    if required:
        attributes += " required"
    return f'<label class="wide">{label} <input name="{name}" {attributes}></label>'


_PAGES = (
    Operation("GET", "/", _overview, {}),
    Operation("GET", "/worker/{worker}", _worker_page, {}, open_to=OpenTo.THAT_WORKER),
)
_FOR_ANYONE = (
    Operation("GET", "/static/{name}", _static, {}, open_to=OpenTo.ANYONE),
    Operation("GET", "/api/openapi.json", _openapi, {}, open_to=OpenTo.ANYONE),
)
