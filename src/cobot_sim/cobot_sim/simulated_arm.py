"""The simulated arm: it plays one motion after another and says where it is."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cell_model.plant.plant import Plant
from cobot_sim import motions
from cobot_sim.grasps import MISS_SHARE
from cobot_sim.jobs import Job
from cobot_sim.layout import SHARED_BUFFER, Layout, Route
from cobot_sim.motions import Milestone, Phase, Step
from cobot_sim.moves import JointState

_ROUNDING = 6e-7
"""Seconds by which a step may end early, since a wake-up is set in whole microseconds."""


@dataclass(frozen=True)
class Motion:
    """A unit or a wind-down as planned, from its start in cell time."""

    start: float
    steps: tuple[Step, ...]

    @property
    def duration(self) -> float:
        """Seconds from start to rest."""
        return motions.duration(self.steps)

    def state(self, elapsed: float) -> JointState:
        """Return the joints at some seconds after the start."""
        for step in self.steps:
            if elapsed < step.move.duration:
                return step.move.state(elapsed)
            elapsed -= step.move.duration
        return JointState.at_rest(self.steps[-1].move.end)

    def samples(self, interval: float) -> Iterator[tuple[float, JointState]]:
        """Yield seconds since the start with the joints then, at most `interval` apart."""
        duration = self.duration
        count = math.ceil(duration / interval)
        for index in range(count):
            elapsed = duration * index / count
            yield elapsed, self.state(elapsed)
        yield duration, JointState.at_rest(self.steps[-1].move.end)


class SimulatedArm:
    """An `Arm` that starts at rest above a route's tray, and gathers a whole kit in one go."""

    travel = 0

    def __init__(self, route: Route) -> None:
        self.time = 0.0
        self.motion: Motion | None = None
        """The latest plan, which stays here once it has been played."""
        self._route = route
        self._posture = motions.empty_handed(route.tray.above)
        self._steps: deque[Step] = deque()
        self._step_start = 0.0
        self._put_off: tuple[Step, ...] | None = None
        """While the arm is halted, the steps that it has left to play."""

    @property
    def halted(self) -> bool:
        """Whether the arm must stay where it has braked."""
        return self._put_off is not None

    @property
    def phase(self) -> Phase | None:
        """What the arm is doing, or None at rest."""
        return self._steps[0].phase if self._steps else None

    @property
    def state(self) -> JointState:
        """The joints now."""
        if not self._steps:
            return JointState.at_rest(self._posture)
        return self._steps[0].move.state(self.time - self._step_start)

    @property
    def held_parts(self) -> tuple[str, ...]:
        """The kinds of part in the gripper, in the order in which they were taken."""
        steps = self._steps or self._put_off
        held = steps[0].held if steps else ()
        return tuple(part for spot in held for part in spot.parts)

    @property
    def next_wake(self) -> float:
        """When the motion under way ends."""
        motion = self.motion
        return round(motion.start + motion.duration, 6) if motion and self.phase else math.inf

    def pick(self, job: Job, *, misses: bool = False) -> None:
        """Start an attempt at a unit, from rest."""
        self._route = job.route
        if misses:
            self._play(motions.miss(self._posture, job.route, job.seconds * MISS_SHARE))
        else:
            self._play(motions.unit(self._posture, job.route, job.seconds))

    def stop(self) -> None:
        """Give up the unit in hand, if any. A halted arm puts its parts back when it resumes."""
        if self._put_off and any(step.milestone for step in self._put_off):
            step = self._put_off[0]
            at_rest = JointState.at_rest(step.move.start)
            self._put_off = motions.wind_down(at_rest, self._route, step.held, step.inside)
        elif any(step.milestone for step in self._steps):
            step = self._steps[0]
            self._play(motions.wind_down(self.state, self._route, step.held, step.inside))

    def halt(self) -> None:
        """Brake as hard as the joints allow, and stay there with whatever is in the gripper."""
        if self.halted:
            return
        self._put_off = ()
        if self._steps:
            step, *later = self._steps
            brake, rest = motions.interrupted(
                step, self.time - self._step_start, self._route.joints
            )
            self._put_off = (rest, *later)
            self._play((brake,))

    def resume(self) -> None:
        """Go on from where a halt has stopped the arm."""
        steps = self._put_off
        self._put_off = None
        if steps and self._steps:
            elapsed = self.time - self._step_start
            braking = motions.interrupted(self._steps[0], elapsed, self._route.joints)[0]
            steps = (braking, *steps)
        if steps:
            self._play(steps)

    def run_until(self, now: float) -> Iterator[Milestone | None]:
        """Move on to `now`, yielding each step's milestone with `time` at its exact end.

        What the caller starts at a yield therefore follows without a gap, however coarse the
        clock is.
        """
        if now < self.time and self._steps and self.motion:
            # A clock that restarts must not leave the arm waiting for the old time.
            self._step_start += now - self.time
            self.motion = replace(self.motion, start=self.motion.start + now - self.time)
        while self._steps:
            end = self._step_start + self._steps[0].move.duration
            if end > now + _ROUNDING:
                break
            step = self._steps.popleft()
            self.time = self._step_start = end
            self._posture = step.move.end
            yield step.milestone
        self.time = now

    def _play(self, steps: tuple[Step, ...]) -> None:
        self.motion = Motion(self.time, steps)
        self._steps = deque(steps)
        self._step_start = self.time


def simulated_arm(plant: Plant, cobot: str) -> SimulatedArm:
    """Return a cobot's arm, at rest above its shared buffer."""
    return SimulatedArm(Layout(plant, cobot).visit(SHARED_BUFFER))
