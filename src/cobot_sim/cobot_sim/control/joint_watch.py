"""What an arm's measured joints show: where it is, and whether it moves."""

import math
from collections.abc import Sequence

from cell_model.errors import quote
from cell_model.state.status import Check
from cell_runtime.host import Host
from cobot_sim.control.controllers import Controllers
from cobot_sim.kinematics import Angles

_STILL = 0.002
"""Radians or metres by which the joints of an arm at rest may jitter."""

_SETTLING = 0.2
_STATE_LIFE = 2.0
"""Seconds without a move after which it is at rest, and without a state after which it is lost."""

_STRIDE = 0.1
"""Radians or metres of motion that count as one step of `travel`."""

Times = tuple[float, float]
"""A cell time and a wall time. A span counts only once both clocks have seen it, because a
simulator may be paused, and a cell may run faster than its arm."""


class JointWatch:
    """Joints are matched by name, whatever their order in the joint states."""

    def __init__(self, host: Host, controllers: Controllers, names: Sequence[str]) -> None:
        self._host = host
        self._controllers = controllers
        self.names = tuple(names)
        self.positions: Angles = ()
        self._anchor: Angles = ()
        self._moved_at: Times = (-math.inf, host.wall)
        self._travelled = 0.0

    @property
    def travel(self) -> int:
        """The strides that the joints have moved in all."""
        return int(self._travelled / _STRIDE)

    @property
    def is_at_rest(self) -> bool:
        """Whether states have come for a moment, and show no motion."""
        return bool(self.positions) and self._measured_at[1] - self._moved_at[1] > _SETTLING

    @property
    def _measured_at(self) -> Times:
        """When the joint that has been silent for longest was heard, once all have been."""
        return min(self._controllers.measured_at[name] for name in self.names)

    def look(self) -> None:
        """Take in the latest state."""
        measured = self._controllers.positions
        if not all(name in measured for name in self.names):
            return
        self.positions = tuple(measured[name] for name in self.names)
        moved = math.dist(self.positions, self._anchor) if self._anchor else math.inf
        if moved > _STILL:
            self._travelled += moved if self._anchor else 0.0
            self._anchor = self.positions
            self._moved_at = (self._host.now, self._host.wall)

    def has_stood(self, seconds: float, since: Times) -> bool:
        """Return whether no motion has been seen for so long, counted from `since` at most."""
        return self._has_passed(seconds, since) and self._has_passed(seconds, self._moved_at)

    def check(self) -> Check:
        """Return whether every joint is heard."""
        measured = self._controllers.positions
        missing = [name for name in self.names if name not in measured]
        lack = None
        if not measured or (not missing and self._has_passed(_STATE_LIFE, self._measured_at)):
            lack = "no joint states come"
        elif missing:
            heard = ", ".join(map(quote, list(measured)[:8]))
            lack = f"the joint states have no {quote(missing[0])}, only {heard}"
        return Check("joints", lack is None, lack or ", ".join(self.names))

    def _has_passed(self, seconds: float, since: Times) -> bool:
        return self._host.now - since[0] > seconds and self._host.wall - since[1] > seconds
