"""The node that serves the HTTP routes and the web pages."""

import asyncio
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from std_srvs.srv import Trigger

from cell_interfaces.srv import CancelOrder, SubmitOrder, WorkerBreak, WorkerDone
from cell_model import names
from cell_model.orders import OrderRequest
from cell_model.refusal import Reason
from cell_model.ros import topics
from cell_model.ros.commands import SERVICES, Commands
from cell_model.ros.convert import to_message
from cell_model.ros.node import CellNode, run_node
from cell_model.supply import MauState
from worker_hmi.cell import Feed, Reply
from worker_hmi.routes import create_app
from worker_hmi.server import Server

_PATIENCE = 8.0
"""Wall seconds that a command waits for its answer: enough for the scheduler to restart."""

_MOST_CALLS = 16


class WebNode(CellNode):
    """The cell as the routes see it. The commands run on the server's thread, not the node's."""

    def __init__(self) -> None:
        super().__init__(names.WEB)
        self.plant = self.plant_file.plant
        self.feed = Feed()
        self._commands = Commands(self)
        self._callers = ThreadPoolExecutor(_MOST_CALLS)
        topics.ORDERS.subscribe(self, lambda book: self.feed.update(book=book))
        topics.OUTLOOK.subscribe(self, lambda outlook: self.feed.update(outlook=outlook))
        topics.STATUS.subscribe(self, lambda status: self.feed.update(status=status))
        if self.plant.floor:
            topics.STOCK.subscribe(self, lambda stock: self.feed.update(stock=stock))
            topics.TRAFFIC.subscribe(self, lambda traffic: self.feed.update(traffic=traffic))
        for mau in self.plant.maus:
            topics.mau_state(mau.id).subscribe(self, self._on_mau)
        self._server = Server(create_app(self), self.setting("port", 8080))

    def takes_orders(self) -> bool:
        """Return whether `submit_order` has a server."""
        return self._commands.ready(names.SUBMIT_ORDER)

    async def submit(self, order: OrderRequest) -> Reply:
        """Call `submit_order`."""
        response = await self._call(names.SUBMIT_ORDER, to_message(order, SubmitOrder.Request))
        return _reply(response, repeated=response.repeated, late=response.late)

    async def cancel(self, order: str) -> Reply:
        """Call `cancel_order`."""
        return _reply(await self._call(names.CANCEL_ORDER, CancelOrder.Request(id=order)))

    async def done(self, worker: str, order: str) -> Reply:
        """Call `worker_done`."""
        request = WorkerDone.Request(worker=worker, order=order)
        return _reply(await self._call(names.WORKER_DONE, request))

    async def set_break(self, worker: str, *, away: bool) -> Reply:
        """Call `worker_break`."""
        request = WorkerBreak.Request(worker=worker, away=away)
        return _reply(await self._call(names.WORKER_BREAK, request))

    async def set_paused(self, *, paused: bool) -> Reply:
        """Call `stop` or `start`."""
        response = await self._call(names.STOP if paused else names.START, Trigger.Request())
        return Reply(response.message, None if response.success else Reason.CONFLICT)

    async def tell_fleet(self, service: str, fields: Mapping[str, object]) -> Reply:
        """Call one of the fleet's services."""
        return _reply(await self._call(service, SERVICES[service].Request(**fields)))

    def close(self) -> None:
        """Stop serving. A call still under way fails as soon as its client is destroyed."""
        self._server.close()
        self._callers.shutdown(wait=False, cancel_futures=True)

    def _on_mau(self, mau: MauState) -> None:
        self.feed.update(maus={**self.feed.heard.maus, mau.id: mau})

    async def _call(self, name: str, request: Any) -> Any:
        # The wait for a free thread counts too.
        deadline = time.monotonic() + _PATIENCE
        call = self._callers.submit(
            lambda: self._commands.call(name, request, deadline - time.monotonic())
        )
        return await asyncio.wrap_future(call)


def _reply(response: Any, *, repeated: bool = False, late: bool = False) -> Reply:
    refusal = None if response.accepted else Reason(response.error_code)
    return Reply(response.message, refusal, getattr(response, "revision", 0), repeated, late)


def main() -> None:
    """Run the node."""
    run_node(WebNode)


if __name__ == "__main__":
    main()
