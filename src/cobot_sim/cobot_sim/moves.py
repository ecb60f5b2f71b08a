"""Straight moves in joint space, with a trapezoid of speed inside every joint's limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cobot_sim.models import Joint

Posture = tuple[float, ...]
"""The position of each joint."""


@dataclass(frozen=True)
class JointState:
    """The position and the velocity of each joint."""

    positions: Posture
    velocities: tuple[float, ...]

    @classmethod
    def at_rest(cls, positions: Posture) -> "JointState":
        """Return the joints standing still."""
        return cls(positions, (0.0,) * len(positions))


@dataclass(frozen=True)
class Move:
    """A move that ends at rest. It spends these seconds speeding up, cruising and slowing down."""

    start: Posture
    end: Posture
    speeding: float = 0.0
    cruising: float = 0.0
    slowing: float = 0.0

    @property
    def duration(self) -> float:
        """Seconds from start to end."""
        return self.speeding + self.cruising + self.slowing

    def stretched(self, factor: float) -> "Move":
        """Return the same path, taking `factor` times as long."""
        times = (self.speeding * factor, self.cruising * factor, self.slowing * factor)
        return Move(self.start, self.end, *times)

    def state(self, elapsed: float) -> JointState:
        """Return the joints at some seconds after the start."""
        elapsed = max(elapsed, 0.0)
        left = self.duration - elapsed
        if left <= 0:
            return JointState.at_rest(self.end)
        rate = 1 / (self.cruising + (self.speeding + self.slowing) / 2)
        if elapsed < self.speeding:
            rate *= elapsed / self.speeding
            share = rate * elapsed / 2
        elif left < self.slowing:
            rate *= left / self.slowing
            share = 1 - rate * left / 2
        else:
            share = rate * (elapsed - self.speeding / 2)
        ends = list(zip(self.start, self.end, strict=True))
        return JointState(
            tuple(a + (b - a) * share for a, b in ends), tuple((b - a) * rate for a, b in ends)
        )


def fastest(start: Posture, end: Posture, joints: Sequence[Joint]) -> Move:
    """Return the quickest move from rest to rest in which all joints keep in step."""
    distances = [(abs(b - a), joint) for a, b, joint in zip(start, end, joints, strict=True)]
    at_speed = max(distance / joint.speed for distance, joint in distances)
    ramp_squared = max(distance / joint.acceleration for distance, joint in distances)
    if at_speed**2 <= ramp_squared:
        ramp = math.sqrt(ramp_squared)
        return Move(start, end, ramp, 0.0, ramp)
    ramp = ramp_squared / at_speed
    return Move(start, end, ramp, at_speed - ramp, ramp)


def braking(state: JointState, joints: Sequence[Joint]) -> Move:
    """Return the quickest stop that keeps to the line on which the joints are moving."""
    rows = list(zip(state.positions, state.velocities, joints, strict=True))
    seconds = max(abs(velocity) / joint.acceleration for _, velocity, joint in rows)
    end = tuple(position + velocity * seconds / 2 for position, velocity, _ in rows)
    return Move(state.positions, end, slowing=seconds)
