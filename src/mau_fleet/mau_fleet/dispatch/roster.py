"""Beginning and revising trips, and estimating where and when each MAU is free again."""

from collections.abc import Sequence

from mau_fleet.dispatch.travel_times import TravelTimes
from mau_fleet.dispatch.trips import Steps
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger, OpenTrip


class Roster:
    """Its times are not stored. After a restart, each MAU seems to begin its step anew."""

    def __init__(self, ledger: Ledger, record: events.Recorder) -> None:
        self._ledger = ledger
        self._record = record
        self.step_began: dict[str, float] = {}
        """By MAU, when it began its present step."""
        self._started_from: dict[str, str] = {}

    def begin(self, now: float, mau: str, start: str, steps: Steps, loads: dict[str, int]) -> None:
        """Give a MAU a new trip, which ends any charging. A transport is firm to its end."""
        if charging := self._ledger.trip_of(mau):
            self._record(events.TripDropped(charging.id))
        name = f"trip-{self._ledger.trips_planned + 1}"
        self._record(events.TripPlanned(name, mau, steps, loads, bool(steps[0].transport)))
        self.step_began[mau] = now
        self._started_from[mau] = start

    def revise(self, trip: OpenTrip, steps: Steps, loads: dict[str, int]) -> None:
        """Replace the steps that are not firm, if they differ. `loads` are for the new steps."""
        firm = trip.firm
        if steps != trip.steps[firm:]:
            movable = trip.movable_loads()
            kept = {box: parts for box, parts in trip.loads.items() if box not in movable}
            self._record(events.TripRevised(trip.id, firm, steps, kept | loads))

    def free_from(self, travel: TravelTimes, mau: str) -> str | None:
        """Return the stop from which a MAU would begin a new trip, or None if it can begin none."""
        trip = self._ledger.trip_of(mau)
        if trip and not (trip.charges and trip.done):
            return None
        return travel.start(mau, self._ledger.reservations[mau].places[-1])

    def time_left(self, now: float, travel: TravelTimes, trip: OpenTrip, end: int) -> float:
        """Return the seconds until a trip has done its first `end` steps."""
        mau, steps, done = trip.mau, trip.steps, trip.done
        here = steps[done - 1].place if done else self._started_from.get(mau, mau)
        spent = now - self.step_began.get(mau, now)
        first = travel.duration(mau, here, steps[done : done + 1])
        rest = travel.duration(mau, steps[done].place, steps[done + 1 : end])
        return min(max(first - spent, 0.0) + rest, 1e6)

    def free_at(self, now: float, travel: TravelTimes, maus: Sequence[str]) -> float:
        """Return when some MAUs will have ended their trips, on average."""
        busy = 0.0
        for trip in self._ledger.trips.values():
            if trip.mau in maus:
                busy += self.time_left(now, travel, trip, len(trip.steps))
        return now + busy / (len(maus) or 1)
