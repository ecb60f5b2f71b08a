"""The vehicle that is a VDA 5050 robot."""

import math
import uuid
from pathlib import Path

from cell_model.plant.floor import Floor, Mau, Route
from cell_model.plant.geometry import Pose
from cell_model.state.goals import GoalError
from cell_model.state.status import Check, first_failure
from cell_model.state.supply import TripStep
from mau_fleet.driver.battery import MeasuredGauge
from mau_fleet.driver.handling import HandlingLog, Outcome
from mau_fleet.driver.vehicle import ASTRAY, Failure, Progress, StepError
from mau_fleet.vda5050 import load_action, messages, readiness
from mau_fleet.vda5050.messages import Node
from mau_fleet.vda5050.order import Order
from mau_fleet.vda5050.pause import Pause
from mau_fleet.vda5050.reports import Factsheet, State
from mau_fleet.vda5050.robot import RESEND, Robot, Surroundings

_PATIENCE = 10.0
"""Wall seconds for which a robot may leave a command without effect, or its field be violated."""

_SLOW_ACTIONS = 6
"""How many times as long it may take to cancel, which may mean reaching a node, or to plug in."""

_ON_THE_SPOT = 0.02
"""Metres from a place within which a robot is there, whatever its last node."""

_FULL_FROM = 0.75
"""The level from which a robot that ends its own charging is taken to be full."""


