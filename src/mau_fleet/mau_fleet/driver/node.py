"""The logic of one MAU's node, whose name is the MAU's id."""

import math
from dataclasses import replace
from pathlib import Path

from cell_model.errors import InputError, quote
from cell_model.plant.floor import Mau
from cell_model.state.goals import Feedback, GoalError, Result, TripGoal
from cell_model.state.status import Check, Standstill, first_failure
from cell_model.state.supply import MauState, Reservation, Traffic, Trip, TripProgress
from cell_runtime import topics
from cell_runtime.actions import SUPPLY_TRIP
from cell_runtime.host import Host, NodeLogic, work_count
from mau_fleet.driver.battery import Gauge, MeasuredGauge
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.handling import HandlingLog, Outcome
from mau_fleet.driver.kinematics import KinematicVehicle
from mau_fleet.driver.marks import Mark, mark_file
from mau_fleet.driver.vehicle import Vehicle

_REPORT_PERIOD = 0.2
"""Wall seconds between reports of a MAU whose pose alone has changed."""

_LEAST_HANDLING_LIMIT = 30.0
"""Wall seconds that a real robot may always take to load or unload."""


def mau_of(host: Host) -> Mau:
    """Return the MAU that a node is named after, or raise InputError."""
    for mau in host.plant_file.plant.maus:
        if mau.id == host.name:
            return mau
    raise InputError(f"The plant has no MAU {quote(host.name)}. Name the node after one.")


