"""One MAU carrying out trips, step by step."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from cell_model.plant.floor import Floor
from cell_model.state.goals import GoalError, Result
from cell_model.state.supply import Lane, MauActivity, MauState, Reservation, StepAction, Trip
from mau_fleet.driver.battery import Gauge, MeasuredGauge
from mau_fleet.driver.lane_follower import LaneFollower
from mau_fleet.driver.vehicle import StepError, Vehicle

LINGER = 2.0
"""Seconds for which a MAU waits at a dock for another trip before it drives home."""

_PARKING_ATTEMPTS = 3


class Driver:
    """Moves and handles boxes for the current trip, and drives home when there is none.

    `on_step` is called with the trip after each step, before the next one begins. `traffic`
    returns what every MAU holds.
    """

    def __init__(
        self,
        floor: Floor,
        vehicle: Vehicle,
        held: Reservation,
        now: float,
        gauge: Gauge | MeasuredGauge | None = None,
        on_step: Callable[[Trip], None] = lambda trip: None,
        traffic: Callable[[], Iterable[Reservation]] = tuple,
    ) -> None:
        self._id = held.mau
        self._floor = floor
        self._vehicle = vehicle
        self._on_step = on_step
        self.gauge = gauge
        self.lanes = LaneFollower(floor, vehicle, held, now, traffic)
        self.trip = Trip("", held.mau, ())
        """The current trip, or else the last one, whose count of steps a resend needs."""
        self.paused = False
        self._at_dock: MauActivity | None = None
        """Whether it is handling or charging."""
        self._end_trip(now)

    @property
    def active(self) -> bool:
        """Whether `advance` has anything to do."""
        return not self.paused and (self._working or self._parking_attempts > 0)

    def begin(self, trip: Trip) -> None:
        """Start a trip, or go on with the current one, which may have grown."""
        known = self.trip
        same = trip.id == known.id and trip.steps[: len(known.steps)] == known.steps
        if same and trip.done <= known.done:
            trip = replace(trip, done=known.done)
        else:
            self._at_dock = None
        self.trip = trip
        self._working = True

    def cancel(self, now: float) -> None:
        """Stop at once. Only a real robot's loading or unloading goes on to its end."""
        if not self.paused:
            self.lanes.halt(now)
        self._end_trip(now)
        self._update_battery(now)

    def pause(self, now: float) -> None:
        """Stand still until `resume`, whatever trips begin or end. The route is kept."""
        if not self.paused:
            self.paused = True
            self.lanes.pause(now)
            self._at_dock = None
            self._update_battery(now)

    def resume(self, now: float, closed: Iterable[Lane] = ()) -> None:
        """Go on from where the MAU stands, unless that way has been closed."""
        if self.paused:
            self.paused = False
            # Its trip, which a halt has cancelled, comes again in a moment.
            self._park_at = now + LINGER
            if self.lanes.leads_over(closed):
                self.lanes.halt(now)
        self._vehicle.resume()

    def problem(self) -> str | None:
        """Return why the MAU cannot drive, if it cannot."""
        plugged_in = self.lanes.place in (self._floor.chargers or [self._id])
        empty = self.gauge and self.gauge.level == 0 and not plugged_in
        if empty:
            return "its battery is empty"
        return self._vehicle.problem() or self.lanes.displacement()

    def advance(self, now: float) -> Result | None:
        """Do what is due by now. Return how the trip ended, once."""
        self._update_battery(now)
        if self.paused:
            return None
        ending = None
        if not self._working:
            self._park(now)
        elif ending := self._work(now):
            self._end_trip(now)
        self._update_battery(now)
        return ending

    def next_wake(self, now: float) -> float:
        """Return when something is next due: in driving, handling, charging or lingering."""
        if self.paused:
            return math.inf
        if self._at_dock is MauActivity.CHARGING and self.gauge:
            return now + self.gauge.until_full()
        lingers = not self._working and self._parking_attempts and self._park_at > now
        return min(self._park_at if lingers else math.inf, self.lanes.next_wake(now))

    def result(self, error: GoalError, message: str) -> Result:
        """Return an end of the current trip, with the steps that are done."""
        return Result(error, self.trip.done, message)

    def state(self, now: float) -> MauState:
        """Return where the MAU is and what it is doing."""
        pose = self._vehicle.pose(now)
        lanes = self.lanes
        level, full = (self.gauge.level, self.gauge.full) if self.gauge else (None, False)
        where = (pose.x, pose.y, pose.heading, self._activity(), lanes.place)
        return MauState(self._id, *where, lanes.goal, lanes.ticket, level, lanes.blocked, full)

    def _activity(self) -> MauActivity:
        return MauActivity.IDLE if self.paused else self._at_dock or self.lanes.activity

    def _update_battery(self, now: float) -> None:
        if self.gauge:
            self.gauge.enter(now, self._activity())

    def _end_trip(self, now: float) -> None:
        self._working = False
        self._park_at = now + LINGER
        self._parking_attempts = _PARKING_ATTEMPTS
        self._at_dock = None

    def _work(self, now: float) -> Result | None:
        if problem := self.problem():
            self.lanes.halt(now)
            return self.result(GoalError.UNAVAILABLE, f"{self._id} cannot drive: {problem}")
        try:
            while self.trip.done < len(self.trip.steps):
                if not self._step(now):
                    return None
                self.trip = replace(self.trip, done=self.trip.done + 1)
                self._on_step(self.trip)
        except StepError as error:
            return self.result(error.code, f"{self._id} {error}")
        return self.result(GoalError.NONE, f"{self._id} has finished {self.trip.id}")

    def _step(self, now: float) -> bool:
        """Work on the next step, and return whether it is done."""
        step = self.trip.steps[self.trip.done]
        self._at_dock = None
        # Handling checks the place too: a trip may be resumed by a MAU that stands elsewhere.
        if not self._vehicle.is_handling and not self.lanes.go(now, step.place):
            return False
        if step.action is StepAction.CHARGE:
            if self.gauge and not self.gauge.full:
                self._vehicle.charge(now, step.place)
                self._at_dock = MauActivity.CHARGING
        elif step.action is not StepAction.MOVE and not self._vehicle.handle(now, step):
            self._at_dock = MauActivity.HANDLING
        return self._at_dock is None

    def _park(self, now: float) -> None:
        if self.problem():
            # People may move it meanwhile, so it parks anew afterwards.
            self._parking_attempts = _PARKING_ATTEMPTS
            self.lanes.halt(now)
            return
        if now < self._park_at or not self._parking_attempts:
            return
        try:
            if self.lanes.go(now, self._id):
                self._parking_attempts = 0
        except StepError:
            self._park_at = now + LINGER
            self._parking_attempts -= 1
