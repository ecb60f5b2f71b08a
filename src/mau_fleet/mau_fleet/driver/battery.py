"""A simulated battery."""

from cell_model.plant.floor import Battery
from cell_model.state.supply import MauActivity

DRAINING = (MauActivity.MOVING, MauActivity.HANDLING)

FULL = 0.999
"""The level from which a battery counts as full."""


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

    def until_full(self) -> float:
        """Return the seconds that it would take to charge."""
        return (1 - self.level) * self._battery.charge_time

    def enter(self, now: float, activity: MauActivity) -> None:
        """Bring the level up to date, and note what the MAU does from now on."""
        self.level = min(max(self.level + self._rate * (now - self._since), 0.0), 1.0)
        self._since = now
        self._rate = self._rates.get(activity, 0.0)
