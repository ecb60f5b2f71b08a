"""An HTTP server on loopback, in a thread of its own."""

import asyncio
import errno
import logging
import socket
import threading

from aiohttp import web
from aiohttp.http import HttpProcessingError

from cell_model.errors import InputError

HOST = "127.0.0.1"

_HIGHEST_PORT = 65535
_GRACE = 0.1
"""Wall seconds left to open requests at the end. An event stream never ends by itself."""


def _is_our_fault(record: logging.LogRecord) -> bool:
    theirs = (HttpProcessingError, web.RequestPayloadError, ConnectionError)
    return not (record.exc_info and isinstance(record.exc_info[1], theirs))


_LOG = logging.getLogger(__name__)
_LOG.addFilter(_is_our_fault)


class Server:
    """Serves from its creation until `close`. A port that cannot be had raises InputError."""

    def __init__(self, app: web.Application, port: int) -> None:
        listener = _listen(port)
        self.port: int = listener.getsockname()[1]
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self._serve(app, listener)], daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        """Drop every connection and free the port."""
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()
        self._loop.close()

    async def _serve(self, app: web.Application, listener: socket.socket) -> None:
        runner = web.AppRunner(
            app, access_log=None, logger=_LOG, handler_cancellation=True, shutdown_timeout=_GRACE
        )
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await self._closing.wait()
        await runner.cleanup()
        left = asyncio.all_tasks() - {asyncio.current_task()}
        for task in left:
            task.cancel()
        await asyncio.gather(*left, return_exceptions=True)


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _HIGHEST_PORT:
        raise InputError(f"There is no port {port}. Choose one from 1024 to {_HIGHEST_PORT}.")
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use. Stop the program that holds it, "
                "or choose another with --port."
            ) from None
        raise InputError(
            f"Port {port} cannot be opened: {error.strerror}. Choose one above 1023 with --port."
        ) from None
