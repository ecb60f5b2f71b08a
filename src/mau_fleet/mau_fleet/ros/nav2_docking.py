"""The last stretch to a dock and back, by Nav2's docking server."""

import time
from collections.abc import Callable, Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any

from nav2_msgs.action import DockRobot, UndockRobot
from rclpy.action import ActionClient
from rclpy.node import Node

from cell_model.state.goals import GoalError
from cell_model.state.status import Check
from cell_runtime.ros.action_call import ActionCall
from cell_runtime.storage.durable import write_durably
from mau_fleet.driver.legs import Arrival
from mau_fleet.driver.vehicle import Failure, StepError
from mau_fleet.ros.commander import error_names

_LONGEST = 300.0
"""Wall seconds, well beyond the server's own time-outs and retries."""


class _Phase(Enum):
    OUT = auto()
    ENTERING = auto()
    IN = auto()
    LEAVING = auto()


class Docking:
    """A place with one of `docks` is that dock's staging pose.

    The file `mark` names the place while the robot is in its dock, for a driver that restarts.
    """

    def __init__(
        self,
        node: Node,
        namespace: str,
        docks: Mapping[str, str],
        mark: Path | None,
        on_change: Callable[[], None],
    ) -> None:
        self._docks = docks
        self._mark = mark
        self._on_change = on_change
        self._action = f"{namespace}/dock_robot"
        self._dock = ActionClient(node, DockRobot, self._action)
        self._undock = ActionClient(node, UndockRobot, f"{namespace}/undock_robot")
        self._call: ActionCall | None = None
        self._began = 0.0
        marked = mark.read_text(errors="replace") if mark and mark.exists() else None
        self.place = marked if marked in docks else None
        """The place whose dock the robot is in, or on its way into or out of."""
        self._phase = _Phase.IN if self.place else _Phase.OUT

    @property
    def is_moving(self) -> bool:
        """Whether the docking server has a goal."""
        return self._call is not None

    def check(self) -> Check:
        """Return whether there is a docking server."""
        if self._dock.server_is_ready():
            return Check("docking", True, f"{self._action} is served")
        return Check("docking", False, f"nothing serves {self._action}")

    def dock(self, place: str) -> bool:
        """Return whether the robot is in a place's dock, if that has one. Raises StepError."""
        if place not in self._docks or self._phase is _Phase.IN:
            return True
        if self._phase is not _Phase.ENTERING:
            goal = DockRobot.Goal(dock_id=self._docks[place], navigate_to_staging_pose=False)
            self._enter(_Phase.ENTERING, place, ActionCall(self._dock, goal, self._on_change))
        if (call := self._ended()) is None:
            return False
        if not call.succeeded:
            self.forget()
            why = _reason(call, DockRobot.Result)
            raise StepError(GoalError.NOT_AT_DOCK, f"could not dock at {place}: {why}")
        self._enter(_Phase.IN, place)
        return True

    def undock(self) -> Arrival | None:
        """Leave the dock, if the robot is in one. Return how that has ended, once it has."""
        if self._phase is _Phase.IN:
            call = ActionCall(self._undock, UndockRobot.Goal(), self._on_change)
            self._enter(_Phase.LEAVING, self.place, call)
        failure = None
        if self._phase is _Phase.LEAVING:
            if (ended := self._ended()) is None:
                return None
            if not ended.succeeded:
                failure = Failure(f"it could not undock: {_reason(ended, UndockRobot.Result)}")
        self.forget()
        return Arrival(failure)

    def forget(self) -> None:
        """Cancel any goal, and take the robot to be out of its dock."""
        self._enter(_Phase.OUT, None)

    def _enter(self, phase: _Phase, place: str | None, call: ActionCall | None = None) -> None:
        if self._call:
            self._call.cancel()
        if self._mark and place and phase is _Phase.IN:
            write_durably(self._mark, place.encode())
        elif self._mark and self._phase is _Phase.IN:
            self._mark.unlink(missing_ok=True)
        self._phase = phase
        self.place = place
        self._call = call
        self._began = time.monotonic()

    def _ended(self) -> ActionCall | None:
        assert self._call
        self._call.poll()
        overdue = time.monotonic() - self._began > _LONGEST
        return self._call if self._call.status is not None or overdue else None


def _reason(call: ActionCall, result_type: Any) -> str:
    if call.rejected:
        return "Nav2 rejected the goal"
    if call.result is None or not call.result.error_code:
        return "Nav2 did not finish"
    return f"Nav2 gave up with {error_names(result_type).get(call.result.error_code, 'an error')}"
