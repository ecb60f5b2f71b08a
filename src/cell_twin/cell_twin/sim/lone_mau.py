"""A MAU that has the floor to itself. It never waits for lanes, so its times can be summed."""

import math
from functools import cache
from typing import NamedTuple

from cell_model.plant.floor import Mau
from cell_model.state.supply import MauActivity, StepAction, TripProgress, TripStep
from cell_twin.sim.mau import ACTIVITIES
from cell_twin.sim.timeline import Track
from mau_fleet.driver.battery import DRAINING, Gauge
from mau_fleet.driver.driver import LINGER
from mau_fleet.driver.kinematics import Leg, duration_of, legs_along
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger import OpenTrip
from mau_fleet.traffic.lane_graph import Dynamics

# An enum's members are slow to look up, and a simulated year has half a million steps.
_MOVE, _CHARGE, _UNLOAD_FULL = StepAction.MOVE, StepAction.CHARGE, StepAction.UNLOAD_FULL
_UNLOAD_EMPTY = StepAction.UNLOAD_EMPTY
_IDLE, _MOVING, _HANDLING = MauActivity.IDLE, MauActivity.MOVING, MauActivity.HANDLING


class _Drive(NamedTuple):
    seconds: float
    metres: float
    heading: float
    legs: list[Leg]


class LoneMau:
    """Does what `SimulatedMau` does, but wakes only where the fleet may decide something."""

    def __init__(self, fleet: Fleet, mau: Mau, gauge: Gauge | None, track: Track) -> None:
        self.id = mau.id
        self.track = track
        self.stranded = False
        self._fleet = fleet
        self._mau = mau
        self._gauge = gauge
        self._handling_time = fleet.floor.handling_time
        self._drive = cache(self._plan_drive)
        self._place = mau.id  # During a move, this is already its goal.
        self._heading = fleet.floor.pose_at(mau.id).heading
        self._trip: OpenTrip | None = None
        self._activity = _IDLE
        self._began = 0.0
        self._ends = math.inf
        self._moving: _Drive | None = None
        self._odometer = 0.0

    def advance(self, now: float) -> None:
        """Do what is due, and tell the fleet."""
        fleet, trip, due = self._fleet, self._trip, now + 1e-7
        done = trip.done if trip else 0
        while self._ends <= due and not self.stranded:
            time = self._ends
            if trip:
                done += 1
                if done < len(trip.steps):
                    self._begin(time, trip.steps[done])
                    continue
                fleet.report(time, TripProgress(trip.id, done))
                fleet.reservations.hold_place(self.id, self._place)
                trip = self._trip = None
                self._enter(time, _IDLE, LINGER)
            elif self._place != self.id:
                fleet.reservations.hold_place(self.id, self.id)
                self._begin(time, TripStep(_MOVE, self.id, ""))
            else:
                self._enter(time, _IDLE, math.inf)
            self._start_next_trip(time)
            trip, done = self._trip, 0
        if trip and done > trip.done:
            fleet.report(self._began, TripProgress(trip.id, done))
        if self._gauge:
            self._update_battery(now)

    def follow(self, now: float) -> bool:
        """Act on the fleet's decision. Return whether that needs a further decision."""
        if self._trip and self._trip.id not in self._fleet.ledger.trips:
            self._trip = None
            self._enter(now, _IDLE, LINGER)
        if self._trip is None and self._activity is _IDLE:
            self._start_next_trip(now)
        return False

    def next_wake(self, now: float) -> float:
        """Return when it next delivers, leaves a market with room again, or is free."""
        trip, time = self._trip, self._ends
        if self.stranded or (trip is None and not self._fleet.ledger.trips):
            return math.inf
        if trip is None or trip.charges:
            return time
        place, heading, steps = self._place, self._heading, trip.steps
        before = steps[trip.done].action
        for step in steps[trip.done + 1 :]:
            if before is _UNLOAD_FULL or (before is _UNLOAD_EMPTY and step.action is _MOVE):
                break
            before = step.action
            if before is _MOVE:
                drive = self._drive(place, heading, step.place)
                time, place, heading = time + drive.seconds, step.place, drive.heading
            else:
                time += self._handling_time
        return time

    def driven(self, now: float) -> float:
        """Return the metres driven. It must have been advanced to `now`."""
        metres, elapsed = self._odometer, now - self._began
        for leg in self._moving.legs if self._moving else ():
            metres += leg.driven(max(elapsed, 0.0))
            elapsed -= leg.duration
        return metres

    def _start_next_trip(self, now: float) -> None:
        if not self.stranded and (trip := self._fleet.ledger.trip_of(self.id)):
            self._trip = trip
            self._begin(now, trip.steps[0])

    def _begin(self, time: float, step: TripStep) -> None:
        if step.action is _MOVE:
            drive = self._drive(self._place, self._heading, step.place)
            self._enter(time, _MOVING, drive.seconds, step.box)
            if not self.stranded:
                self._place = step.place
                self._heading = drive.heading
                self._moving = drive
        elif step.action is _CHARGE and self._gauge:
            self._enter(time, MauActivity.CHARGING, 0.0)
            self._ends = time + self._gauge.until_full()
        else:
            self._enter(time, _HANDLING, self._handling_time, step.box)

    def _enter(self, time: float, activity: MauActivity, seconds: float, box: str = "") -> None:
        if self._moving:
            self._odometer += self._moving.metres
            self._moving = None
        before, self._activity = self._activity, activity
        self._began = time
        self._ends = time + seconds
        if self._gauge and not (before in DRAINING and activity in DRAINING):
            self._update_battery(time)
        self.track.enter_at(time, ACTIVITIES[self._activity], None, box or None)

    def _update_battery(self, time: float) -> None:
        gauge, fleet = self._gauge, self._fleet
        if gauge:
            gauge.enter(time, self._activity)
            fleet.dispatcher.charging.read(time, self.id, gauge.level, self._activity)
            if gauge.level <= 0 and self._place not in (fleet.floor.chargers or [self.id]):
                self.stranded = True
                self._activity = _IDLE
                self.track.enter_at(time, ACTIVITIES[_IDLE], None, None)

    def _plan_drive(self, start: str, heading: float, goal: str) -> _Drive:
        floor = self._fleet.floor
        way = self._fleet.traffic.graph.quickest(start, heading, goal, Dynamics.of(self._mau))
        route = (start, *(arc.end for arc in way))
        legs = legs_along(self._mau, heading, floor.points(route))
        seconds = duration_of(legs)
        return _Drive(seconds, floor.length(route), legs[-1].end.heading if legs else heading, legs)
