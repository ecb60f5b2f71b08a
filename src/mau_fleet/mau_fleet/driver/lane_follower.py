"""Getting one MAU to a place, over the lanes that the fleet grants it."""

import math
import uuid
from collections.abc import Iterable
from itertools import pairwise

from cell_model.plant.floor import MAU_RADIUS, Floor
from cell_model.plant.geometry import gap
from cell_model.state.supply import Lane, MauActivity, Reservation
from mau_fleet.driver.kinematics import corners
from mau_fleet.driver.navigator import Arrival, Navigator

DOCK_TOLERANCE = 0.15
"""Metres from a place within which a MAU counts as being there."""

_LANE_TOLERANCE = 0.3
"""Metres from its leg at which a MAU is stopped, whatever its navigator reports."""

_BRAKING_TIME = 1.0


class NavigationError(Exception):
    """The MAU did not get to a place. With `reported_success`, the navigator said it did."""

    def __init__(self, message: str, *, reported_success: bool = False) -> None:
        super().__init__(message)
        self.reported_success = reported_success


class LaneFollower:
    """Asks for lanes, drives them leg by leg, and checks where it has ended up.

    It asks only while it stands at a place. A MAU that was stopped between two places keeps its
    ticket, and so its lanes, until it is back at the one behind it.
    """

    def __init__(self, floor: Floor, navigator: Navigator, held: Reservation, now: float) -> None:
        self._floor = floor
        self._navigator = navigator
        self.goal: str | None = None
        self._route: tuple[str, ...] = ()
        self._leg_end: int | None = None
        self._leg_start = point = navigator.pose(now).point
        self._braking_ends = now
        on_held_lanes = gap([point], floor.points(held.places)) < MAU_RADIUS
        self.ticket = held.ticket if on_held_lanes else None
        self.place = min(
            held.places if on_held_lanes else floor.places,
            key=lambda place: math.dist(point, floor.places[place]),
        )

    @property
    def activity(self) -> MauActivity:
        """Whether the MAU is driving, waiting for lanes, or neither."""
        if self._route:
            return MauActivity.MOVING
        return MauActivity.WAITING if self.goal else MauActivity.IDLE

    def take(self, reservation: Reservation) -> None:
        """Accept the lanes that the fleet grants, if they answer the open request."""
        if self.goal and reservation.ticket == self.ticket:
            self._route = reservation.places
            self.goal = None

    def go(self, now: float, destination: str) -> bool:
        """Work towards a place, and return whether the MAU is there. Raises NavigationError.

        Lanes that were granted are driven to their end, also if the destination has changed.
        """
        if now < self._braking_ends or (self._route and not self._drive(now)):
            return False
        if self._distance_to(now, self.place) > DOCK_TOLERANCE and not self.goal:
            self._route = (self.place,)
            self._drive(now)
        elif self.place == destination:
            self.goal = self.ticket = None
            return True
        elif self.goal != destination:
            self.goal = destination
            self.ticket = uuid.uuid4().hex
        return False

    def halt(self, now: float) -> None:
        """Stop where the MAU is, and give up its route and any open request."""
        self._brake(now)
        self._route = ()

    def pause(self, now: float) -> None:
        """Stop where the MAU is, and keep the rest of its route for the next `go`."""
        if self._leg_end is not None:
            self._note_places_passed(now, self._route[: self._leg_end + 1])
            self._route = self._route[self._route.index(self.place) :]
        if self._route or self.goal:
            self._brake(now)

    def leads_over(self, lanes: Iterable[Lane]) -> bool:
        """Return whether the route has any of these lanes."""
        ahead = set(map(frozenset, pairwise(self._route)))
        return any(frozenset((lane.start, lane.end)) in ahead for lane in lanes)

    def _brake(self, now: float) -> None:
        self._navigator.halt(now)
        if self._route:
            self._braking_ends = now + _BRAKING_TIME
        self._leg_end = None
        if self.goal:
            self.goal = self.ticket = None

    def next_wake(self, now: float) -> float:
        """Return when the MAU has next braked, arrived, or passed a place and so freed a lane."""
        if now < self._braking_ends:
            return self._braking_ends
        return self._navigator.next_wake(now, self._floor.points(self._route[1:]))

    def _distance_to(self, now: float, place: str) -> float:
        return math.dist(self._navigator.pose(now).point, self._floor.places[place])

    def _drive(self, now: float) -> bool:
        """Drive on along the route, and return whether its end is reached."""
        if self._leg_end is not None:
            arrival = self._navigator.arrival(now)
            self._note_places_passed(now, self._route[: self._leg_end + 1])
            target = self._route[self._leg_end]
            leg = [self._leg_start, self._floor.places[target]]
            if gap([self._navigator.pose(now).point], leg) > _LANE_TOLERANCE and not arrival:
                arrival = Arrival("it left its lane")
            if arrival is None:
                return False
            offset = self._distance_to(now, target)
            if arrival.failure or offset > DOCK_TOLERANCE:
                self.halt(now)
                reason = arrival.failure or f"it stopped {offset:.2f} m away"
                raise NavigationError(
                    f"could not reach {target}: {reason}", reported_success=not arrival.failure
                )
            self.place = target
            self._route = self._route[self._leg_end :]
            self._leg_end = None
            if len(self._route) == 1:
                self._route = ()
                return True
        self._leg_end = corners(self._floor.points(self._route))[0]
        self._leg_start = self._navigator.pose(now).point
        self._navigator.go_to(now, self._floor.places[self._route[self._leg_end]])
        return False

    def _note_places_passed(self, now: float, leg: tuple[str, ...]) -> None:
        start = self._floor.places[leg[0]]
        driven = math.dist(start, self._navigator.pose(now).point)
        for place in leg[leg.index(self.place) + 1 : -1]:
            if driven >= math.dist(start, self._floor.places[place]):
                self.place = place
