"""The cell's commands as ROS services: calling one, and offering one."""

import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from cell_interfaces import srv
from cell_model import names
from cell_model.state.order_changes import Difference
from cell_model.state.orders import Order
from cell_model.state.replies import Reason, RefusedError, Reply, Request
from cell_runtime.ros.convert import from_message, to_message
from cell_runtime.ros.topics import REPEAT_AFTER

SERVICES = {
    names.SUBMIT_ORDER: srv.SubmitOrder,
    names.IMPORT_ORDERS: srv.ImportOrders,
    names.CHANGE_ORDER: srv.ChangeOrder,
    names.RUSH_ORDER: srv.RushOrder,
    names.CANCEL_ORDER: srv.CancelOrder,
    names.ORDER_HISTORY: srv.OrderHistory,
    names.WORKER_DONE: srv.WorkerDone,
    names.WORKER_BREAK: srv.WorkerBreak,
    names.WORKER_HELP: srv.WorkerHelp,
    names.FORGET_WORKER: srv.ForgetWorker,
    names.COUNT_MARKET: srv.CountMarket,
    names.RESTOCK: srv.Restock,
    names.COUNT_BOX: srv.CountBox,
    names.COUNT_WORK: srv.CountWork,
    names.CLOSE_LANE: srv.CloseLane,
    names.APPROVE_SUPPLY: srv.ApproveSupply,
    names.SYNC_CLOCK: srv.SyncClock,
    names.START: Trigger,
    names.STOP: Trigger,
}


class Commands:
    """Blocking service calls, for any thread but the one that spins the node."""

    def __init__(self, node: Node, services: Collection[str] = SERVICES) -> None:
        self._clients = {name: node.create_client(SERVICES[name], name) for name in services}

    def ready(self, name: str) -> bool:
        """Return whether the service has a server."""
        return bool(self._clients[name].service_is_ready())

    def call(self, name: str, fields: Request, timeout: float = 10.0) -> Reply:
        """Return the reply, or raise TimeoutError after `timeout` wall seconds.

        DDS drops a request or a reply around a restart, so the request is sent again until it
        is answered. It must therefore be safe to repeat: give an order an id.
        """
        client, kind = self._clients[name], SERVICES[name].Request
        request = kind(**fields) if isinstance(fields, Mapping) else to_message(fields, kind)
        # A long list takes seconds, and each resend would be worked through as well.
        repeat_after = REPEAT_AFTER * (1 + len(getattr(request, "orders", ())) / 1000)
        timeout += 3 * (repeat_after - REPEAT_AFTER)
        answered = threading.Event()
        futures = []
        deadline = time.monotonic() + timeout
        try:
            while time.monotonic() < deadline:
                ready = client.service_is_ready()
                if ready:
                    futures.append(client.call_async(request))
                    futures[-1].add_done_callback(lambda _: answered.set())
                if answered.wait(repeat_after if ready else 0.02):
                    return _reply(next(future.result() for future in futures if future.done()))
            raise TimeoutError(f"{client.srv_name} did not answer within {timeout:g} s")
        finally:
            for future in futures:
                client.remove_pending_request(future)


def _reply(response: Any) -> Reply:
    more = {name: getattr(response, name) for name in response.get_fields_and_field_types()}
    accepted = more.pop("success" if "success" in more else "accepted")
    code = more.pop("error_code", Reason.CONFLICT)
    for name, kind in (("orders", Order), ("differences", Difference)):
        if name in more:
            more[name] = [from_message(entry, kind) for entry in more[name]]
    return Reply(
        more.pop("message"), None if accepted else Reason(code), more.pop("revision", 0), more
    )


def serve(
    node: Node,
    name: str,
    carry_out: Callable[[Any, Any], str],
    settle: Callable[[Any], None],
    at_once: int = 1,
) -> None:
    """Offer a command. `carry_out(request, response)` returns a message or raises RefusedError.

    `settle(response)` stores what has changed, before the answer is sent. Up to `at_once` waiting
    requests are carried out before the first is settled, so that they share one write to disk.
    """
    kind = SERVICES[name]

    def decide(request: Any, response: Any) -> Any:
        verdict = "success" if hasattr(response, "success") else "accepted"
        try:
            response.message = carry_out(request, response)
        except RefusedError as refusal:
            response.message, response.error_code = str(refusal), int(refusal.reason)
            for field, value in refusal.more.items():
                setattr(response, field, value)
        else:
            setattr(response, verdict, True)
        return response

    def waiting() -> Iterator[tuple[Any, Any]]:
        for _ in range(at_once - 1):
            with service.handle:
                request, header = service.handle.service_take_request(kind.Request)
            if header is None:
                return
            yield request, header

    def answer(request: Any, response: Any) -> Any:
        decide(request, response)
        others = [(decide(other, kind.Response()), header) for other, header in waiting()]
        settle(response)
        for reply, header in others:
            settle(reply)
            service.send_response(reply, header)
        return response

    # DDS drops the oldest of more requests than this; ROS's default is 10.
    queue = QoSProfile(depth=10 * at_once)
    service = node.create_service(kind, name, answer, qos_profile=queue)
