"""Getting one MAU to a place, over the lanes that the fleet grants it."""

import math
import uuid
from collections.abc import Iterable
from itertools import pairwise

from cell_model.plant.floor import MAU_RADIUS, Floor, Route
from cell_model.plant.geometry import Point, bearing, gap
from cell_model.state.supply import Lane, MauActivity, Reservation
from mau_fleet.driver.kinematics import corners
from mau_fleet.driver.navigator import LANE_TOLERANCE, Arrival, Navigator

DOCK_TOLERANCE = 0.15
"""Metres from a place within which a MAU counts as being there."""

_BRAKING_TIME = 1.0

_OBSTACLE_WAIT = 3.0
"""Seconds that a MAU gives whatever is in its way to move."""


class NavigationError(Exception):
    """The MAU did not get to a place. With `reported_success`, the navigator said it did."""

    def __init__(self, message: str, *, reported_success: bool = False) -> None:
        super().__init__(message)
        self.reported_success = reported_success


class LaneFollower:
    """Asks for lanes, drives them leg by leg, and checks where it has ended up.

    It names its `goal` until it has the lanes to it, and takes a new `ticket` only while it stands
    at a place. One that was stopped between two places keeps its ticket, and so its lanes, until
    it is back at the one behind it.

    At an obstacle it waits, and tries again one lane at a time. Then it reports that lane as
    `blocked`, backs out and asks anew. It fails only if it is stopped on the same lane again.
    """

    def __init__(self, floor: Floor, navigator: Navigator, held: Reservation, now: float) -> None:
        self._floor = floor
        self._navigator = navigator
        self.goal: str | None = None
        self.blocked: str | None = None
        self._route: Route = ()
        """From `place` to the end of its lanes. `place` alone is the way back to it."""
        self._target: str | None = None
        """Where the leg under way ends."""
        self._extended = False
        self._wary_until: str | None = None
        self._found_blocked: set[Route] = set()
        self._leg_start = point = navigator.pose(now).point
        self._stands_until = now
        on_held_lanes = gap([point], floor.points(held.places)) < MAU_RADIUS
        self.ticket = held.ticket if on_held_lanes else None
        self.place = _last_reached(floor, point, held.places if on_held_lanes else ())

    @property
    def activity(self) -> MauActivity:
        """Whether the MAU is driving, waiting for lanes, or neither."""
        if self._route:
            return MauActivity.MOVING
        return MauActivity.WAITING if self.goal else MauActivity.IDLE

    def take(self, reservation: Reservation) -> None:
        """Accept the lanes that the fleet grants, if they answer the open request."""
        if self.goal and reservation.ticket == self.ticket and self.place in reservation.places:
            ahead = reservation.places[reservation.places.index(self.place) :]
            if len(ahead) > max(len(self._route), 1):
                self._route = ahead
                self.blocked = None

    def go(self, now: float, destination: str) -> bool:
        """Work towards a place, and return whether the MAU is there. Raises NavigationError.

        Lanes that were granted are driven to their end, also if the destination has changed.
        """
        if now < self._stands_until:
            return False
        if self._route:
            self._drive(now)
        if self._route or now < self._stands_until:
            wants_more = len(self._route) > 1 and self._route[-1] != destination
            self.goal = destination if wants_more else None
        elif self._distance_to(now, self.place) > DOCK_TOLERANCE and not self.goal:
            self._route = (self.place,)
            self._drive(now)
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
        self._brake(now)
        self._route = ()
        self._wary_until = None

    def pause(self, now: float) -> None:
        """Stop where the MAU is, and keep the rest of its route for the next `go`."""
        if self._target:
            self._note_places_passed(now)
        if self._route or self.goal:
            self._brake(now)

    def leads_over(self, lanes: Iterable[Lane]) -> bool:
        """Return whether the route has any of these lanes."""
        ahead = set(map(frozenset, pairwise(self._route)))
        return any(frozenset((lane.start, lane.end)) in ahead for lane in lanes)

    def next_wake(self, now: float) -> float:
        """Return when the MAU has next braked, arrived, or passed a place and so freed a lane."""
        if now < self._stands_until:
            return self._stands_until
        return self._navigator.next_wake(now, self._floor.points(self._leg()[1:]))

    def _brake(self, now: float, seconds: float = _BRAKING_TIME) -> None:
        self._navigator.halt(now)
        if self._route:
            self._stands_until = now + seconds
        elif self.goal:
            self.ticket = None
        self.goal = self._target = None

    def _distance_to(self, now: float, place: str) -> float:
        return math.dist(self._navigator.pose(now).point, self._floor.places[place])

    def _leg(self) -> Route:
        return self._route[: self._route.index(self._target) + 1] if self._target else ()

    def _drive(self, now: float) -> None:
        """Drive on along the route, which is empty once its end is reached."""
        if self._target:
            self._note_places_passed(now)
            if arrival := self._navigator.arrival(now) or self._straying(now):
                self._end_leg(now, self._target, arrival)
        if not self._route or now < self._stands_until:
            return
        last = 1 if self._wary_until else corners(self._floor.points(self._route))[0]
        target = self._route[min(last, len(self._route) - 1)]
        if target != self._target:
            self._extended = self._target is not None
            self._target = target
            self._leg_start = self._navigator.pose(now).point
            self._navigator.go_to(now, self._floor.places[target])

    def _straying(self, now: float) -> Arrival | None:
        lanes = self._floor.points(self._leg())
        line = lanes if len(lanes) > 1 else [self._leg_start, *lanes]
        if gap([self._navigator.pose(now).point], line) > LANE_TOLERANCE:
            return Arrival("it left its lane", obstructed=True)
        return None

    def _end_leg(self, now: float, target: str, arrival: Arrival) -> None:
        offset = self._distance_to(now, target)
        if not arrival.failure and offset <= DOCK_TOLERANCE:
            self._reach(target)
            self._target = None
            if len(self._route) == 1:
                self._route = ()
        elif not arrival.failure and self._extended:
            # The navigator had just arrived where the leg used to end.
            self._target = None
        elif not (arrival.obstructed and self._meet_obstacle(now, target)):
            self.halt(now)
            reason = arrival.failure or f"it stopped {offset:.2f} m away"
            raise NavigationError(
                f"could not reach {target}: {reason}", reported_success=not arrival.failure
            )

    def _meet_obstacle(self, now: float, target: str) -> bool:
        """Wait, or report the lane and give up the route. Return False if that has not helped."""
        lane = self._route[:2]
        if len(lane) < 2:
            return False
        known = lane in self._found_blocked
        if not known and not self._wary_until:
            self._wary_until = target
            self._brake(now, _OBSTACLE_WAIT)
            return True
        self.blocked = lane[1]
        self._found_blocked.add(lane)
        self.halt(now)
        return not known

    def _note_places_passed(self, now: float) -> None:
        point = self._navigator.pose(now).point
        for behind, place in pairwise(self._leg()[:-1]):
            start, end = self._floor.points((behind, place))
            if math.cos(bearing(end, point) - bearing(start, end)) < 0:
                return
            self._reach(place)

    def _reach(self, place: str) -> None:
        self.place = place
        self._route = self._route[self._route.index(place) :]
        if place == self._wary_until:
            self._wary_until = None


def _last_reached(floor: Floor, point: Point, held: Route) -> str:
    """Return the place at a point, else the one behind it on held lanes, else the nearest."""
    nearest = min(held or floor.places, key=lambda place: math.dist(point, floor.places[place]))
    if len(held) < 2 or math.dist(point, floor.places[nearest]) <= DOCK_TOLERANCE:
        return nearest
    return min(pairwise(held), key=lambda ends: gap([point], floor.points(ends)))[0]
