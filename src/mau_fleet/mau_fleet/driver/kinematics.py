"""The kinematic floor: a MAU turns on the spot, then speeds up, cruises and brakes."""

import math
from collections.abc import Sequence

from cell_model.plant.floor import Floor, Mau
from cell_model.plant.geometry import Point, Pose, bearing, gap, step, turn
from mau_fleet.driver.legs import Arrival, LegVehicle, corners
from mau_fleet.driver.vehicle import Failure

_WALL = Failure("a wall is in the way", obstructed=True)

_SAME_WAY = 0.2  # Radians.
_SAME_PLACE = 1e-6  # Metres.

_PASSING_MARGIN = 1e-3
"""Seconds after which a MAU is past a point, whatever the rounding."""

SETTLING_TIME = 0.5
"""Seconds that Nav2 loses on each leg, in planning and in creeping up to its goal, in Gazebo."""


class Leg:
    """One turn and one straight drive, from rest to rest."""

    def __init__(self, mau: Mau, start: Pose, goal: Point) -> None:
        self._acceleration = mau.acceleration
        self._start = start
        self._length = math.dist(start.point, goal)
        heading = bearing(start.point, goal) if self._length > _SAME_PLACE else start.heading
        self.end = Pose(*goal, heading)
        self._turn = turn(start.heading, heading)
        self._turn_time = abs(self._turn) / mau.turn_rate
        self._top_speed = min(mau.speed, math.sqrt(self._length * mau.acceleration))
        self._ramp_time = self._top_speed / mau.acceleration
        self._drive_time = self._length / (self._top_speed or 1.0) + self._ramp_time
        self.duration = self._turn_time + self._drive_time + SETTLING_TIME

    def pose(self, elapsed: float) -> Pose:
        """Return the pose at some seconds into the leg."""
        if elapsed >= self._turn_time + self._drive_time:
            return self.end
        if elapsed < self._turn_time:
            turned = self._turn * elapsed / self._turn_time
            return Pose(*self._start.point, turn(0.0, self._start.heading + turned))
        driven = self._driven(elapsed - self._turn_time)
        return Pose(*step(self._start.point, self.end.heading, driven), self.end.heading)

    def driven(self, elapsed: float) -> float:
        """Return the metres covered at some seconds into the leg."""
        return math.dist(self._start.point, self.pose(elapsed).point)

    def speed(self, elapsed: float) -> float:
        """Return the metres a second at some seconds into the leg."""
        driving = elapsed - self._turn_time
        ramp = min(driving, self._drive_time - driving) * self._acceleration
        return max(0.0, min(ramp, self._top_speed))

    def time_to(self, point: Point) -> float:
        """Return the seconds until the MAU is as far from its start as a point, or arrives."""
        metres = math.dist(self._start.point, point)
        ramp = self._top_speed * self._ramp_time / 2
        if metres >= self._length - _SAME_PLACE:
            return self.duration
        if metres < ramp:
            driving = math.sqrt(2 * metres / self._acceleration)
        elif metres > self._length - ramp:
            driving = self._drive_time - math.sqrt(2 * (self._length - metres) / self._acceleration)
        else:
            driving = metres / self._top_speed + self._ramp_time / 2
        return self._turn_time + driving

    def _driven(self, elapsed: float) -> float:
        left = self._drive_time - elapsed
        if elapsed < self._ramp_time:
            return self._acceleration * elapsed**2 / 2
        if left < self._ramp_time:
            return self._length - self._acceleration * left**2 / 2
        return self._top_speed * (elapsed - self._ramp_time / 2)


def legs_along(mau: Mau, heading: float, path: Sequence[Point]) -> list[Leg]:
    """Return the legs from rest at a path's start, facing some way, to its end."""
    legs, pose = [], Pose(*path[0], heading)
    for corner in corners(path) if len(path) > 1 else ():
        legs.append(Leg(mau, pose, path[corner]))
        pose = legs[-1].end
    return legs


def duration_of(legs: Sequence[Leg]) -> float:
    """Return the seconds that legs take, one after the other."""
    # From Python 3.12 `sum` rounds differently, which would break ties between trips another way.
    seconds = 0.0
    for leg in legs:
        seconds += leg.duration
    return seconds


class KinematicVehicle(LegVehicle):
    """Moves a MAU by arithmetic alone. Only one of `walls` makes it fail."""

    def __init__(
        self, floor: Floor, mau: Mau, start: Pose, walls: Sequence[Sequence[Point]] = ()
    ) -> None:
        super().__init__(floor, mau)
        self._mau = mau
        self._walls = walls
        self._arrival = Arrival()
        self._motion = Leg(mau, start, start.point)
        self._began = self._odometer = 0.0

    def pose(self, now: float) -> Pose:
        return self._motion.pose(now - self._began)

    def go_to(self, now: float, goal: Point) -> None:
        """Start a leg from where the MAU is, without a stop if that is its direction."""
        self._odometer = self.driven(now)
        start = self.pose(now)
        blocked = any(gap([start.point, goal], wall) < self._mau.radius / 2 for wall in self._walls)
        self._arrival = Arrival(_WALL if blocked else None)
        speed = self._motion.speed(now - self._began)
        run_up = speed**2 / self._mau.acceleration / 2
        heading = bearing(start.point, goal)
        ahead = abs(turn(start.heading, heading)) < _SAME_WAY
        self._began = now
        if speed and ahead and not blocked and math.dist(start.point, goal) >= run_up:
            # A flying start is the rest of a leg that began from rest, further back.
            start = Pose(*step(start.point, heading, -run_up), heading)
            self._began -= speed / self._mau.acceleration
            self._odometer -= run_up
        self._motion = Leg(self._mau, start, start.point if blocked else goal)

    def arrival(self, now: float) -> Arrival | None:
        """Return an arrival once the leg's time is over."""
        return self._arrival if now - self._began >= self._motion.duration else None

    def brake(self, now: float) -> None:
        """Stand still at once."""
        self.go_to(now, self.pose(now).point)

    def driven(self, now: float) -> float:
        """Return the metres driven in all."""
        return self._odometer + self._motion.driven(now - self._began)

    def next_wake(self, now: float) -> float:
        """Return when the MAU has next passed a place, has arrived, or has handled its load."""
        if self._handling or self.arrival(now):
            return super().next_wake(now)
        ahead = self._floor.points(self._leg()[1:])
        passes = (self._began + self._motion.time_to(point) + _PASSING_MARGIN for point in ahead)
        return min([self._began + self._motion.duration, *(time for time in passes if time > now)])
