"""One MAU: the live cell's driver on the kinematic floor, woken only when something is due."""

import math

from cell_model.plant.floor import Mau
from cell_model.state.goals import GoalError
from cell_model.state.supply import MauActivity, Trip, TripProgress
from cell_model.state.utilisation import Activity
from cell_twin.sim.timeline import Track
from mau_fleet.driver.battery import Gauge
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.kinematics import KinematicVehicle
from mau_fleet.fleet import Fleet

ACTIVITIES = {
    MauActivity.IDLE: Activity.IDLE,
    MauActivity.WAITING: Activity.WAITING_FOR_LANES,
    MauActivity.MOVING: Activity.DRIVING,
    MauActivity.HANDLING: Activity.HANDLING,
    MauActivity.CHARGING: Activity.CHARGING,
}


class SimulatedMau:
    """Carries the fleet's trips and lanes to a driver, and the driver's progress back."""

    def __init__(
        self, fleet: Fleet, mau: Mau, gauge: Gauge | None, track: Track, now: float = 0.0
    ) -> None:
        self.id = mau.id
        self.track = track
        self._fleet = fleet
        held = fleet.ledger.reservations[mau.id]
        self._vehicle = KinematicVehicle(fleet.floor, mau, fleet.floor.pose_at(held.places[0]))
        self._driver = Driver(fleet.floor, self._vehicle, held, now, gauge)
        self._instructions: object = None
        """The trip and the lanes that the driver was last given."""
        self._trip: str | None = None
        self._wake = math.inf

    @property
    def stranded(self) -> bool:
        """Whether its battery is empty."""
        return self._driver.problem() is not None

    def advance(self, now: float) -> None:
        """Do what is due, and tell the fleet."""
        if self._wake <= now or (self._driver.gauge and self._trip):
            self._step(now)

    def follow(self, now: float) -> bool:
        """Act on the fleet's decision. Return whether that needs a further decision."""
        ledger = self._fleet.ledger
        trip = ledger.trip_of(self.id)
        if (trip and (trip.id, trip.steps), ledger.reservations[self.id]) == self._instructions:
            return False
        self._step(now)
        return True

    def next_wake(self, now: float) -> float:
        """Return when it next arrives, ends a wait, or passes a place and so frees a lane."""
        return self._wake

    def driven(self, now: float) -> float:
        """Return the metres driven."""
        return self._vehicle.driven(now)

    def _step(self, now: float) -> None:
        driver, fleet, ledger = self._driver, self._fleet, self._fleet.ledger
        trip = ledger.trip_of(self.id)
        if self._trip and self._trip not in ledger.trips:
            driver.cancel(now)
        if trip:
            driver.begin(Trip(trip.id, self.id, trip.steps[: trip.firm], trip.done))
        driver.lanes.take(ledger.reservations[self.id])
        result = driver.advance(now)
        if trip:
            fleet.report(now, TripProgress(trip.id, driver.trip.done))
        state = driver.state(now)
        fleet.locate(now, state)
        open_trip = trip if trip and trip.id in ledger.trips else None
        self._trip = open_trip.id if open_trip else None
        self._instructions = (
            open_trip and (open_trip.id, open_trip.steps),
            ledger.reservations[self.id],
        )
        if open_trip and result and result.error is GoalError.NONE:
            self._instructions = None
        box = open_trip.steps[open_trip.done].subject if open_trip else None
        self.track.enter(ACTIVITIES[state.state], subject=box or None)
        self._wake = driver.next_wake(now)