class DriverNode(NodeLogic):
    """Serves `SupplyTrip`, on the kinematic floor unless `vehicle` is set before it begins."""

    poll_period = math.inf
    """Seconds between extra checks on a MAU that is under way."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.mau = mau = mau_of(host)
        floor = host.plant_file.plant.floor
        assert floor
        self.floor = floor
        self.vehicle: Vehicle | None = None
        self.gauge: Gauge | MeasuredGauge | None = None
        if mau.battery:
            drain = host.plant_file.simulation.drain(mau.id)
            self.gauge = Gauge(mau.battery, mau.battery.level, drain)
        self._driver: Driver | None = None
        self._held: Reservation | None = None
        self._traffic = Traffic(())
        self._cleared = False
        self._has_begun = False
        self._stands_still: bool | None = None
        """Whether it is halted or out of service, once the scheduler has said."""
        self._count = work_count(host)
        self.handlings = HandlingLog(self._count)
        self._handling_since = host.wall
        self._reported: object = None
        self._reported_at = 0.0
        self._publish_state = host.publisher(topics.mau_state(mau.id))
        self._unreported: TripProgress | None = None
        self._report_trip = host.publisher(topics.TRIP_PROGRESS)
        self._alarm = host.alarm(self.advance)

    def begin(self) -> None:
        """Offer the action, and ask the fleet where the MAU was."""
        self._goals = self.host.action_server(SUPPLY_TRIP, self._take, self.advance)
        self._has_begun = True
        self.host.subscribe(topics.TRAFFIC, self._on_traffic)
        self.host.subscribe(topics.STANDSTILL, self._on_standstill)

    def mark(self, mark: Mark) -> Path | None:
        """Return a file in the state folder for one fact about the robot, if there is a folder."""
        state = self.host.setting("state", "")
        return mark_file(Path(state), self.mau.id, mark) if state else None

    def checks(self) -> tuple[Check, ...]:
        """Return the vehicle's checks, and the driver's own."""
        return (*(self.vehicle.checks() if self.vehicle else ()), *self._own_checks())

    def problem(self) -> str | None:
        """Return why the MAU can take no trip, if it cannot."""
        failed = (self.vehicle and self.vehicle.problem()) or first_failure(self._own_checks())
        return failed or (self._driver.problem() if self._driver else "it is starting")

    def on_beat(self) -> None:
        """Notice a vehicle that has come up or gone silent, and report where the MAU is."""
        self.advance()
        if self._unreported:
            self._report_trip(self._unreported)

    def close(self) -> None:
        """Stop a real vehicle, which would drive on without its driver."""
        if self.vehicle:
            self.vehicle.stop(0.0)

    def advance(self) -> None:
        """Do what is due, and report it."""
        if not self._has_begun:
            return  # A robot may be heard before the time is known.
        now = self.host.now
        if self.vehicle:
            self.vehicle.poll()
        if not self._goals.has_goal or self._stands_still:
            self._count_finished_handling()
        if self.handlings.open is None or self._stands_still:
            self._handling_since = self.host.wall
        is_first = self._driver is None
        if is_first or self._cleared:
            # People move a MAU that is cleared, so nothing that was known of its place holds.
            self._driver = self._new_driver(now) or self._driver
        if (driver := self._driver) is None:
            return
        if is_first:
            self.host.beat()
        if self._must_stand_still():
            driver.pause(now)
        else:
            driver.resume(now, self._traffic.closed)
        if self._goals.cancel_requested:
            driver.cancel(now)
            self._goals.finish(driver.result(GoalError.CANCELLED, f"{self.mau.id} has stopped"))
        result = driver.advance(now)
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

    def _own_checks(self) -> tuple[Check, ...]:
        checks = [self.gauge.check()] if self.gauge else []
        if (handling := self.handlings.open) and self._handling_is_overdue():
            overdue = f"it has not ended its loading or unloading at {handling.step.place}"
            checks.append(Check("handling", False, overdue))
        heard = self._held is not None
        checks.append(Check("fleet", heard, "heard" if heard else "it has not heard the fleet"))
        return tuple(checks)

    def _keep_count(self, trip: Trip) -> None:
        for step in self._count.keep(trip.id, trip.done):
            self.host.log(f"Finished step {step} of {trip.id}")

    def _count_finished_handling(self) -> None:
        """Tell the fleet directly of a load that has moved while no goal could report it."""
        handling, stored = self.handlings.current, self._count.stored
        if handling and stored and handling.outcome is Outcome.FINISHED:
            trip, done = stored[0], stored[1] + 1
            self._keep_count(Trip(trip, self.mau.id, (), done))
            if self._driver and self._driver.trip.id == trip:
                self._driver.trip = replace(self._driver.trip, done=done)
            self._unreported = TripProgress(trip, done)
            self._report_trip(self._unreported)

    def _handling_is_overdue(self) -> bool:
        limit = self.host.plant_file.plant.supervision.limit(self.floor.handling_time)
        waited = self.host.wall - self._handling_since
        return waited > max(limit / self.host.speed, _LEAST_HANDLING_LIMIT)

    def _must_stand_still(self) -> bool:
        """A driver that has just started may be in a halt, so until it knows it needs a goal."""
        if self._stands_still is None and not self._goals.has_goal:
            return True
        return self._cleared or bool(self._stands_still)

    def _on_standstill(self, standstill: Standstill) -> None:
        stands_still = standstill.halted or self.mau.id in standstill.disabled
        if stands_still != self._stands_still:
            self._stands_still = stands_still
            self.advance()

    def _on_traffic(self, traffic: Traffic) -> None:
        held = next((one for one in traffic.reservations if one.mau == self.mau.id), None)
        if held is None or not held.places or not self.floor.places.keys() >= {*held.places}:
            return
        cleared = self.mau.id in traffic.cleared
        changed = (held, cleared) != (self._held, self._cleared)
        if cleared:
            # The shift lead has said where its loads are.
            self.handlings.forget()
            self._unreported = None
            if self.vehicle:
                self.vehicle.stop(self.host.now)
        if self._driver and cleared:
            self._driver.pause(self.host.now)
            self._goals.finish(self._driver.result(GoalError.CANCELLED, f"{held.mau} is cleared"))
        self._held = held
        self._traffic = traffic
        self._cleared = cleared
        if self._driver is None:
            for stored in traffic.batteries:
                if stored.mau == self.mau.id and isinstance(self.gauge, Gauge):
                    self.gauge.level = stored.level
            self.advance()
        elif changed:
            self._driver.lanes.take(held)
            self.advance()

    def _new_driver(self, now: float) -> Driver | None:
        if self._held is None or (self.vehicle and self.vehicle.problem()):
            return None
        start = self.floor.pose_at(self._held.places[0])
        vehicle = self.vehicle or KinematicVehicle(self.floor, self.mau, start, self.floor.walls)
        return Driver(
            self.floor, vehicle, self._held, now, self.gauge, self._keep_count, self._reservations
        )

    def _reservations(self) -> tuple[Reservation, ...]:
        return self._traffic.reservations

    def _take(self, goal: TripGoal) -> Result | None:
        mau, driver = self.mau.id, self._driver
        if unknown := [step.place for step in goal.steps if step.place not in self.floor.places]:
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
        self._unreported = None
        self.handlings.hear_answer(goal.answer)
        return None
