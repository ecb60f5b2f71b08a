"""A document as events: server-sent, or on a WebSocket for a client that asks for one."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from http import HTTPStatus

from aiohttp import web

from worker_hmi.api.limits import LARGEST_BODY, MOST_STREAMS
from worker_hmi.api.operation import Call, Refusal
from worker_hmi.feed import Feed, Heard
from worker_hmi.views.encoded import Encoded

STREAMS = web.AppKey("streams", set[int])

# Wall seconds between events: when orders change, when anything else does, and when nothing does.
_SHORTEST_GAP = 0.02
_USUAL_GAP = 0.1
_LONGEST_GAP = 1.0
_LONGEST_STALL = 60.0

_Document = Callable[[], Encoded]


async def stream(call: Call, document: _Document) -> web.StreamResponse:
    """Send the whole document, and from then on `time` and what has changed.

    Nothing is queued: a page that stalls holds up only this coroutine, and then gets the latest.
    """
    streams = call.request.app[STREAMS]
    if len(streams) >= MOST_STREAMS:
        message = f"{MOST_STREAMS} pages are open, the most that the cell serves. Close some."
        raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, message)
    socket = web.WebSocketResponse(compress=False, max_msg_size=LARGEST_BODY)
    response: web.StreamResponse = socket
    if not socket.can_prepare(call.request).ok:
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})

    async def write(event: str) -> None:
        await response.write(f"data: {event}\n\n".encode())

    streams.add(id(response))
    try:
        with suppress(ConnectionError):
            await response.prepare(call.request)
            if response is socket:
                await _follow_on_socket(call, document, socket)
            else:
                await _follow(call, document, write)
    except asyncio.TimeoutError:
        if transport := call.request.transport:
            transport.abort()
    finally:
        streams.remove(id(response))
    return response


async def _follow_on_socket(call: Call, document: _Document, socket: web.WebSocketResponse) -> None:
    # Only a reader answers pings and the client's close, after which the next write fails.
    async def read() -> None:
        async for _ in socket:
            pass

    reader = asyncio.create_task(read())
    try:
        await _follow(call, document, socket.send_str)
    finally:
        reader.cancel()


async def _follow(call: Call, document: _Document, write: Callable[[str], Awaitable[None]]) -> None:
    sent = None
    while call.is_allowed():
        # In this order, so that a change between the two lines counts as not yet shown.
        shown = call.cell.feed.heard
        now = document()
        await asyncio.wait_for(write(now.since(sent) if sent else now.whole()), _LONGEST_STALL)
        sent = now
        await _until_next_event(call.cell.feed, shown)


async def _until_next_event(feed: Feed, shown: Heard) -> None:
    await asyncio.sleep(_SHORTEST_GAP)
    await feed.until(lambda heard: heard.book is not shown.book, _USUAL_GAP - _SHORTEST_GAP)
    await feed.until(lambda heard: heard is not shown, _LONGEST_GAP - _USUAL_GAP)
