"""The node that serves the HTTP routes and the web pages."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cell_model import names
from cell_model.commands.base import Command
from cell_model.commands.orders import (
    SubmitOrder,
)
from cell_model.commands.registry import COMMANDS
from cell_model.commands.workers import ForgetWorker
from cell_model.plant.plant import Plant
from cell_model.state.replies import Reply
from cell_runtime.host import NodeLogic
from cell_runtime.ros.commands import Commands
from cell_runtime.ros.node import CellNode, run_node
from worker_hmi.api.access import LOOPBACK, Address, Tokens
from worker_hmi.api.app import create_app
from worker_hmi.api.server import Server
from worker_hmi.feed import Feed, map_to_draw

_PATIENCE = 8.0
"""Wall seconds that a command waits for its answer: enough for the scheduler to restart."""

_MOST_CALLS = 16


class WebNode(NodeLogic):
    """The cell as the routes see it. The commands run on the server's thread, not the node's."""

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self.speed = node.speed
        self.floor_map = map_to_draw(node)
        self.feed = Feed()
        self._commands = Commands(node, set(COMMANDS) - {ForgetWorker})
        self._callers = ThreadPoolExecutor(_MOST_CALLS)
        self.feed.follow(node)
        known_as = tuple(node.setting("allow_hosts", "").replace(",", " ").split())
        address = Address(node.setting("host", LOOPBACK), known_as)
        app = create_app(self, address, Tokens(Path(node.setting("state", "."))))
        self._server = Server(app, address, node.setting("port", 8080))

    @property
    def plant(self) -> Plant:
        """The plant as it is now, which a reload replaces."""
        return self.host.plant_file.plant

    @property
    def now(self) -> float:
        """Cell time."""
        return self.host.now

    def takes_orders(self) -> bool:
        """Return whether `submit_order` has a server."""
        return self._commands.ready(SubmitOrder)

    async def call(self, command: Command) -> Reply:
        """Send a command, and return its reply."""
        # The wait for a free thread counts too.
        deadline = time.monotonic() + _PATIENCE
        call = self._callers.submit(
            lambda: self._commands.call(command, deadline - time.monotonic())
        )
        return await asyncio.wrap_future(call)

    def close(self) -> None:
        """Stop serving. A call still under way fails as soon as its client is destroyed."""
        self._server.close()
        self._callers.shutdown(wait=False, cancel_futures=True)


def main() -> None:
    """Run the node."""
    run_node(names.WEB, WebNode)


if __name__ == "__main__":
    main()
