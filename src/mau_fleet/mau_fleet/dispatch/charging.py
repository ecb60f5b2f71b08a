"""The MAUs' batteries: how much work each has left, and which must charge."""

import math
from collections.abc import Iterable

from cell_model.plant.floor import Floor
from cell_model.state.supply import MauActivity, MauFault
from mau_fleet.dispatch.drafts import Draft
from mau_fleet.dispatch.drain import Drain
from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.driver.battery import DRAINING, FULL
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger

_SLACK = 1.15
_LEAST_SLACK = 1.05
"""Factors on a trip's estimated time: before it starts, and under way."""

_STORED_STEP = 0.02
_RESUME_LEVEL = 0.5
"""The level to which a MAU that was too low for a trip charges, to avoid a quick return."""

_TOP_UP_GAIN = 2.0
"""A top-up must put in this many times what the drive from home and back takes out."""

_OUT_OF_RANGE = "its battery is too low to reach a charger, so it must be charged where it stands"


class Charging:
    """Learns each battery's real drain from its MAU's reports."""

    def __init__(self, floor: Floor, ledger: Ledger, record: events.Recorder) -> None:
        self._floor, self._ledger, self._record = floor, ledger, record
        self.batteries = {mau.id: mau.battery for mau in floor.maus if mau.battery}
        self.levels = {m: ledger.batteries.get(m, one.level) for m, one in self.batteries.items()}
        self._drains = {m: Drain(one.runtime) for m, one in self.batteries.items()}
        self._full_at = dict.fromkeys(self.batteries, FULL)
        """By MAU, the level at which it last took no more charge."""
        self.targets: dict[str, float] = {}
        """By MAU that is too low for work, the level that it must reach."""

    def read(
        self, now: float, mau: str, level: float, activity: MauActivity, full: bool = False
    ) -> None:
        """Learn from a MAU's report of its level. One that says it is `full` is believed."""
        if mau not in self.levels or not 0 <= level <= 1:
            return
        self._drains[mau].read(now, level, draining=activity in DRAINING)
        self.levels[mau] = level
        if full or level > self._full_at[mau]:
            self._full_at[mau] = min(level, FULL)
        if full or level >= self.targets.get(mau, math.inf):
            self.targets.pop(mau, None)
        if abs(level - self._ledger.batteries.get(mau, -1.0)) >= _STORED_STEP:
            self._record(events.BatteryRead(mau, level))

    def fit(self, travel: TravelTimes, draft: Draft) -> None:
        """Cut a draft down to what its battery allows. A free MAU left with none must charge."""
        mau = draft.mau
        if mau not in self.batteries or not draft.visits:
            return
        while steps := draft.steps():
            seconds = draft.ready + travel.duration(mau, draft.place, steps)
            if self._keeps_reserve(travel, mau, seconds, steps[-1].place):
                return
            new = draft.new_boxes()
            # Estimates are cautious, and the plant's check has shown that one box takes one charge.
            if not draft.trip and len(new) <= 1 and self._is_full(mau):
                return
            if new:
                draft.leave_out(new[-1])
            elif draft.trip:
                return
            else:
                draft.visits = []
        if not draft.trip:
            self.require_charge(mau)

    def allows(self, travel: TravelTimes, mau: str, seconds: float, end: str) -> bool:
        """Return whether a MAU may begin work that cannot be cut down. One that is full may."""
        return self._is_full(mau) or self._keeps_reserve(travel, mau, seconds, end)

    def must_abort(self, travel: TravelTimes, mau: str, seconds: float, end: str) -> bool:
        """Return whether detours have used up the reserve that a MAU set off with."""
        low = self.levels.get(mau, 1.0) < _RESUME_LEVEL
        return low and self._level_after(travel, mau, seconds, end, slack=_LEAST_SLACK) < 0

    def require_charge(self, mau: str) -> None:
        """Give a MAU no work until it has charged."""
        self.targets[mau] = _RESUME_LEVEL if self.levels[mau] < 0.8 * _RESUME_LEVEL else FULL

    def time_to_target(self, mau: str) -> float:
        """Return the seconds until a charging MAU reaches its target."""
        return (self.targets[mau] - self.levels[mau]) * self.batteries[mau].charge_time

    def charger_for(self, travel: TravelTimes, mau: str, start: str, spare: float) -> str | None:
        """Return the nearest free charger, if an idle MAU should go. It has `spare` seconds."""
        if not self._wants_charge(mau):
            return None
        taken = {trip.steps[-1].place for trip in self._ledger.trips.values()}
        free = self._in_range(
            travel, mau, start, (p for p in travel.chargers(mau) if p not in taken)
        )
        nearest = min(free, key=lambda place: travel.seconds(mau, start, place), default=None)
        if nearest is None or mau in self.targets:
            return nearest
        round_trip = travel.seconds(mau, mau, nearest) + travel.seconds(mau, nearest, mau)
        worthwhile = 1 - self.levels[mau] > _TOP_UP_GAIN * round_trip * self._drain(mau)
        return nearest if worthwhile and 2 * travel.seconds(mau, start, nearest) < spare else None

    def check_ranges(self, travel: TravelTimes) -> bool:
        """Fail each MAU at home that can reach no charger, and take it back once it can.

        Return whether the faults have changed.
        """
        ledger = self._ledger
        faults = list(ledger.faults)
        for mau in self.levels if self._floor.chargers else ():
            if (fault := MauFault(mau, None, _OUT_OF_RANGE)) in faults:
                usable = (p for p in self._floor.chargers if travel.seconds(mau, p, mau) < math.inf)
                if self._in_range(travel, mau, mau, usable):
                    self._record(events.TripsRetried(mau))
            elif (
                self._wants_charge(mau)
                and ledger.trip_of(mau) is None
                and ledger.reservations[mau].places == (mau,)
                and (chargers := travel.chargers(mau))
                and not self._in_range(travel, mau, mau, chargers)
            ):
                self._record(events.MauFailed(fault))
        return ledger.faults != faults

    def _wants_charge(self, mau: str) -> bool:
        tops_up = self.levels[mau] < self.batteries[mau].top_up and not self._is_full(mau)
        return mau in self.targets or tops_up

    def _in_range(
        self, travel: TravelTimes, mau: str, start: str, among: Iterable[str]
    ) -> list[str]:
        """Return the chargers that a MAU can reach, or that are no farther than its home.

        Without a trip it would drive home, so those are worth the attempt.
        """
        level, drain = self.levels[mau], _LEAST_SLACK * self._drain(mau)
        home = travel.seconds(mau, start, mau)
        drives = ((travel.seconds(mau, start, place), place) for place in among)
        return [place for seconds, place in drives if seconds * drain < level or seconds <= home]

    def _drain(self, mau: str) -> float:
        return self._drains[mau].rate

    def _is_full(self, mau: str) -> bool:
        return mau not in self.levels or self.levels[mau] >= self._full_at[mau]

    def _keeps_reserve(self, travel: TravelTimes, mau: str, seconds: float, end: str) -> bool:
        return self._level_after(travel, mau, seconds, end) >= self.batteries[mau].reserve

    def _level_after(
        self, travel: TravelTimes, mau: str, seconds: float, end: str, slack: float = _SLACK
    ) -> float:
        """Return the level at which a MAU would reach a charger after some work."""
        seconds += travel.time_to_charger(mau, end)
        return self.levels[mau] - seconds * slack * self._drain(mau)
