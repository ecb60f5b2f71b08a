"""The cell's commands as ROS services: calling one, and offering one."""

import threading
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from cell_interfaces import srv
from cell_model import names
from cell_model.refusal import RefusedError
from cell_model.ros.topics import REPEAT_AFTER

SERVICES = {
    names.SUBMIT_ORDER: srv.SubmitOrder,
    names.CANCEL_ORDER: srv.CancelOrder,
    names.WORKER_DONE: srv.WorkerDone,
    names.WORKER_BREAK: srv.WorkerBreak,
    names.COUNT_MARKET: srv.CountMarket,
    names.RESTOCK: srv.Restock,
    names.COUNT_BOX: srv.CountBox,
    names.CLOSE_LANE: srv.CloseLane,
    names.APPROVE_SUPPLY: srv.ApproveSupply,
    names.START: Trigger,
    names.STOP: Trigger,
}


class Commands:
    """Blocking service calls, for any thread but the one that spins the node."""

    def __init__(self, node: Node) -> None:
        self._clients = {name: node.create_client(kind, name) for name, kind in SERVICES.items()}

    def ready(self, name: str) -> bool:
        """Return whether the service has a server."""
        return bool(self._clients[name].service_is_ready())

    def call(self, name: str, request: Any, timeout: float = 10.0) -> Any:
        """Return the response, or raise TimeoutError after `timeout` wall seconds.

        DDS drops a request or a reply around a restart, so the request is sent again until it
        is answered. It must therefore be safe to repeat: give an order an id.
        """
        client = self._clients[name]
        answered = threading.Event()
        futures = []
        deadline = time.monotonic() + timeout
        try:
            while time.monotonic() < deadline:
                ready = client.service_is_ready()
                if ready:
                    futures.append(client.call_async(request))
                    futures[-1].add_done_callback(lambda _: answered.set())
                if answered.wait(REPEAT_AFTER if ready else 0.02):
                    return next(future.result() for future in futures if future.done())
            raise TimeoutError(f"{client.srv_name} did not answer within {timeout:g} s")
        finally:
            for future in futures:
                client.remove_pending_request(future)


def serve(
    node: Node, name: str, carry_out: Callable[[Any, Any], str], settle: Callable[[Any], None]
) -> None:
    """Offer a command. `carry_out(request, response)` returns a message or raises RefusedError.

    `settle(response)` stores what has changed, before the answer is sent.
    """

    def answer(request: Any, response: Any) -> Any:
        verdict = "success" if hasattr(response, "success") else "accepted"
        try:
            response.message = carry_out(request, response)
        except RefusedError as refusal:
            response.message, response.error_code = str(refusal), int(refusal.reason)
        else:
            setattr(response, verdict, True)
        settle(response)
        return response

    node.create_service(SERVICES[name], name, answer)
