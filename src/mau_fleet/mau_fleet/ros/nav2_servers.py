"""Bringing a MAU's Nav2 servers up, and keeping them so."""

import time
from collections.abc import Sequence
from typing import Any

import rclpy
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.node import Node
from rclpy.task import Future

PATIENCE = 5.0
"""Wall seconds that Nav2 may take to answer a request."""

_SILENCE = 15.0
"""Wall seconds without an answer after which a server is taken to be dead. Fast DDS may take 3 s
to resend each lost packet. A server that has restarted says so, and is noticed at once."""

_SPIN = 0.1

_NEXT = {
    State.PRIMARY_STATE_UNCONFIGURED: Transition.TRANSITION_CONFIGURE,
    State.PRIMARY_STATE_INACTIVE: Transition.TRANSITION_ACTIVATE,
}


def spin_for(node: Node, future: Future, timeout: float) -> bool:
    """Spin the node for up to about `timeout` wall seconds, and return whether a future is done.

    rclpy 7.1's `spin_until_future_complete` adds a callback to the future at each spin. Each costs
    the next wait a spin, and so another callback: every wait is longer than the one before.
    """
    executor = rclpy.get_global_executor()
    executor.add_node(node)
    deadline = time.monotonic() + timeout
    while not future.done() and time.monotonic() < deadline:
        executor.spin_once(_SPIN)
    return bool(future.done())


def ask(node: Node, client: Any, request: Any, timeout: float = 1.0) -> Any | None:
    """Spin the node until a service answers, and return the answer, or None if none comes."""
    if not client.service_is_ready():
        return None
    answer = client.call_async(request)
    spin_for(node, answer, timeout)
    client.remove_pending_request(answer)
    return answer.result()


class Nav2Servers:
    """Asks each server for its state, again and again, and moves the managed ones on to active.

    Nav2's lifecycle manager and `waitUntilNav2Active` each ask once. A dropped reply, or a bond
    that lapses on a busy machine, then leaves the robot down for good. Without managed servers,
    someone else starts Nav2 and only its navigator is watched.
    """

    def __init__(self, node: Node, managed: Sequence[str]) -> None:
        self._node = node
        self._get = {
            name: node.create_client(GetState, f"{name}/get_state")
            for name in managed or ["bt_navigator"]
        }
        self._change = {
            name: node.create_client(ChangeState, f"{name}/change_state") for name in managed
        }
        self._active_at: dict[str, float] = {}

    def problem(self) -> str | None:
        """Return the first server that has not lately said that it is active. For any thread."""
        for name in self._get:
            heard = self._active_at.get(name)
            if heard is None or time.monotonic() - heard > _SILENCE:
                return f"its Nav2's {name} is not active"
        return None

    def bring_up(self) -> bool:
        """Look at the servers in order, and return whether one was moved a step on."""
        for name, answer in self._states().items():
            if answer is None:
                # Those after it need it to come up, but once up they may go on without.
                if name in self._active_at:
                    continue
                return False
            if answer.current_state.id == State.PRIMARY_STATE_ACTIVE:
                self._active_at[name] = time.monotonic()
                continue
            self._active_at.pop(name, None)
            step = _NEXT.get(answer.current_state.id)
            if step is None or name not in self._change:
                return False
            request = ChangeState.Request(transition=Transition(id=step))
            changed = ask(self._node, self._change[name], request, PATIENCE)
            return bool(changed and changed.success)
        return False

    def _states(self) -> dict[str, Any | None]:
        # All at once: on a busy machine, one after the other holds the drive up for long.
        ready = {name: client for name, client in self._get.items() if client.service_is_ready()}
        asked = {name: client.call_async(GetState.Request()) for name, client in ready.items()}
        deadline = time.monotonic() + PATIENCE / 3
        for name, answer in asked.items():
            spin_for(self._node, answer, deadline - time.monotonic())
            ready[name].remove_pending_request(answer)
        return {name: asked[name].result() if name in asked else None for name in self._get}
