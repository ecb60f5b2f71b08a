"""What the fleet knows of the batteries: how much work each has left, and who must charge."""

import math
from collections import defaultdict
from collections.abc import Callable

from cell_model.plant.floor import Floor
from cell_model.state.supply import MauActivity
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.driver.battery import DRAINING, FULL
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger

_UNMEASURED_DRAIN = 2.0
"""How many times as fast as stated a battery is taken to drain, until that has been seen."""

_MEASURED_AFTER, _FORGOTTEN_AFTER = 5.0, 3600.0
"""Seconds of work."""

_SLACK, _LEAST_SLACK = 1.15, 1.05
"""Factors on a trip's estimated time: before it starts, and under way."""

_STORED_STEP = 0.02
_WORTH_LEAVING = 0.5
"""The level up to which a MAU that was too low for a trip charges, so as not to shuttle."""


class Charging:
    """Learns each battery's real drain from its MAU's reports."""

    def __init__(
        self, floor: Floor, ledger: Ledger, record: Callable[[events.Event], None]
    ) -> None:
        self._floor, self._ledger, self._record = floor, ledger, record
        self.batteries = {mau.id: mau.battery for mau in floor.maus if mau.battery}
        self.levels = {m: ledger.batteries.get(m, one.level) for m, one in self.batteries.items()}
        self._draining_since: dict[str, float] = {}
        self._seen: dict[str, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
        """By MAU, the seconds of work seen, and what they took off the level."""
        self.targets: dict[str, float] = {}
        """By MAU that is too low for work, the level that it must reach."""

    def read(self, now: float, mau: str, level: float, activity: MauActivity) -> None:
        """Take in a MAU's report."""
        if mau not in self.levels or not 0 <= level <= 1:
            return
        if (since := self._draining_since.pop(mau, None)) is not None:
            seconds, drop = self._seen[mau]
            kept = 0.5 if seconds > _FORGOTTEN_AFTER else 1.0
            self._seen[mau] = (seconds * kept + now - since, drop * kept + self.levels[mau] - level)
        if activity in DRAINING:
            self._draining_since[mau] = now
        self.levels[mau] = level
        if level >= self.targets.get(mau, math.inf):
            del self.targets[mau]
        if abs(level - self._ledger.batteries.get(mau, -1.0)) >= _STORED_STEP:
            self._record(events.BatteryRead(mau, level))

    def affords(self, travel: TravelTimes, mau: str, seconds: float, end: str) -> bool:
        """Return whether a MAU can work so long, and then get home and to any of its chargers."""
        battery = self.batteries.get(mau)
        return not battery or self._left(travel, mau, seconds, end) >= battery.reserve

    def must_break_off(self, travel: TravelTimes, mau: str, seconds: float, end: str) -> bool:
        """Return whether detours have used up the reserve that a MAU set off with."""
        low = self.levels.get(mau, 1.0) < _WORTH_LEAVING
        return low and self._left(travel, mau, seconds, end, slack=_LEAST_SLACK) < 0

    def is_full(self, mau: str) -> bool:
        """Return whether charging would gain nothing."""
        return self.levels[mau] >= FULL

    def hold_back(self, mau: str) -> None:
        """Give a MAU no work until it has charged."""
        self.targets[mau] = _WORTH_LEAVING if self.levels[mau] < 0.8 * _WORTH_LEAVING else FULL

    def until_fit(self, mau: str) -> float:
        """Return the seconds until a MAU that is held back and charging can work again."""
        return (self.targets[mau] - self.levels[mau]) * self.batteries[mau].charge_time

    def charger_for(self, travel: TravelTimes, mau: str, start: str, spare: float) -> str | None:
        """Return the nearest free charger, if an idle MAU should go. It has `spare` seconds."""
        forced = mau in self.targets
        if not forced and (self.levels[mau] >= self.batteries[mau].top_up or self.is_full(mau)):
            return None
        taken = {trip.steps[-1].place for trip in self._ledger.trips.values()}
        free = [(travel.seconds(mau, start, p), p) for p in travel.chargers(mau) if p not in taken]
        seconds, nearest = min(free, default=(0.0, None))
        return nearest if forced or 2 * seconds < spare else None

    def _left(
        self, travel: TravelTimes, mau: str, seconds: float, end: str, slack: float = _SLACK
    ) -> float:
        """Return the level at which a MAU would reach a charger after some work."""
        seen, drop = self._seen[mau]
        stated = 1 / self.batteries[mau].runtime
        drain = drop / seen if seen >= _MEASURED_AFTER else _UNMEASURED_DRAIN * stated
        return self.levels[mau] - (seconds + travel.retreat(mau, end)) * slack * drain
