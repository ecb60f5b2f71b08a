"""An HTTP server in a thread of its own."""

import asyncio
import logging
import socket
import threading
from concurrent.futures import Future

from aiohttp import web
from aiohttp.http import HttpProcessingError

from worker_hmi.api.access import Address

_GRACE = 0.1
"""Wall seconds left to open requests at the end. An event stream never ends by itself."""


def _is_our_fault(record: logging.LogRecord) -> bool:
    theirs = (HttpProcessingError, web.RequestPayloadError, ConnectionError)
    return not (record.exc_info and isinstance(record.exc_info[1], theirs))


_LOG = logging.getLogger(__name__)
_LOG.addFilter(_is_our_fault)


class Server:
    """Serves from its creation until `close`. A port that cannot be had raises InputError."""

    def __init__(self, app: web.Application, address: Address, port: int) -> None:
        listener = address.listen(port)
        self.port: int = listener.getsockname()[1]
        self._closing: Future[None] = Future()
        serving = self._serve(app, listener)
        self._thread = threading.Thread(target=asyncio.run, args=[serving], daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Drop every connection and free the port."""
        self._closing.set_result(None)
        self._thread.join()

    async def _serve(self, app: web.Application, listener: socket.socket) -> None:
        runner = web.AppRunner(
            app,
            auto_decompress=False,
            access_log=None,
            logger=_LOG,
            handler_cancellation=True,
            shutdown_timeout=_GRACE,
        )
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await asyncio.wrap_future(self._closing)
        await runner.cleanup()
