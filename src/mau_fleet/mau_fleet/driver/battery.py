"""A MAU's battery, simulated or as its robot reports it."""

import math

from cell_model.plant.floor import Battery
from cell_model.state.status import Check
from cell_model.state.supply import MauActivity

DRAINING = (MauActivity.MOVING, MauActivity.HANDLING)

FULL = 0.999
"""The level from which a battery counts as full."""

_MEASURED_FULL = 0.99
"""Many robots never report more."""


class Gauge:
    """The level of a battery that drains `drain` times as fast as its runtime says."""

    def __init__(self, battery: Battery, level: float, drain: float = 1.0) -> None:
        self.level = level
        self._battery = battery
        self._rates = dict.fromkeys(DRAINING, -drain / battery.runtime)
        self._rates[MauActivity.CHARGING] = 1 / battery.charge_time
        self._since = self._rate = 0.0

    @property
    def full(self) -> bool:
        """Whether charging is over."""
        return self.level >= FULL

    def check(self) -> Check:
        """Return that the level is known."""
        return Check("battery", True, "simulated")

    def until_full(self) -> float:
        """Return the seconds that it would take to charge."""
        return (1 - self.level) * self._battery.charge_time

    def enter(self, now: float, activity: MauActivity) -> None:
        """Bring the level up to date, and note what the MAU does from now on."""
        self.level = min(max(self.level + self._rate * (now - self._since), 0.0), 1.0)
        self._since = now
        self._rate = self._rates.get(activity, 0.0)


class MeasuredGauge:
    """The level that a robot has last reported, if it has."""

    def __init__(self) -> None:
        self.level: float | None = None
        self.full = False
        self.lack: str | None = "it has not reported its battery"
        """Why the level is not known, if it is not."""

    def read(self, level: float, *, full: bool = False) -> None:
        """Take a level from 0 to 1. A robot that says it is `full` is believed at any level."""
        self.level = level
        self.full = full or level >= _MEASURED_FULL
        self.lack = None

    def refuse(self, why: str) -> None:
        """Take a report that holds no level."""
        self.level = None
        self.full = False
        self.lack = why

    def check(self) -> Check:
        """Return the level, or why it is not known."""
        return Check("battery", self.lack is None, self.lack or f"{self.level:.0%}")

    def until_full(self) -> float:
        """Return infinity: the robot's next report will tell."""
        return math.inf

    def enter(self, now: float, activity: MauActivity) -> None:
        """Change nothing, since the level is not estimated."""
