"""The cell's commands as ROS services: calling one, and offering one."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from cell_interfaces import srv
from cell_model.commands.base import Command
from cell_model.errors import InputError
from cell_model.state.replies import Reason, Reply
from cell_runtime.commands import Handler, carry_out
from cell_runtime.host import RESEND_AFTER
from cell_runtime.ros.convert import from_message, read_reply, to_message, write_reply


def service_type(kind: type[Command]) -> Any:
    """Return the service of the same name. A command without fields may do with a Trigger."""
    if kind.model_fields or hasattr(srv, kind.__name__):
        return getattr(srv, kind.__name__)
    return Trigger


class Commands:
    """A node's clients for some kinds of command."""

    def __init__(self, node: Node, kinds: Iterable[type[Command]]) -> None:
        self._clients = {k: node.create_client(service_type(k), k.service) for k in kinds}
        self._pending: dict[tuple[object, ...], Any] = {}

    def ready(self, kind: type[Command]) -> bool:
        """Return whether the command's service has a server."""
        return bool(self._clients[kind].service_is_ready())

    def send(self, command: Command, on_reply: Callable[[Reply], object] | None = None) -> None:
        """Send a command once without waiting, from the thread that spins the node.

        The reply to an earlier one of its kind with the same first field, such as the same
        worker, is no longer awaited. So the requests that get lost do not pile up.
        """
        kind = type(command)
        client = self._clients[kind]
        key = (kind, next(iter(vars(command).values()), None))
        if key in self._pending:
            client.remove_pending_request(self._pending[key])
        future = client.call_async(to_message(command, client.srv_type.Request))
        self._pending[key] = future
        if on_reply:
            future.add_done_callback(lambda done: on_reply(read_reply(done.result(), kind)))

    def call(self, command: Command, timeout: float = 10.0) -> Reply:
        """Return the reply, or raise TimeoutError after `timeout` wall seconds.

        Call it from any thread but the one that spins the node. DDS drops a request or a reply
        around a restart, so the request is sent until it is answered: it must be idempotent.
        """
        client = self._clients[type(command)]
        request = to_message(command, client.srv_type.Request)
        # A long list takes seconds, and each resend would be worked through as well.
        repeat_after = RESEND_AFTER * (1 + len(getattr(command, "orders", ())) / 1000)
        timeout += 3 * (repeat_after - RESEND_AFTER)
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
                    response = next(future.result() for future in futures if future.done())
                    return read_reply(response, type(command))
            raise TimeoutError(f"{client.srv_name} did not answer within {timeout:g} s")
        finally:
            for future in futures:
                client.remove_pending_request(future)


def serve(
    node: Node,
    kind: type[Command],
    handler: Handler,
    settle: Callable[[], int | None],
    at_once: int = 1,
) -> None:
    """Offer a command as a service.

    `settle` stores what has changed before the answer is sent, and returns the order book's
    revision or None. Up to `at_once` waiting requests share one call, and so one write to disk.
    """
    ros_type = service_type(kind)

    def decide(request: Any) -> Reply:
        try:
            command = from_message(request, kind)
        except InputError as error:
            return Reply(str(error).replace("\n", " "), Reason.INVALID)
        return carry_out(handler, command)

    def waiting() -> Iterator[tuple[Any, Any]]:
        for _ in range(at_once - 1):
            with service.handle:
                request, header = service.handle.service_take_request(ros_type.Request)
            if header is None:
                return
            yield request, header

    def answer(request: Any, response: Any) -> Any:
        first = decide(request)
        others = [(decide(other), header) for other, header in waiting()]
        revision = settle()
        for reply, header in others:
            service.send_response(write_reply(ros_type.Response(), kind, reply, revision), header)
        return write_reply(response, kind, first, revision)

    # DDS drops the oldest of more requests than this; ROS's default is 10.
    queue = QoSProfile(depth=10 * at_once)
    service = node.create_service(ros_type, kind.service, answer, qos_profile=queue)