class Vda5050Vehicle:
    """Keeps what the driver wants, and sends whatever brings the robot's state closer to that.

    So a lost message, or a restart of either side or the broker, needs no case of its own. A drive
    is one order, which grows with the released route. A pick or a drop is another.
    """

    is_real = True
    turns_back = False

    def __init__(
        self,
        floor: Floor,
        mau: Mau,
        robot: Robot,
        host: Surroundings,
        gauge: MeasuredGauge,
        handlings: HandlingLog,
        pause_mark: Path | None,
    ) -> None:
        self._floor = floor
        self._mau = mau
        self._robot = robot
        self._host = host
        self._gauge = gauge
        self._handlings = handlings
        self._pause = Pause(robot, pause_mark)
        self._pose = floor.pose_at(mau.id)
        self._order: Order | None = None
        self._route: Route = ()
        """The released route, if the order is a drive."""
        self._horizon: Route = ()
        self._wants_charge = False
        self._has_charged = False
        self._left: str | None = None
        """The robot's last node, if it may have moved on from there."""
        self._doubt_until = -math.inf
        """Only a state after this shows that an order which was given up has not come late."""
        self._awaited: tuple[str, float] | None = None
        """The instant action that has yet to take effect, and when it was first sent."""
        self._field_violated_since = math.inf

    @property
    def is_settling(self) -> bool:
        if self._route:
            return False
        state = self._robot.commandable
        if state is None or self._handlings.holds_the_robot or not self._is_sure:
            return True
        return state.has_order or self._moves_unbidden(state)

    @property
    def is_handling(self) -> bool:
        return self._handlings.current is not None

    def poll(self) -> None:
        self._robot.listen(self._hear)
        self._pose = readiness.pose_of(self._robot, self._floor) or self._pose
        self._steer()

    def checks(self) -> tuple[Check, ...]:
        checks = tuple(readiness.checks(self._robot, self._floor, self._mau))
        if self._robot.state is None:
            return checks
        trouble = self._disobedience(self._robot.state)
        return (*checks, Check("commands", trouble is None, trouble or "none is overdue"))

    def problem(self) -> str | None:
        return first_failure(self.checks())

    def pose(self, now: float) -> Pose:
        return self._pose

    def is_at(self, now: float, place: str) -> bool:
        state = self._robot.state
        if state and state.last_node_id == place != self._left:
            return self._offset(place) <= self._mau.tolerance
        return self._robot.position is not None and self._offset(place) <= _ON_THE_SPOT

    def follow(self, now: float, route: Route, horizon: Route) -> Progress:
        if self._order is None:
            here = Node(f"start-{uuid.uuid4().hex[:8]}", self._pose.point)
            is_between = self._robot.position and not self.is_at(now, route[0])
            first = here if is_between else self._node(route[0])
            self._order = Order(self._robot, uuid.uuid4().hex, first)
        order = self._order
        self._route = route
        self._horizon = horizon
        self._wants_charge = False
        self._steer()
        reached = order.base[order.reached].id
        place = reached if reached in route else route[0]
        if reason := order.failure or order.neglect:
            return Progress(place, failure=Failure(reason, order.obstructed))
        state = self._robot.commandable
        if reached != route[-1] or not order.is_driven or state is None or state.driving:
            return Progress(place)
        self._left = None
        if not self.is_at(now, place):
            missed = Failure(f"it stopped {self._offset(place):.2f} m away", missed=True)
            return Progress(place, failure=missed)
        if not order.horizon:
            self._forget_order()
        return Progress(place, arrived=True)

    def handle(self, now: float, step: TripStep) -> bool:
        if not self.is_handling:
            self._forget_order()
            self._wants_charge = False
            if (state := self._robot.commandable) and not self.is_settling and not state.paused:
                load_action.begin(self._handlings, step, state)
        self._steer()
        return self._handlings.conclude()

    def charge(self, now: float, place: str) -> None:
        self._forget_order()
        if not self._wants_charge:
            self._wants_charge = True
            self._has_charged = False
        self._steer()
        if self._overdue() == "startCharging":
            self._wants_charge = False
            why = self._robot.last_error
            raise StepError(GoalError.HANDLING_FAILED, f"does not charge at {place}{why}")

    def stop(self, now: float) -> None:
        if self._order and self._route and not self._order.is_driven and self._robot.state:
            self._left = self._robot.state.last_node_id
        self._wants_charge = False
        self._forget_order()
        self._steer()

    def pause(self, now: float) -> None:
        self._pause.wanted = True
        self._steer()

    def resume(self) -> None:
        if self._pause.wanted is not False:
            self._pause.wanted = False
            self._steer()

    def next_wake(self, now: float) -> float:
        return math.inf

    @property
    def _is_sure(self) -> bool:
        return self._robot.heard_at >= self._doubt_until

    def _moves_unbidden(self, state: State) -> bool:
        """Return whether it drives, and not just onto its charger's contacts."""
        return state.driving and not self._wants_charge

    def _offset(self, place: str) -> float:
        return math.dist(self._pose.point, self._floor.places[place])

    def _node(self, place: str) -> Node:
        return Node(place, self._floor.places[place])

    def _forget_order(self) -> None:
        """Give up a drive. A pick or a drop is left to end."""
        if self._order and self._route:
            if self._order.is_pending:
                self._doubt_until = self._host.wall + RESEND
            self._order = None
            self._route = self._horizon = ()

    def _hear(self, state: State) -> None:
        pose = readiness.pose_of(self._robot, self._floor)
        self._pose = pose or self._pose
        if handling := self._handlings.open:
            at_dock = pose is not None and self._offset(handling.step.place) < ASTRAY
            load_action.judge(self._handlings, state, at_dock=at_dock)
        if order := self._order:
            order.hear(state)
            if order.failure and order.is_pending and not self._route:
                self._handlings.end(Outcome.FAILED, order.failure)
        elif self._moves_unbidden(state):
            self._left = state.last_node_id
        since = min(self._field_violated_since, self._host.wall)
        self._field_violated_since = since if state.field_violation else math.inf
        level = state.percentage / 100
        self._has_charged |= state.charging
        ended = self._wants_charge and self._has_charged and not state.charging
        stays_full = self._gauge.full and level >= (self._gauge.level or 0.0)
        self._gauge.read(level, full=stays_full or (ended and level >= _FULL_FROM))

    def _steer(self) -> None:
        """Send the one thing that is due, if the robot may be sent anything."""
        self._order_the_handling()
        state = self._robot.commandable
        action = self._next_action(state) if state else None
        is_new = self._awaited is None or self._awaited[0] != action
        if is_new:
            self._awaited = (action, self._host.wall) if action else None
        if action:
            self._robot.request(action, again=not is_new)
        elif state and self._order and not (state.paused or _is_held(state) or self._pause.wanted):
            self._order.offer(self._host.wall, self._unreleased(), self._horizon_nodes())
        at_work = self._order or self._pause.is_ours != self._pause.wanted
        self._robot.keep_in_touch(expects_news=bool(at_work or action or not self._is_sure))

    def _order_the_handling(self) -> None:
        """Keep an order for as long as a handling is open and the robot has not accepted it."""
        handling = self._handlings.open
        if self._order and not self._route and not (handling and handling.id == self._order.id):
            self._order = None
        if handling and self._order is None and self._robot.commandable:
            sheet = self._robot.factsheet or Factsheet()
            action = messages.handling_action(self._robot.settings, handling, sheet)
            node = self._node(handling.step.place)._replace(actions=(action,))
            self._order = Order(self._robot, handling.id, node, handling.evidence["accepted"])

    def _next_action(self, state: State) -> str | None:
        order = self._order
        is_wanted = order is not None and order.id == state.order_id
        if self._pause.is_foreign(state):
            return None
        if pause := self._pause.action_to_start(state):
            ignored = state.driving and self._host.wall - self._pause.since > _PATIENCE / 2
            return "cancelOrder" if ignored else pause
        if state.has_order and not is_wanted:
            return "cancelOrder"
        if resume := self._pause.action_to_end(state):
            return resume
        if self._route and state.charging and not is_wanted:
            return "stopCharging"
        wants_plug = self._wants_charge and not (self._gauge.full or self._pause.wanted)
        return "startCharging" if wants_plug and not state.charging else None

    def _unreleased(self) -> list[Node]:
        """Return the route's nodes that are not in the base yet."""
        assert self._order
        route, end = self._route, self._order.base[-1].id
        # From a node of its own between two places, a robot heads for the second, or goes back.
        ahead = route[route.index(end) + 1 :] if end in route else route[1:] or route
        return list(map(self._node, ahead))

    def _horizon_nodes(self) -> list[Node]:
        return list(map(self._node, self._horizon))

    def _overdue(self) -> str | None:
        """Return the instant action that has had no effect for too long, if any."""
        if self._awaited is None:
            return None
        action, since = self._awaited
        limit = _PATIENCE if action.endswith("Pause") else _PATIENCE * _SLOW_ACTIONS
        return action if self._host.wall - since > limit else None

    def _disobedience(self, state: State) -> str | None:
        if self._pause.is_foreign(state):
            return "it has been paused, and not by the cell. Resume it at the robot"
        if self._host.wall - self._field_violated_since > _PATIENCE:
            return "something is in its protective field"
        if (action := self._overdue()) not in (None, "startCharging"):
            return f"it does not obey {action}"
        # A drive fails instead. A pick cannot, since the robot may yet take it.
        return self._order.neglect if self._order and not self._route else None


def _is_held(state: State) -> bool:
    """Return whether a safety function holds the robot, so that it might reject an order."""
    return state.field_violation or state.emergency_stop != "NONE"
