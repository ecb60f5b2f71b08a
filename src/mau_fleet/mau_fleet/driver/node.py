"""The logic of one MAU's node, whose name is the MAU's id."""

import math

from cell_model.errors import InputError, quote
from cell_model.state.goals import Feedback, GoalError, Result, TripGoal
from cell_model.state.status import Standstill
from cell_model.state.supply import Lane, MauState, Reservation, Traffic, Trip
from cell_runtime import topics
from cell_runtime.actions import SUPPLY_TRIP
from cell_runtime.host import Host, NodeLogic, work_count
from mau_fleet.driver.battery import Gauge
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.kinematics import KinematicNavigator
from mau_fleet.driver.navigator import Navigator

_REPORT_PERIOD = 0.2
"""Wall seconds between reports of a MAU whose pose alone has changed."""


class DriverNode(NodeLogic):
    """Serves `SupplyTrip`, on the kinematic floor unless `navigator` is set before it begins."""

    poll_period = math.inf
    """Seconds between extra checks on a MAU that is under way."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        mau = next((mau for mau in plant.maus if mau.id == host.name), None)
        if mau is None or plant.floor is None:
            raise InputError(f"The plant has no MAU {quote(host.name)}. Name the node after one.")
        self._mau = mau
        self._floor = plant.floor
        self.navigator: Navigator | None = None
        self.battery_is_measured = host.setting("measured_battery", False)
        drain = 0.0 if self.battery_is_measured else host.plant_file.simulation.drain(mau.id)
        self.gauge = Gauge(mau.battery, mau.battery.level, drain) if mau.battery else None
        self._driver: Driver | None = None
        self._held: Reservation | None = None
        self._closed: tuple[Lane, ...] = ()
        self._cleared = False
        self._stands_still: bool | None = None
        """Whether it is halted or out of service, once the scheduler has said."""
        self._count = work_count(host)
        self._reported: object = None
        self._reported_at = 0.0
        self._publish_state = host.publisher(topics.mau_state(mau.id))
        self._alarm = host.alarm(self.advance)

    def begin(self) -> None:
        """Offer the action, and ask the fleet where the MAU was."""
        self._goals = self.host.action_server(SUPPLY_TRIP, self._take, self.advance)
        self.host.subscribe(topics.TRAFFIC, self._on_traffic)
        self.host.subscribe(topics.STANDSTILL, self._on_standstill)

    def problem(self) -> str | None:
        """Return why the MAU can take no trip, if it cannot."""
        own = self._driver.problem() if self._driver else "it has not heard the fleet"
        return (self.navigator and self.navigator.problem()) or own

    def on_beat(self) -> None:
        """Notice a navigator that has come up, and report where the MAU is."""
        self.advance()

    def advance(self) -> None:
        """Do what is due, and report it."""
        now = self.host.now
        if self._driver is None or self._cleared:
            # People move a MAU that is cleared, so nothing that was known of its place holds.
            self._driver = self._new_driver(now) or self._driver
        if (driver := self._driver) is None:
            return
        if self._must_stand_still():
            driver.pause(now)
        else:
            driver.resume(now, self._closed)
        if self._goals.cancel_requested:
            driver.cancel(now)
            self._goals.finish(driver.result(GoalError.CANCELLED, f"{self._mau.id} has stopped"))
        result = driver.advance(now)
        if driver.trip.id:
            for step in self._count.keep(driver.trip.id, driver.trip.done):
                self.host.log(f"Finished step {step} of {driver.trip.id}")
        state = driver.state(now)
        self._goals.feedback(Feedback(driver.trip.done, state.state.value, state.place))
        if result:
            self._goals.finish(result)
        summary = (state.state, state.place, state.goal, state.ticket, state.blocked)
        if summary != self._reported or self.host.wall - self._reported_at >= _REPORT_PERIOD:
            self._reported = summary
            self._reported_at = self.host.wall
            self.report(now, state)
        poll_at = now + self.poll_period if driver.active else math.inf
        self._alarm(min(driver.next_wake(now), poll_at))

    def report(self, now: float, state: MauState) -> None:
        """Publish the MAU's state."""
        self._publish_state(state)

    def _must_stand_still(self) -> bool:
        """A driver that has just started may be in a halt, so until it knows it needs a goal."""
        if self._stands_still is None and not self._goals.has_goal:
            return True
        return self._cleared or bool(self._stands_still)

    def _on_standstill(self, standstill: Standstill) -> None:
        stands_still = standstill.halted or self._mau.id in standstill.disabled
        if stands_still != self._stands_still:
            self._stands_still = stands_still
            self.advance()

    def _on_traffic(self, traffic: Traffic) -> None:
        held = next(entry for entry in traffic.reservations if entry.mau == self._mau.id)
        cleared = self._mau.id in traffic.cleared
        changed = (held, cleared) != (self._held, self._cleared)
        if self._driver and cleared:
            self._driver.pause(self.host.now)
            self._goals.finish(self._driver.result(GoalError.CANCELLED, f"{held.mau} is cleared"))
        self._held = held
        self._closed = traffic.closed
        self._cleared = cleared
        if self._driver is None:
            for stored in traffic.batteries:
                if stored.mau == self._mau.id and self.gauge and not self.battery_is_measured:
                    self.gauge.level = stored.level
            self.advance()
            self.host.beat()
        elif changed:
            self._driver.lanes.take(held)
            self.advance()

    def _new_driver(self, now: float) -> Driver | None:
        if self._held is None or (self.navigator and self.navigator.problem()):
            return None
        start = self._floor.pose_at(self._held.places[0])
        navigator = self.navigator or KinematicNavigator(self._mau, start, self._floor.walls)
        return Driver(self._floor, navigator, self._held, now, self.gauge)

    def _take(self, goal: TripGoal) -> Result | None:
        mau, driver = self._mau.id, self._driver
        if unknown := [step.place for step in goal.steps if step.place not in self._floor.places]:
            message = f"the floor has no place {quote(unknown[0])}"
            return Result(GoalError.INVALID_GOAL, goal.done, message)
        if driver is None:
            return Result(GoalError.UNAVAILABLE, goal.done, f"{mau} is not ready: {self.problem()}")
        if self._cleared:
            return Result(GoalError.UNAVAILABLE, goal.done, f"{mau} is off the lanes")
        self.advance()
        if self._goals.has_goal and driver.trip.id != goal.trip:
            return Result(GoalError.BUSY, goal.done, f"{mau} is on {driver.trip.id}")
        resumed = goal.first_run not in ("", self.host.run)
        if (done := self._count.start_of(goal.trip, goal.done, resumed=resumed)) is None:
            return Result(GoalError.COUNT_UNKNOWN, goal.done, f"{mau} has lost its count of steps")
        self._goals.finish(driver.result(GoalError.SUPERSEDED, "a later goal took over"))
        driver.begin(Trip(goal.trip, mau, goal.steps, done))
        self._count.keep(goal.trip, driver.trip.done)
        return None
