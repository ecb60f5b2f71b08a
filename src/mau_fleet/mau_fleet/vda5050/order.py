"""One order, and its updates."""

import math
from collections.abc import Sequence

from mau_fleet.vda5050 import messages
from mau_fleet.vda5050.messages import Json, Node
from mau_fleet.vda5050.reports import Error, State
from mau_fleet.vda5050.robot import RESEND, Robot

_MOST_REPEATS = 6

_REJECTIONS = (
    *("validationError", "orderError", "orderUpdateError", "noRouteError"),
    *("VALIDATION_FAILURE", "UNSUPPORTED_PARAMETER"),
)
"""The errors by which a robot may reject an order without naming it."""


class Order:
    """Only one update is under way at a time, and it is repeated unchanged until it is confirmed.

    So an `orderUpdateId` never has two contents, and each update is stitched to a node that the
    robot has as the end of its base.
    """

    def __init__(self, robot: Robot, order_id: str, first: Node, accepted: bool = False) -> None:
        self.id = order_id
        self._robot = robot
        self.base = [first]
        """All nodes that have been released. A node's `sequenceId` is twice its index."""
        self.horizon: list[Node] = []
        self.reached = 0
        """The index of the last node that the robot has traversed."""
        self.failure: str | None = None
        self.obstructed = False
        self.is_pending = False
        """Whether an update has yet to be confirmed."""
        self._repeats = 0
        self._update_id = -1
        self._update: Json = {}
        self._sent_at = -math.inf
        self._is_accepted = accepted
        self._older_errors: tuple[Error, ...] = ()

    @property
    def is_driven(self) -> bool:
        """Whether the robot has reached the end of the base."""
        return self._is_accepted and not self.is_pending and self.reached == len(self.base) - 1

    @property
    def neglect(self) -> str | None:
        """Say so if the robot keeps sending its state, and neither takes nor rejects an update."""
        if not self.is_pending or self._repeats < _MOST_REPEATS:
            return None
        return f"it does not confirm its order{self._robot.last_error}"

    def offer(self, wall: float, more: Sequence[Node], horizon: Sequence[Node]) -> None:
        """Send what is due: the last update again, or one with more nodes or another horizon."""
        robot = self._robot
        interval = robot.factsheet.order_interval if robot.factsheet else 0.0
        if self.failure or wall - robot.sent_at("order") < interval:
            return
        if not self.is_pending:
            room = robot.factsheet.most_nodes if robot.factsheet else 0
            if room > 1:
                room = max(room - len(self.base) + self.reached, 0)
                more, horizon = more[:room], horizon[: max(room - len(more), 0)]
            if more or list(horizon) != self.horizon or not self._is_accepted:
                self._begin_update(more, horizon)
        if self.is_pending and wall - self._sent_at >= RESEND:
            if robot.heard_at > self._sent_at:
                self._repeats += 1
            self._sent_at = wall
            robot.send("order", self._update)

    def hear(self, state: State) -> None:
        """Take in how far the robot is, or why it will get no further."""
        new_errors = [error for error in state.errors if error not in self._older_errors]
        self._older_errors = tuple(error for error in state.errors if error not in new_errors)
        if state.order_id == self.id:
            self._is_accepted = True
            if state.order_update_id == self._update_id:
                self.is_pending = False
            self._note_progress(state, new_errors)
        elif self._is_accepted:
            self.failure = "it has forgotten its order"
        for error in new_errors if self.is_pending else ():
            # To take a pick for rejected that then runs would lose its load from the books.
            may_guess = not (error.error_references or self.base[0].actions)
            if error.names(self.id) or (may_guess and error.error_type in _REJECTIONS):
                self.failure = f"it has rejected the order ({error.words})"

    def _begin_update(self, more: Sequence[Node], horizon: Sequence[Node]) -> None:
        stitch = len(self.base) - 1
        self.base += more
        self.horizon = list(horizon)
        self._update_id += 1
        graph = messages.graph(self._robot.settings, stitch, self.base[stitch:], horizon)
        self._update = {"orderId": self.id, "orderUpdateId": self._update_id} | graph
        self.is_pending = True
        self._repeats = 0
        self._sent_at = -math.inf
        self._older_errors = self._robot.state.errors if self._robot.state else ()

    def _note_progress(self, state: State, new_errors: Sequence[Error]) -> None:
        # Just after it takes an order, a robot may still give the last node of the one before.
        index = state.last_node_sequence_id // 2
        named = self.reached < index < len(self.base) and self.base[index].id == state.last_node_id
        if named and all(ahead.sequence_id > 2 * index for ahead in state.node_states):
            self.reached = index
        if self.is_pending or self.is_driven:
            return
        if critical := [error for error in new_errors if error.error_level == "CRITICAL"]:
            self.failure = f"it reports {critical[0].words}"
            self.obstructed = critical[0].error_type == "NODE_UNREACHABLE"
        elif not (state.has_order or state.driving):
            self.failure = "it has dropped its order"
