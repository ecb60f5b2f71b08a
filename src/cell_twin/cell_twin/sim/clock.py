"""Simulated time, and the ways to wait in it."""

import math
from collections.abc import Callable, Generator
from fractions import Fraction

import simpy
from simpy.events import NORMAL, EventPriority

TICKS = 1_000_000
"""Per second. Time is counted in whole ticks, so that sums that should tie do."""

Steps = Generator[simpy.Event, object, None]
"""A SimPy process, or a part of one."""


def ticks(seconds: float) -> int:
    """Return a duration in ticks. Whatever takes time takes one at least."""
    return max(1, round(seconds * TICKS)) if seconds else 0


class Clock:
    """SimPy's event queue, in seconds."""

    def __init__(self) -> None:
        self.env = simpy.Environment()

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

    def after(self, seconds: float) -> simpy.Event:
        """Return the event of a duration having passed."""
        return self.env.timeout(ticks(seconds))

    def at(self, time: float) -> simpy.Event:
        """Return the event of `now` having reached a time."""
        tick = round(time * TICKS)
        if tick / TICKS < time:
            tick = math.ceil(Fraction(time) * TICKS)
        return self.env.timeout(max(0, tick - self.tick))


class Bell:
    """Wakes whoever waits for it, any number of times."""

    def __init__(self, clock: Clock) -> None:
        self._env = clock.env
        self._rung: simpy.Event | None = None

    def wait(self) -> simpy.Event:
        """Return the event of the next ring."""
        if self._rung is None:
            self._rung = self._env.event()
        return self._rung

    def ring(self) -> None:
        """Wake those who wait."""
        if self._rung is not None:
            self._rung.succeed()
            self._rung = None


class Round:
    """A decision that is made once all news of an instant is in.

    `decide` returns when to be called again without news, if ever. Within an instant, a round of
    lower `rank` comes first.
    """

    def __init__(self, clock: Clock, rank: int, decide: Callable[[], float | None]) -> None:
        self._clock, self._decide = clock, decide
        self._priority = EventPriority(NORMAL + rank)
        self._asked = False
        self._wake: float | None = None

    def ask(self) -> None:
        """Have the decision made at the end of this instant."""
        if not self._asked:
            self._asked = True
            _Last(self._clock.env, self._priority).callbacks.append(self._run)

    def _run(self, _: simpy.Event) -> None:
        self._asked = False
        wake = self._decide()
        if wake is not None:
            wake = max(wake, math.nextafter(self._clock.now, math.inf))
            if wake != self._wake:
                self._clock.at(wake).callbacks.append(self._on_alarm)
        self._wake = wake

    def _on_alarm(self, _: simpy.Event) -> None:
        if self._wake is not None and self._wake <= self._clock.now:
            self.ask()


class _Last(simpy.Event):
    """An event that follows the ordinary ones of its instant."""

    def __init__(self, env: simpy.Environment, priority: EventPriority) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, priority)
