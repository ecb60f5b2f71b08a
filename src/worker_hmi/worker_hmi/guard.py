"""What every request passes through: who may ask, and how a refusal looks."""

import re
from http import HTTPStatus

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from cell_model.errors import InputError, quote

LARGEST_BODY = 16 * 1024
"""Bytes."""

_OWN_HOST = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:[0-9]{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def answer(status: int, message: str, **more: object) -> web.Response:
    """Return a JSON response with a message for people."""
    return web.json_response({**more, "message": message}, status=status)


@web.middleware
async def refuse_strangers(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Keep out other sites' pages, which a browser on this machine would carry to loopback."""
    host = request.headers.get(hdrs.HOST, "").lower()
    if not _OWN_HOST.fullmatch(host):
        message = f"The host {quote(host)} is not this cell. Use localhost or 127.0.0.1."
        return answer(HTTPStatus.FORBIDDEN, message)
    origin = request.headers.get(hdrs.ORIGIN)
    if origin is not None and origin.lower() != f"http://{host}":
        message = f"A page from {quote(origin)} may not use this cell. Use the cell's own pages."
        return answer(HTTPStatus.FORBIDDEN, message)
    return await handler(request)


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Give every refusal the same form."""
    try:
        return await handler(request)
    except InputError as error:
        return answer(HTTPStatus.UNPROCESSABLE_ENTITY, str(error))
    except web.RequestPayloadError:
        return answer(HTTPStatus.BAD_REQUEST, "The body is not encoded as its headers say.")
    except web.HTTPRequestEntityTooLarge as error:
        return answer(error.status, f"The body is too large. Keep to {LARGEST_BODY} bytes.")
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        response = answer(error.status, f"{quote(request.path)} takes {allowed} only.")
        response.headers[hdrs.ALLOW] = allowed
        return response
    except web.HTTPNotFound as error:
        return answer(error.status, f"There is nothing at {quote(request.path)}.")


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    """Tell browsers to run only our own files, and to keep nothing."""
    response.headers.update(_HEADERS)
