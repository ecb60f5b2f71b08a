"""Getting one MAU to a place, over the lanes that the fleet grants it."""

import math
import uuid
from collections.abc import Callable, Iterable
from itertools import pairwise

from cell_model.plant.floor import Floor, Route
from cell_model.plant.geometry import Point, gap
from cell_model.state.goals import GoalError
from cell_model.state.supply import Lane, MauActivity, Reservation
from mau_fleet.driver.legs import corners
from mau_fleet.driver.vehicle import ASTRAY, Failure, StepError, Vehicle

_BRAKING_TIME = 1.0

_LEEWAY = 0.3
"""Metres beyond its tolerance by which a real robot may be off its lanes, and still drive back."""

_OBSTACLE_WAIT = 3.0
"""Seconds that a MAU gives whatever is in its way to move."""


class LaneFollower:
    """Asks for lanes, and releases them to the vehicle.

    It names its `goal` until it has the lanes to it, and takes a new `ticket` only while it stands
    at a place. One that was stopped between two places keeps its ticket, and so its lanes, until
    it is at one of them.

    At an obstacle it waits, and tries again one lane at a time. Then it reports that lane as
    `blocked`, backs out and asks anew. It fails only if it is stopped on the same lane again.
    """

    def __init__(
        self,
        floor: Floor,
        vehicle: Vehicle,
        held: Reservation,
        now: float,
        traffic: Callable[[], Iterable[Reservation]] = tuple,
    ) -> None:
        self._floor = floor
        self._mau = next(mau for mau in floor.maus if mau.id == held.mau)
        self._traffic = traffic
        self._vehicle = vehicle
        self._held = held
        self.place = held.places[0]
        self.ticket = held.ticket
        self.goal: str | None = None
        self.blocked: str | None = None
        self._route: Route = ()
        """From `place` to the end of its lanes. `place` alone is the way back to it."""
        self._wary_until: str | None = None
        self._found_blocked: set[Route] = set()
        self._stands_until = now
        self._locate(now)

    @property
    def activity(self) -> MauActivity:
        """Whether the MAU is driving, waiting for lanes, or neither."""
        if self._route:
            return MauActivity.MOVING
        return MauActivity.WAITING if self.goal else MauActivity.IDLE

    def take(self, reservation: Reservation) -> None:
        """Accept the lanes that the fleet grants, if they answer the open request."""
        self._held = reservation
        if self.goal and reservation.ticket == self.ticket and self.place in reservation.places:
            ahead = self._lanes_ahead()
            if len(ahead) > max(len(self._route), 1):
                self._route = ahead
                self.blocked = None

    def go(self, now: float, destination: str) -> bool:
        """Work towards a place, and return whether the MAU is there. Raises StepError.

        Lanes that were granted are driven to their end, also if the destination has changed.
        """
        if now < self._stands_until or self._vehicle.is_settling:
            return False
        if self._route:
            self._drive(now, destination)
        if self._route or now < self._stands_until:
            wants_more = len(self._route) > 1 and self._route[-1] != destination
            self.goal = destination if wants_more else None
        elif not self.goal and not self._is_at_a_place(now):
            holds_lanes = self.ticket is not None and self.ticket == self._held.ticket
            goes_on = holds_lanes and not (self._vehicle.turns_back or self.blocked)
            self._route = self._lanes_ahead()[:2] if goes_on else (self.place,)
            self._drive(now, destination)
        elif self.place == destination:
            self.goal = self.ticket = None
            self._found_blocked.clear()
            return True
        elif self.goal != destination:
            self.goal = destination
            self.ticket = uuid.uuid4().hex
        return False

    def halt(self, now: float) -> None:
        """Stop where the MAU is, and give up its route and any open request."""
        self._vehicle.stop(now)
        self._stand(now, _BRAKING_TIME)
        self._route = ()
        self._wary_until = None

    def pause(self, now: float) -> None:
        """Stop where the MAU is, and keep the rest of its route for the next `go`."""
        self._vehicle.pause(now)
        self._stand(now, _BRAKING_TIME)

    def displacement(self) -> str | None:
        """Return why a real robot that is off its lanes cannot go on from where it stands."""
        floor, mau = self._floor, self._mau
        if not self._vehicle.is_real or self._vehicle.is_at(0.0, self.place):
            return None
        point = self._vehicle.pose(0.0).point
        if gap([point], floor.points(self._held.places)) < mau.tolerance + _LEEWAY:
            return None
        where = f"it is at ({point[0]:.2f}, {point[1]:.2f}), off its own lanes"
        if math.dist(point, floor.places[self._nearest(point)]) > mau.tolerance:
            return f"{where}. Drive it back to {self.place}, or to another place of the floor"
        for other in self._traffic():
            if other.mau != mau.id and gap([point], floor.points(other.places)) < floor.clearance:
                return f"{where} and in the way of {other.mau}. Drive it back to {self.place}"
        return None

    def leads_over(self, lanes: Iterable[Lane]) -> bool:
        """Return whether the route has any of these lanes."""
        ahead = set(map(frozenset, pairwise(self._route)))
        return any(frozenset((lane.start, lane.end)) in ahead for lane in lanes)

    def next_wake(self, now: float) -> float:
        """Return when the MAU has next braked, or the vehicle has news."""
        return self._stands_until if now < self._stands_until else self._vehicle.next_wake(now)

    def _stand(self, now: float, seconds: float) -> None:
        if self._route:
            self._stands_until = now + seconds
        elif self.goal:
            self.ticket = None
        self.goal = None

    def _lanes_ahead(self) -> Route:
        places = self._held.places
        return places[places.index(self.place) :] if self.place in places else (self.place,)

    def _horizon(self, route: Route, destination: str) -> Route:
        """Return the places that are planned after a route, up to the destination."""
        horizon = self._held.horizon
        if destination == route[-1] or route[-1] != self._held.places[-1]:
            return ()
        return horizon[: horizon.index(destination) + 1] if destination in horizon else ()

    def _drive(self, now: float, destination: str) -> None:
        """Drive on along the route, which is empty once its end is reached."""
        released = self._route[:2] if self._wary_until else self._route
        progress = self._vehicle.follow(now, released, self._horizon(released, destination))
        self.place = progress.place
        self._route = self._route[self._route.index(self.place) :]
        if self.place == self._wary_until:
            self._wary_until = None
        if failure := progress.failure:
            self._fail(now, failure)
        elif progress.arrived and len(self._route) == 1:
            self._route = ()
        elif progress.arrived:
            self._drive(now, destination)

    def _fail(self, now: float, failure: Failure) -> None:
        corner = self._route[corners(self._floor.points(self._route))[0]]
        if not (failure.obstructed and self._meet_obstacle(now, corner)):
            self.halt(now)
            code = GoalError.NOT_AT_DOCK if failure.missed else GoalError.NAVIGATION_FAILED
            raise StepError(code, f"could not reach {corner}: {failure.reason}")

    def _meet_obstacle(self, now: float, corner: str) -> bool:
        """Wait, or report the lane and give up the route. Return False if that has not helped."""
        lane = self._route[:2]
        if len(lane) < 2:
            return False
        known = lane in self._found_blocked
        if not known and not self._wary_until:
            self._wary_until = corner
            self._vehicle.stop(now)
            self._stand(now, _OBSTACLE_WAIT)
            return True
        self.blocked = lane[1]
        self._found_blocked.add(lane)
        self.halt(now)
        return not known

    def _is_at_a_place(self, now: float) -> bool:
        """Return whether it stands at a place, which it may have reached unseen or by hand."""
        if self._vehicle.is_at(now, self.place):
            return True
        self._locate(now)
        return self._vehicle.is_at(now, self.place)

    def _nearest(self, point: Point) -> str:
        return min(self._floor.places, key=lambda name: math.dist(point, self._floor.places[name]))

    def _locate(self, now: float) -> None:
        """Take the place that it is at, else the one behind it on its lanes, else the nearest."""
        if self.displacement():
            return
        floor, lanes, before = self._floor, self._lanes_ahead(), self.place
        point = self._vehicle.pose(now).point
        self.place = self._nearest(point)
        leeway = self._mau.tolerance + _LEEWAY if self._vehicle.is_real else ASTRAY
        if gap([point], floor.points(lanes)) < leeway and not self._vehicle.is_at(now, self.place):
            # From the last, so that at the very end of a lane it is on the next.
            stretches = reversed(list(pairwise((*lanes, lanes[-1]))))
            self.place = min(stretches, key=lambda ends: gap([point], floor.points(ends)))[0]
        if self.place not in lanes:
            self.ticket = None
        if self.place != before:
            self.blocked = None
