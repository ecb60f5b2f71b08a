"""One MAU: the live cell's driver on the kinematic floor, woken only when something is due."""

from cell_model.floor import Mau
from cell_model.supply import MauActivity, TripProgress
from cell_twin.clock import Clock
from cell_twin.timeline import Activity, Kind, Track
from mau_fleet.driver import Driver
from mau_fleet.fleet import Fleet
from mau_fleet.kinematics import KinematicNavigator

_ACTIVITIES = {
    MauActivity.IDLE: Activity.IDLE,
    MauActivity.WAITING: Activity.WAITING_FOR_LANES,
    MauActivity.MOVING: Activity.DRIVING,
    MauActivity.HANDLING: Activity.HANDLING,
}


class SimulatedMau:
    """Carries the fleet's trips and lanes to a driver, and the driver's news back."""

    def __init__(self, clock: Clock, fleet: Fleet, mau: Mau) -> None:
        self._id, self._fleet = mau.id, fleet
        self.track = Track(clock, mau.id, Kind.MAU)
        self.navigator = KinematicNavigator(mau, fleet.floor.pose_at(mau.id))
        held = fleet.ledger.reservations[mau.id]
        self._driver = Driver(fleet.floor, self.navigator, held, clock.now)

    def advance(self, now: float) -> None:
        """Do what is due, and tell the fleet."""
        driver, fleet = self._driver, self._fleet
        trip = next((j.trip for j in fleet.ledger.jobs.values() if j.trip.mau == self._id), None)
        if trip:
            driver.begin(trip)
        elif not driver.active:
            return
        driver.lanes.take(fleet.ledger.reservations[self._id])
        ending = driver.advance(now)
        if trip:
            failure = ending.message if ending and ending.fault else None
            fleet.report(TripProgress(trip.id, driver.trip.done, failure))
        state = driver.state(now)
        fleet.locate(state)
        box = trip.steps[driver.trip.done].box if trip and not ending else None
        self.track.enter(_ACTIVITIES[state.state], subject=box)

    def next_wake(self, now: float) -> float | None:
        """Return when it next arrives, ends a wait, or passes a place and so frees a lane."""
        ahead = self._fleet.floor.points(self._fleet.ledger.reservations[self._id].places[1:])
        times = (self._driver.next_wake(now), self.navigator.next_wake(now, ahead))
        return min((time for time in times if time is not None), default=None)
