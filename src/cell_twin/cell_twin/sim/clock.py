"""Simulated time, and the ways to wait in it."""

import math
from collections.abc import Callable
from fractions import Fraction

import simpy

from cell_runtime.host import Turn

TICKS = 1_000_000
"""Per second. Time is counted in whole ticks, so that equal sums of times are exactly equal."""


def ticks(seconds: float) -> int:
    """Return a duration in ticks. Any duration above 0 is at least one tick."""
    return max(1, round(seconds * TICKS)) if seconds else 0


def first_tick(time: float) -> int:
    """Return the first tick that is not before a time."""
    tick = round(time * TICKS)
    return tick if tick / TICKS >= time else math.ceil(Fraction(time) * TICKS)


class Clock:
    """SimPy's event queue, in seconds, and the decisions that end each instant."""

    def __init__(self, start: float = 0.0) -> None:
        self.env = simpy.Environment(first_tick(start))
        self._decisions: dict[Turn, Callable[[], None]] = {}

    @property
    def tick(self) -> int:
        """The time in ticks."""
        return int(self.env.now)

    @property
    def now(self) -> float:
        """The time in seconds."""
        return self.env.now / TICKS

    @property
    def next_event(self) -> float:
        """When something is next due, which is infinity if nothing is."""
        return self.env.peek() / TICKS

    def defer(self, turn: Turn, decide: Callable[[], None]) -> None:
        """Have a decision made once all events of this instant have happened."""
        self._decisions[turn] = decide

    def step(self) -> None:
        """Run the next instant at which something is due, to its end."""
        env, decisions = self.env, self._decisions
        if not decisions:
            env.step()
        while True:
            while env.peek() == env.now:
                env.step()
            if not decisions:
                return
            decisions.pop(min(decisions))()


class Alarm:
    """Calls back at the time that was last set, and a tick from now at the soonest."""

    def __init__(self, clock: Clock, callback: Callable[[], None]) -> None:
        self._clock = clock
        self._callback = callback
        self._due = math.inf

    def set(self, time: float) -> None:
        """Set the time of the next call. Infinity sets none."""
        now = self._clock.tick
        due = max(first_tick(time), now + 1) if time < math.inf else time
        if due != self._due and due < math.inf:
            self._clock.env.timeout(due - now).callbacks.append(self._ring)
        self._due = due

    def _ring(self, _: simpy.Event) -> None:
        if self._due <= self._clock.tick:
            self._due = math.inf
            self._callback()
