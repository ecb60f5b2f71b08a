"""A document as server-sent events."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus

from aiohttp import web

from worker_hmi.api.limits import MOST_STREAMS
from worker_hmi.api.operation import Call, Refusal
from worker_hmi.views.encoded import Encoded

STREAMS = web.AppKey("streams", set[int])

# Wall seconds between events: when orders change, when anything else does, and when nothing does.
_SHORTEST_GAP = 0.02
_USUAL_GAP = 0.1
_LONGEST_GAP = 1.0
_LONGEST_STALL = 60.0


async def stream(call: Call, document: Callable[[], Encoded]) -> web.StreamResponse:
    """Send the whole document, and from then on `time` and what has changed.

    Nothing is queued: a page that stalls holds up only this coroutine, and then gets the latest.
    """
    streams = call.request.app[STREAMS]
    if len(streams) >= MOST_STREAMS:
        message = f"{MOST_STREAMS} pages are open, the most that the cell serves. Close some."
        raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, message)
    response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
    sent = None
    streams.add(id(response))
    try:
        with suppress(ConnectionError):
            await response.prepare(call.request)
            while call.is_allowed():
                sent = await _send(call, response, document, sent)
    except asyncio.TimeoutError:
        if transport := call.request.transport:
            transport.abort()
    finally:
        streams.remove(id(response))
    return response


async def _send(
    call: Call, to: web.StreamResponse, document: Callable[[], Encoded], sent: Encoded | None
) -> Encoded:
    """Send one event, and return it once the next is due. A change of orders is due at once."""
    feed = call.cell.feed
    # In this order, so that a change between the two lines counts as not yet shown.
    shown = feed.heard
    now = document()
    event = now.whole() if sent is None else now.since(sent)
    await asyncio.wait_for(to.write(f"data: {event}\n\n".encode()), _LONGEST_STALL)
    await asyncio.sleep(_SHORTEST_GAP)
    await feed.until(lambda heard: heard.book is not shown.book, _USUAL_GAP - _SHORTEST_GAP)
    await feed.until(lambda heard: heard is not shown, _LONGEST_GAP - _USUAL_GAP)
    return now
