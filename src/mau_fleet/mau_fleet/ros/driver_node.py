"""The driver node of one MAU: the `SupplyTrip` action in front of a navigator."""

import time
from typing import TYPE_CHECKING, Any

from cell_interfaces.action import SupplyTrip
from cell_model import names
from cell_model.errors import InputError, quote
from cell_model.state.supply import MauState, Reservation, Traffic, Trip, TripStep
from cell_runtime.ros import topics
from cell_runtime.ros.convert import from_message
from cell_runtime.ros.goals import GoalServer
from cell_runtime.ros.node import CellNode, Ticker, run_node
from mau_fleet.driver.battery import Gauge
from mau_fleet.driver.driver import Driver
from mau_fleet.driver.kinematics import KinematicNavigator
from mau_fleet.ros.battery_link import battery_publisher, follow_battery
from mau_fleet.ros.odometry import OdometryPublisher

if TYPE_CHECKING:
    from mau_fleet.ros.nav2_navigator import Nav2Navigator

_Result = SupplyTrip.Result

_REPORT_PERIOD = 0.2
"""Wall seconds between reports of a MAU whose pose alone has changed."""


class DriverNode(CellNode):
    """Drives the MAU whose id is the node's name, by Nav2 if the parameter `nav2` is set."""

    def __init__(self) -> None:
        super().__init__("mau")
        self._id: str = self.get_name()
        plant = self.plant_file.plant
        mau = next((mau for mau in plant.maus if mau.id == self._id), None)
        if mau is None or plant.floor is None:
            raise InputError(f"The plant has no MAU {quote(self._id)}. Name the node after one.")
        self._mau, self._floor = mau, plant.floor
        self._driver: Driver | None = None
        self._held: Reservation | None = None
        self._nav2 = self._start_nav2() if self.setting("nav2", False) else None
        self._odometry = None if self._nav2 else OdometryPublisher(self, self._id)
        self._gauge: Gauge | None = None
        self._measured = self.setting("measured_battery", False)
        self._publish_battery = None
        if mau.battery:
            drain = 0.0 if self._measured else self.plant_file.simulation.drain(mau.id)
            self._gauge = gauge = Gauge(mau.battery, mau.battery.level, drain)
            if self._measured:
                follow_battery(self, self._id, lambda level: setattr(gauge, "level", level))
            else:
                self._publish_battery = battery_publisher(self, self._id)
        self._count = self.work_count()
        self._told: tuple[tuple[object, ...], float] = ((), 0.0)
        self._publish_state = topics.mau_state(self._id).publisher(self)
        self._ticker = Ticker(self, 0.1, self._advance)
        self._goals = GoalServer(self, SupplyTrip, f"{self._id}/{names.SUPPLY_TRIP}", self._begin)

    def begin(self) -> None:
        """Ask the fleet where the MAU was."""
        topics.TRAFFIC.subscribe(self, self._on_traffic)

    def problem(self) -> str | None:
        """Return why the MAU can take no trip, if it cannot."""
        own = self._driver.problem() if self._driver else "it has not heard the fleet"
        return super().problem() or (self._nav2 and self._nav2.problem()) or own

    def beat(self) -> None:
        """Notice a Nav2 that has come up, and tell where the MAU is."""
        self._advance()
        super().beat()

    def close(self) -> None:
        """Stop the MAU."""
        if self._nav2:
            self._nav2.close()

    def _start_nav2(self) -> "Nav2Navigator":
        from mau_fleet.ros.nav2_navigator import Nav2Navigator

        managed = self.setting("activate", "").split()
        wake = self.create_guard_condition(self._advance).trigger
        return Nav2Navigator(self, self._id, managed, wake)

    def _on_traffic(self, traffic: Traffic) -> None:
        self._held = next(entry for entry in traffic.reservations if entry.mau == self._id)
        if self._driver is None:
            for stored in traffic.batteries:
                if stored.mau == self._id and self._gauge and not self._measured:
                    self._gauge.level = stored.level
            self.beat()
        else:
            self._driver.lanes.take(self._held)
            self._advance()

    def _new_driver(self) -> Driver | None:
        if self._held is None or (self._nav2 and self._nav2.problem()):
            return None
        start = self._floor.pose_at(self._held.places[0])
        navigator = self._nav2 or KinematicNavigator(self._mau, start, self._floor.walls)
        return Driver(self._floor, navigator, self._held, self.now, self._gauge)

    def _begin(self, goal: Any) -> Any | None:
        def refuse(code: int, message: str) -> Any:
            return _Result(error_code=code, message=message, done=goal.done)

        try:
            steps = tuple(from_message(step, TripStep) for step in goal.steps)
        except ValueError as error:
            return refuse(_Result.INVALID_GOAL, str(error))
        if unknown := [step.place for step in steps if step.place not in self._floor.places]:
            return refuse(_Result.INVALID_GOAL, f"the floor has no place {quote(unknown[0])}")
        if self._driver is None:
            return refuse(_Result.UNAVAILABLE, f"{self._id} is not ready: {self.problem()}")
        self._advance()
        if (current := self._goals.request) and current.trip != goal.trip:
            return refuse(_Result.BUSY, f"{self._id} is on {current.trip}")
        resumed = goal.first_run not in ("", self.run)
        if (done := self._count.start_of(goal.trip, goal.done, resumed=resumed)) is None:
            return refuse(_Result.COUNT_UNKNOWN, f"{self._id} has lost its count of steps")
        self._finish(self._driver, _Result.SUPERSEDED, "a later goal took over")
        self._driver.begin(Trip(goal.trip, self._id, steps, done))
        self._count.keep(goal.trip, self._driver.trip.done)
        self._ticker.run(wanted=True)
        return None

    def _finish(self, driver: Driver, code: int, message: str) -> None:
        self._goals.finish(_Result(error_code=code, message=message, done=driver.trip.done))

    def _advance(self) -> None:
        self._driver = self._driver or self._new_driver()
        driver, now = self._driver, self.now
        if driver is None:
            return
        if self._goals.cancel_requested:
            driver.cancel(now)
            self._finish(driver, _Result.CANCELLED, f"{self._id} has stopped")
        ending = driver.advance(now)
        for step in self._count.keep(driver.trip.id, driver.trip.done) if driver.trip.id else ():
            self.get_logger().info(f"Finished step {step} of {driver.trip.id}")
        state = driver.state(now)
        self._goals.feedback(
            SupplyTrip.Feedback(done=driver.trip.done, phase=state.state.value, place=state.place)
        )
        if ending:
            code = getattr(_Result, ending.fault.name) if ending.fault else _Result.NONE
            self._finish(driver, code, ending.message)
        self._tell(now, state)
        self._ticker.run(wanted=driver.active)

    def _tell(self, now: float, state: MauState) -> None:
        gist, wall = (state.state, state.place, state.goal, state.ticket), time.monotonic()
        if gist != self._told[0] or wall - self._told[1] >= _REPORT_PERIOD:
            self._told = (gist, wall)
            self._publish_state(state)
            if self._odometry:
                self._odometry.publish(now, state)
            if self._publish_battery:
                self._publish_battery(state)


def main() -> None:
    """Run a driver node."""
    run_node(DriverNode)


if __name__ == "__main__":
    main()
