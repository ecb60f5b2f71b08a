"""The cell's pause of a robot, kept apart from one that a person has made at the robot."""

import math
from pathlib import Path

from cell_runtime.storage.durable import write_durably
from mau_fleet.vda5050.reports import State
from mau_fleet.vda5050.robot import RESEND, Robot


class Pause:
    """The file `mark` exists while a pause may be the cell's, which alone it ever ends."""

    def __init__(self, robot: Robot, mark: Path | None) -> None:
        self._robot = robot
        self._mark = mark
        self.wanted: bool | None = None
        """None until the driver knows."""
        self.is_ours = mark is not None and mark.exists()
        self.since = math.inf
        """When the robot was first asked for the pause that it has not yet made."""

    def is_foreign(self, state: State) -> bool:
        """Return whether someone else has paused the robot."""
        return bool(state.paused) and not self.is_ours

    def action_to_start(self, state: State) -> str | None:
        """Return `startPause` if it is due."""
        if not self.wanted or self._shows(state):
            self.since = math.inf
            return None
        self.since = min(self.since, self._robot.heard_at)
        self._own(True)
        return "startPause"

    def action_to_end(self, state: State) -> str | None:
        """Return `stopPause` if it is due."""
        if self.wanted is not False or not self.is_ours:
            return None
        if self._shows(state):
            return "stopPause"
        # An earlier state may be from before the robot got `startPause`.
        if self._robot.heard_at > self._robot.sent_at("startPause") + RESEND:
            self._own(False)
        return None

    def _shows(self, state: State) -> bool:
        """Return whether it is paused. Of one that does not say, go by what it was last sent."""
        if state.paused is not None:
            return state.paused
        started, stopped = map(self._robot.sent_at, ("startPause", "stopPause"))
        return self.is_ours and started >= stopped and not (self.wanted and state.driving)

    def _own(self, ours: bool) -> None:
        if self._mark and ours and not self.is_ours:
            write_durably(self._mark, b"")
        elif self._mark and not ours:
            self._mark.unlink(missing_ok=True)
        self.is_ours = ours
