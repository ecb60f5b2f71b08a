"""How much a client may ask of the server."""

import asyncio
import time
from http import HTTPStatus

from aiohttp import web

from worker_hmi.api.operation import Refusal

LARGEST_BODY = 16_000
LARGEST_UPLOAD = 5_000_000
MOST_STREAMS = 200
# Requests a second from one address. A burst may use up `_BURST` seconds' worth at once.
COMMANDS = 500
READS = 2000

HEAVY_WORK = web.AppKey("heavy_work", asyncio.Lock)
"""Held while a file is read or written, so that many at once cannot fill the memory."""

_BURST = 10.0
_SLOWEST_BODY = 30.0
_MOST_CLIENTS = 10_000


class RateLimiter:
    """A token bucket for each client."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._refilled_at: dict[str | None, float] = {}

    def count(self, client: str | None) -> None:
        """Count one request, or refuse it."""
        now = time.monotonic()
        until = max(self._refilled_at.get(client, now), now) + 1 / self._rate
        if until - now > _BURST:
            message = f"Too many requests. Keep to {self._rate:g} of this kind in a second."
            raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, message)
        if len(self._refilled_at) >= _MOST_CLIENTS:
            self._refilled_at = {one: at for one, at in self._refilled_at.items() if at > now}
        self._refilled_at[client] = until


async def read_body(request: web.Request, largest: int) -> bytes:
    """Return a body, and read no more of one that is too large or too slow."""
    message = f"The body is too large. Keep to {largest:,} bytes."
    too_large = Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
    body = bytearray()

    async def read() -> None:
        async for chunk in request.content.iter_any():
            body.extend(chunk)
            if len(body) > largest:
                raise too_large

    if (request.content_length or 0) > largest:
        raise too_large
    try:
        await asyncio.wait_for(read(), _SLOWEST_BODY)
    except asyncio.TimeoutError:
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, "The body came too slowly.") from None
    return bytes(body)
