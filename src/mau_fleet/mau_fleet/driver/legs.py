"""The vehicles that the cell steers itself, from each corner of a route to the next."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cell_model.plant.floor import DOCK_TOLERANCE, Floor, Mau, Route
from cell_model.plant.geometry import Point, Pose, bearing, gap, turn
from cell_model.state.status import Check, first_failure
from cell_model.state.supply import TripStep
from mau_fleet.driver.vehicle import Failure, Progress

LEAST_TURN = 0.02
"""Radians between two lanes up to which a MAU drives on without a stop."""

_SWERVE = 0.15
"""Metres beyond its tolerance by which a MAU may leave its lane before it is stopped."""


class Arrival(NamedTuple):
    """The end of a leg, with the failure if it has ended early."""

    failure: Failure | None = None


def corners(path: Sequence[Point]) -> list[int]:
    """Return the indices of the points where a MAU must stop: each turn, and the end."""
    headings = [bearing(a, b) for a, b in pairwise(path)]
    turns = (abs(turn(a, b)) > LEAST_TURN for a, b in pairwise(headings))
    return [index for index, turning in enumerate(turns, start=1) if turning] + [len(path) - 1]


class LegVehicle(ABC):
    """A `Vehicle` that drives straight legs, and checks where each has ended.

    It handles a load by waiting out the floor's `handling_time`.
    """

    turns_back = True

    def __init__(self, floor: Floor, mau: Mau, *, is_real: bool = False) -> None:
        self.is_real = is_real
        self._floor = floor
        self._tolerance = mau.tolerance if is_real else DOCK_TOLERANCE
        self._lane_tolerance = self._tolerance + _SWERVE
        self._route: Route = ()
        self._target: str | None = None
        """Where the leg under way ends."""
        self._leg_start = mau.home
        self._extended = False
        self._handling: tuple[TripStep, float] | None = None
        """The step that is being waited out, and when it ends."""

    @abstractmethod
    def pose(self, now: float) -> Pose:
        """Return where the MAU is on the floor."""

    @abstractmethod
    def go_to(self, now: float, goal: Point) -> None:
        """Start to drive to a point. A drive under way in that direction goes on to it."""

    @abstractmethod
    def arrival(self, now: float) -> Arrival | None:
        """Return how the last drive ended, or None while it goes on."""

    @abstractmethod
    def brake(self, now: float) -> None:
        """Stop the wheels."""

    @property
    def is_settling(self) -> bool:
        return False

    @property
    def is_handling(self) -> bool:
        return False

    def poll(self) -> None:
        return None

    def checks(self) -> tuple[Check, ...]:
        return ()

    def problem(self) -> str | None:
        return first_failure(self.checks())

    def is_at(self, now: float, place: str) -> bool:
        return self._distance_to(now, place) <= self._tolerance

    def follow(self, now: float, route: Route, horizon: Route) -> Progress:
        self._handling = None
        passed = route.index(self._route[0]) if self._route else 0
        self._route = route[passed:]
        if self._target:
            self._note_places_passed(now)
            arrival = self.arrival(now) or self._straying(now)
            if arrival and (ending := self._end_leg(now, self._target, arrival)):
                return ending
        target = self._route[corners(self._floor.points(self._route))[0]]
        if target != self._target:
            self._extended = self._target is not None
            self._target = target
            self._leg_start = self.pose(now).point
            self.go_to(now, self._floor.places[target])
        return Progress(self._route[0])

    def handle(self, now: float, step: TripStep) -> bool:
        if self._handling is None or self._handling[0] != step:
            self._handling = (step, now + self._floor.handling_time)
        if now < self._handling[1]:
            return False
        self._handling = None
        return True

    def charge(self, now: float, place: str) -> None:
        self._handling = None

    def stop(self, now: float) -> None:
        self.brake(now)
        self._route = ()
        self._target = self._handling = None

    def pause(self, now: float) -> None:
        if self._target:
            self._note_places_passed(now)
            self.brake(now)
        self._target = self._handling = None

    def resume(self) -> None:
        return None

    def next_wake(self, now: float) -> float:
        return self._handling[1] if self._handling and self._handling[1] > now else math.inf

    def _leg(self) -> Route:
        return self._route[: self._route.index(self._target) + 1] if self._target else ()

    def _distance_to(self, now: float, place: str) -> float:
        return math.dist(self.pose(now).point, self._floor.places[place])

    def _straying(self, now: float) -> Arrival | None:
        lanes = self._floor.points(self._leg())
        line = lanes if len(lanes) > 1 else [self._leg_start, *lanes]
        if gap([self.pose(now).point], line) > self._lane_tolerance:
            return Arrival(Failure("it left its lane", obstructed=True))
        return None

    def _end_leg(self, now: float, target: str, arrival: Arrival) -> Progress | None:
        """Return how the route has ended, or None if it goes on."""
        self._target = None
        if arrival.failure:
            return Progress(self._route[0], failure=arrival.failure)
        if (offset := self._distance_to(now, target)) <= self._tolerance:
            self._reach(target)
            if len(self._route) == 1:
                self._route = ()
                return Progress(target, arrived=True)
        # With a leg that was extended, it had just arrived where that used to end.
        elif not self._extended:
            missed = Failure(f"it stopped {offset:.2f} m away", missed=True)
            return Progress(self._route[0], failure=missed)
        return None

    def _note_places_passed(self, now: float) -> None:
        point = self.pose(now).point
        for behind, place in pairwise(self._leg()[:-1]):
            start, end = self._floor.points((behind, place))
            if math.cos(bearing(end, point) - bearing(start, end)) < 0:
                return
            self._reach(place)

    def _reach(self, place: str) -> None:
        self._route = self._route[self._route.index(place) :]
