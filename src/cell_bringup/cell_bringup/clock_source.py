"""What moves cell time, and how much of someone else's clock counts."""

import math
from enum import Enum

from cell_model.errors import InputError

_LONGEST_STEP = 3600.0
"""Seconds. A clock that moves further at once has been set, as to the date of a recording."""

_UNSETTLED = 2.0
"""Wall seconds after a jump back in which a clock is not trusted to run faster than the wall."""


class ClockSource(str, Enum):
    """Where the clock node takes cell time from."""

    OWN = "own"
    """Wall time multiplied by the speed, which is also published on `/clock`."""
    WALL = "wall"
    """Wall time, with `/clock` left alone."""
    FOLLOWED = "followed"
    """A `/clock` that someone else publishes."""
    GAZEBO = "gazebo"
    """The cell's own Gazebo, whose bridge publishes cell time. It is repeated on `/clock`."""

    @classmethod
    def chosen(cls, *, use_sim_time: bool | None, gazebo: bool, speed: float) -> "ClockSource":
        """Return the source that the options ask for, or raise InputError if they conflict."""
        if use_sim_time is False and gazebo:
            raise InputError(
                "use_sim_time is false, but Gazebo cannot run on wall time. Leave use_sim_time "
                "out, or use sim:=kinematic."
            )
        if use_sim_time is not None and speed != 1:
            keeper = "/clock" if use_sim_time else "the wall clock"
            raise InputError(
                f"speed is {speed:g}, but with use_sim_time {str(use_sim_time).lower()}, {keeper} "
                "sets the pace. Leave one of the two out."
            )
        if gazebo:
            return cls.GAZEBO
        return {None: cls.OWN, False: cls.WALL, True: cls.FOLLOWED}[use_sim_time]


class FollowedClock:
    """Turns the readings of a clock that may start anywhere, and jump, into steps forward."""

    def __init__(self) -> None:
        self._reading: float | None = None
        self._read_at = 0.0
        self._jumped_at = -math.inf
        self.is_erratic = False
        """Whether the last reading was one of several jumps back, as two publishers cause."""

    def step(self, reading: float, wall: float) -> float:
        """Return the seconds that have passed since the last reading. A jump counts as none."""
        step = 0.0 if self._reading is None else reading - self._reading
        unsettled = wall - self._jumped_at < _UNSETTLED
        self.is_erratic = unsettled and step < 0
        if step < 0:
            self._jumped_at = wall
        if not 0 <= step <= _LONGEST_STEP:
            step = 0.0
        elif unsettled:
            step = min(step, wall - self._read_at)
        self._reading = reading
        self._read_at = wall
        return step
