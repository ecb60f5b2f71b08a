"""The state as server-sent events."""

import asyncio
from contextlib import suppress

from aiohttp import web

from worker_hmi.cell import Feed
from worker_hmi.state import StateDocument, json_object

_SHORTEST_GAP = 0.1
_LONGEST_GAP = 1.0


async def stream_state(
    request: web.Request, feed: Feed, state: StateDocument
) -> web.StreamResponse:
    """Send the whole state, and from then on `time` and the fields that have changed.

    Nothing is queued: a page that stalls holds up only this coroutine, and then gets the latest.
    """
    response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
    sent: dict[str, str] = {}
    with suppress(ConnectionError):
        await response.prepare(request)
        while True:
            shown, fields = feed.heard, state.fields()
            news = {name: text for name, text in fields.items() if text != sent.get(name)}
            sent = fields
            event = json_object({"time": fields["time"], **news})
            await response.write(f"data: {event}\n\n".encode())
            await asyncio.sleep(_SHORTEST_GAP)
            await feed.after(shown, _LONGEST_GAP - _SHORTEST_GAP)
    return response
