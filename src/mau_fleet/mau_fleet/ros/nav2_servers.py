"""Bringing a MAU's Nav2 servers up, and keeping them so."""

import math
import time
from collections.abc import Sequence
from typing import Any

import rclpy
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.node import Node
from rclpy.task import Future

from cell_model.state.status import Check

PATIENCE = 5.0
"""Wall seconds that Nav2 may take to answer a request."""

_SILENCE = 15.0
"""Wall seconds without an answer after which a server is taken to be dead. Fast DDS may take 3 s
to resend each lost packet. A server that has restarted says so, and is noticed at once."""

_SPIN = 0.1

_NAVIGATOR = "bt_navigator"
_USUAL_SERVERS = ("controller_server", "planner_server")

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
    that lapses on a busy machine, then leaves the robot down for good.

    It activates only a server that it has configured itself. One that anybody else has made
    inactive is theirs until it is active again. Without managed servers, someone else starts Nav2,
    and it must have a navigator.
    """

    def __init__(self, node: Node, managed: Sequence[str]) -> None:
        self._node = node
        self._needed = managed or [_NAVIGATOR]
        self._get = {
            name: node.create_client(GetState, f"{name}/get_state")
            for name in managed or [*_USUAL_SERVERS, _NAVIGATOR]
        }
        self._change = {
            name: node.create_client(ChangeState, f"{name}/change_state") for name in managed
        }
        self._heard: dict[str, tuple[int, float]] = {}
        """Each server's last state, and when it gave that."""
        self._configured: set[str] = set()
        self._taken_down: set[str] = set()

    def problem(self) -> str | None:
        """Return the first server that has not lately said that it is active. For any thread."""
        for name in self._get:
            state, at = self._heard.get(name, (None, -math.inf))
            path = f"{self._node.get_namespace().rstrip('/')}/{name}"
            if time.monotonic() - at > _SILENCE:
                if name in self._needed:
                    return f"its Nav2's {name} is not active: {path} does not answer"
            elif name in self._taken_down:
                return f"its Nav2's {name} is not active: {path} waits to be activated"
            elif state != State.PRIMARY_STATE_ACTIVE:
                return f"its Nav2's {name} is not active"
        return None

    def check(self) -> Check:
        """Return whether Nav2 is up."""
        problem = self.problem()
        return Check("Nav2", problem is None, problem or f"active in {self._node.get_namespace()}")

    def bring_up(self) -> bool:
        """Look at the servers, and return whether one was moved a step on."""
        answers = {name: answer for name, answer in self._states().items() if answer}
        for name, answer in answers.items():
            state = answer.current_state.id
            self._heard[name] = (state, time.monotonic())
            if state == State.PRIMARY_STATE_ACTIVE:
                self._configured.discard(name)
                self._taken_down.discard(name)
            elif state == State.PRIMARY_STATE_INACTIVE and name not in self._configured:
                self._taken_down.add(name)
        # In order: a server needs those before it to come up, but once up it may go on without.
        for name, client in self._change.items():
            state, _ = self._heard.get(name, (None, 0.0))
            if state == State.PRIMARY_STATE_ACTIVE:
                continue
            if name not in answers or name in self._taken_down or state not in _NEXT:
                return False
            self._configured.add(name)
            request = ChangeState.Request(transition=Transition(id=_NEXT[state]))
            changed = ask(self._node, client, request, PATIENCE)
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
