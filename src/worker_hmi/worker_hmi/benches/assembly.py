"""Following one task on one bench, unit by unit."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Protocol

from cell_model.state.tasks import OrderProgress, Task

ROUNDING = 6e-7
"""Seconds by which a unit may end early, since a wake-up is set in whole microseconds."""


class Levels(Protocol):
    """What a bench needs to know of the `Stock`."""

    @property
    def orders_revision(self) -> int:
        """The revision of the order book up to which parts are booked."""

    def covers(self, station: str, parts: Mapping[str, int]) -> tuple[int, str]:
        """Return how many units a station's boxes cover, and the part that runs out first."""


class Need(NamedTuple):
    """The parts that one unit takes from a station, whose boxes may be `shared` with others."""

    station: str
    parts: Mapping[str, int]
    shared: bool = False


class Assembly:
    """A task on a bench: the changeover, then the units at a steady pace.

    It goes by `Task.worked`, which stands still while the boxes are dry or one of the crew is
    away. For a simulated worker this is what happens. For a person it is an estimate of when parts
    leave the boxes, which their press on Done settles. `inherited` is the work, in units, that
    colleagues did before they handed the task over.
    """

    def __init__(
        self, task: Task, unit_time: float, need: Need | None, inherited: float = 0.0
    ) -> None:
        self._key = _key(task)
        self._quantity = task.quantity
        self._unit_time = round(unit_time, 6)
        self._need = need
        # Without parts to draw, only the end of the last unit matters.
        self._begun = task.units if need else task.quantity
        self._covered = self._begun
        self._waiting_for = task.waiting_for
        left = self._begun - min(inherited, task.quantity)
        self._unit_end = task.changeover + left * self._unit_time
        """The seconds of work after which the units that are begun are finished."""

    def follows(self, task: Task) -> bool:
        """Return whether this is the task that it was made for, and has not changed hands since."""
        return _key(task) == self._key

    def advance(
        self, now: float, task: Task, stock: Levels | None, *, away: bool = False
    ) -> OrderProgress | None:
        """Begin the units that are due. Return what the order book has yet to learn."""
        if self._need is None:
            return None
        if task.units > self._begun:
            # They have booked more units than the estimate gave them.
            self._begun = task.units
            self._covered = max(self._covered, task.units)
            self._unit_end = task.worked(now)
        lacking = None
        # The counts mean something only once the fleet has booked this task's draws.
        if stock and stock.orders_revision >= task.revision:
            units, scarcest = stock.covers(self._need.station, self._need.parts)
            counted_on = 0 if self._need.shared else self._covered
            self._covered = max(counted_on, task.units + units)
            lacking = scarcest if task.units == self._begun else None
        if self._waiting_for and self._begun < self._covered:
            # A wait that the book never heard of is in `worked`, and has got nothing done.
            if not task.waiting_for:
                self._unit_end = max(self._unit_end, task.worked(now))
            self._waiting_for = None
        while not away and self._begun < self._quantity and self._is_between_units(now, task):
            if self._begun >= self._covered:
                self._waiting_for = lacking or self._waiting_for
                break
            self._begun += 1
            self._unit_end += self._unit_time
        if (task.units, task.waiting_for) == (self._begun, self._waiting_for):
            return None
        return task.progress(self._begun, self._waiting_for)

    def units_done(self, now: float, task: Task) -> int:
        """Return how many of the task's units are finished, with those of earlier crews."""
        if self._is_between_units(now, task):
            return self._begun
        if not self._unit_time:
            return 0
        left = self._unit_end - ROUNDING - max(task.worked(now), task.changeover)
        return max(0, self._begun - math.ceil(left / self._unit_time))

    def finished(self, now: float, task: Task) -> bool:
        """Return whether the last unit's time is over."""
        return self._begun == self._quantity and self._is_between_units(now, task)

    def next_wake(self, now: float, task: Task) -> float:
        """Return when the changeover or the unit in hand ends, unless the work stands still."""
        if task.held_since is not None or self._is_between_units(now, task):
            return math.inf
        end = task.changeover if in_changeover(now, task) else self._unit_end
        return round(now + end - task.worked(now), 6)

    def _is_between_units(self, now: float, task: Task) -> bool:
        return task.worked(now) >= self._unit_end - ROUNDING


def in_changeover(now: float, task: Task) -> bool:
    """Return whether the crew is still setting up for a task."""
    return task.worked(now) < task.changeover - ROUNDING


def _key(task: Task) -> tuple[str, float, int]:
    return task.id, task.start, task.quantity
