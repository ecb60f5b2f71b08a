"""What every request passes through: access control, and errors as JSON."""

import hmac
import re
from collections.abc import Iterable, Iterator
from http import HTTPStatus

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from cell_model.errors import InputError, quote
from worker_hmi.api import limits
from worker_hmi.api.access import LEAD, MONITOR, Address, Tokens, worker_role
from worker_hmi.api.operation import OpenTo, Refusal, answer
from worker_hmi.feed import Cell

_HOST = re.compile(r"([^:\[\]]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")
_COOKIE = "cell-"
_COOKIE_LIFE = 400 * 86400
_NO_TOKEN = "This needs a valid token. Ask the shift lead for a link; 'cell token' makes one."
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses cross-site requests, floods and, if `address` needs tokens, those without one."""

    def __init__(self, address: Address, tokens: Tokens, cell: Cell) -> None:
        self._address = address
        self._tokens = tokens
        self._cell = cell
        self._commands = limits.RateLimiter(limits.COMMANDS)
        self._reads = limits.RateLimiter(limits.READS)

    def admit(self, request: web.Request, open_to: OpenTo) -> None:
        """Raise Refusal unless a request may go on."""
        is_read = request.method in (hdrs.METH_GET, hdrs.METH_HEAD)
        (self._reads if is_read else self._commands).count(request.remote)
        self._refuse_other_sites(request)
        if self.allows(request, open_to):
            return
        if self._has_role(request, [MONITOR, *map(worker_role, self._cell.plant.worker)]):
            raise Refusal(HTTPStatus.FORBIDDEN, "Your token does not open this. Use your own page.")
        raise Refusal(HTTPStatus.UNAUTHORIZED, _NO_TOKEN)

    def allows(self, request: web.Request, open_to: OpenTo) -> bool:
        """Return whether a request has a token that the route takes, or needs none."""
        if open_to is OpenTo.ANYONE or not self._address.needs_token:
            return True
        roles = [LEAD, MONITOR] if open_to is OpenTo.MONITOR else [LEAD]
        if open_to is OpenTo.THAT_WORKER:
            roles.append(worker_role(request.match_info["worker"]))
        return self._has_role(request, roles)

    def _has_role(self, request: web.Request, roles: Iterable[str]) -> bool:
        good = [self._tokens.of(role).encode() for role in roles]
        offered = (token.encode(errors="replace") for token in _offered(request))
        return any(hmac.compare_digest(token, one) for token in offered for one in good)

    def _refuse_other_sites(self, request: web.Request) -> None:
        """A browser would send another site's requests here, with the cell's cookies."""
        host = request.headers.get(hdrs.HOST, "").lower()
        reached_at = request.get_extra_info("sockname")
        named = _HOST.fullmatch(host)
        if not (named and reached_at and self._address.is_own(named[1], reached_at[0])):
            fix = "Use its address, or start it with that name in --allow-host."
            raise Refusal(HTTPStatus.FORBIDDEN, f"The host {quote(host)} is not this cell. {fix}")
        origin = request.headers.get(hdrs.ORIGIN)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            message = f"A page from {quote(origin)} may not use this cell."
            raise Refusal(HTTPStatus.FORBIDDEN, f"{message} Use the cell's own pages.")


def _offered(request: web.Request) -> Iterator[str]:
    if linked := request.query.get("token"):
        yield linked
        return
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    if scheme.lower() == "bearer":
        yield token.strip()
    yield from (value for name, value in request.cookies.items() if name.startswith(_COOKIE))


def keep_token(request: web.Request, response: web.StreamResponse) -> None:
    """Have the browser keep a link's token. Each has a cookie, so that a tablet can be shared."""
    if re.fullmatch("[0-9a-f]{32}", token := request.query.get("token", "")):
        response.set_cookie(
            _COOKIE + token[:6], token, max_age=_COOKIE_LIFE, httponly=True, samesite="Lax"
        )


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Give every refusal the same form."""
    try:
        return await handler(request)
    except Refusal as refusal:
        response = answer(refusal.status, str(refusal), **refusal.more)
        if refusal.status == HTTPStatus.UNAUTHORIZED:
            response.headers[hdrs.WWW_AUTHENTICATE] = "Bearer"
        elif refusal.status == HTTPStatus.TOO_MANY_REQUESTS:
            response.headers[hdrs.RETRY_AFTER] = "1"
        return response
    except InputError as error:
        return answer(HTTPStatus.UNPROCESSABLE_ENTITY, str(error))
    except web.RequestPayloadError:
        return answer(HTTPStatus.BAD_REQUEST, "The body is not encoded as its headers say.")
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
