"""The arm that plays its script through ros2_control, and watches what its joints really do."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from cell_model.plant.arms import Gripper
from cell_model.state.status import Check
from cell_runtime.host import Host
from cell_runtime.storage.work_count import WorkCount
from cobot_sim.control.controllers import Controllers, Ending, Goal
from cobot_sim.control.joint_watch import JointWatch
from cobot_sim.control.own_stop import OwnStop
from cobot_sim.control.poses import ArmPoses
from cobot_sim.control.script import Command, Grip, MoveTo, Script, Stay, Steps
from cobot_sim.jobs import Job
from cobot_sim.models import Joint
from cobot_sim.motions import Milestone, Phase
from cobot_sim.moves import fastest

_STALL = 5.0
"""Seconds, of wall time and of cell time, for which a goal may leave the joints standing."""

_THERE = 0.002
_ARRIVED = 0.05
"""Radians or metres from a pose: within which no move is needed, and within which one must end."""

_HOLDS_FROM = 0.05
_OPEN_FROM = 0.95
"""Shares of the gripper's travel. Between them, one that was told to close has a part."""

_RETRY = 1.0


class ControlledArm:
    """An `Arm` that sends one goal at a time, each from the joints as they are measured.

    A move has no time limit, so a speed slider does no harm. The arm stops for good, until a
    resume, if a goal fails or the joints stand still in a move.
    """

    next_wake = math.inf

    def __init__(
        self,
        host: Host,
        controllers: Controllers,
        joints: Sequence[Joint],
        gripper: Gripper,
        poses: ArmPoses,
        count: WorkCount,
        own_stop: OwnStop,
    ) -> None:
        self.time = 0.0
        self._host = host
        self._controllers = controllers
        self._joints = joints
        self._gripper = gripper
        self._poses = poses
        self._own_stop = own_stop
        self.watch = JointWatch(host, controllers, [joint.name for joint in joints])
        self._script = Script(poses, count, lambda: self.watch.positions)
        self._job: Job | None = None
        self._began = 0.0
        self._misses = self._gives_up = self._is_halted = self._has_worked = False
        self._duty: Phase | None = None
        """The phase of what it has to do, also while it may not move."""
        self._steps: Steps | None = None
        self._command: Command | None = None
        self._goal: Goal | None = None
        self._sent_at = (0.0, -math.inf)
        self._is_braking = False
        self._is_open = False
        self._rejection: str | None = None

    @property
    def phase(self) -> Phase | None:
        if self._is_braking:
            return Phase.STOPPING
        return None if self.halted else self._duty

    @property
    def halted(self) -> bool:
        return self._is_halted or self._own_stop.reason is not None

    @property
    def travel(self) -> int:
        return self.watch.travel

    def checks(self) -> tuple[Check, ...]:
        """Return what the arm needs in order to work, and what has been heard of each."""
        return (self._own_stop.check(), *self._needs())

    def pick(self, job: Job, *, misses: bool = False) -> None:
        self._job = job
        self._began = self.time
        self._misses = misses
        self._gives_up = False
        self._duty = Phase.REACHING

    def stop(self) -> None:
        self._gives_up = True
        if self._job and not self._script.is_releasing:
            self._job = None
            self._duty = Phase.STOPPING
            self._interrupt()

    def halt(self) -> None:
        self._is_halted = True
        self._interrupt()

    def resume(self) -> None:
        self._is_halted = False

    def run_until(self, now: float) -> Iterator[Milestone | None]:
        self.time = now
        self.watch.look()
        if self._gives_up:
            self.stop()  # A release that it was waiting for is void once another order has begun.
        if self._is_braking:
            if not self._has_braked():
                return
            yield None
        answer = self._outcome() if self._command else False
        if answer is None or self._duty is None or self.halted:
            return
        if self._steps is None and not self._begin_script():
            return
        yield from self._go_on(answer)

    def _needs(self) -> Iterator[Check]:
        yield from self._controllers.checks()
        yield self.watch.check()
        yield self._poses.check()
        # It lapses, so that the cell sends work again and the controller is asked again.
        if self._rejection and self._host.wall - self._sent_at[1] < _STALL:
            yield Check("controllers", False, self._rejection)

    def _begin_script(self) -> bool:
        needs = (*self._controllers.checks(), self.watch.check(), self._poses.check())
        too_soon = self._rejection and self._host.wall - self._sent_at[1] < _RETRY
        if too_soon or not all(check.passed for check in needs):
            return False
        if not (self._has_worked or self.watch.is_at_rest):
            return False  # An earlier process may have left it in a move.
        self._poses.align(self.watch.positions)
        if self._job:
            self._steps = self._script.unit(
                self._job, self._began, misses=self._misses, ends=lambda: self._gives_up
            )
        else:
            self._steps = self._script.wind_down(self._duty or Phase.STOPPING)
        self._command = None
        return True

    def _go_on(self, answer: bool) -> Iterator[Milestone | None]:
        """Take the script's next command that needs sending, or its end."""
        assert self._steps
        milestone = None
        with suppress(StopIteration):
            step = self._steps.send(answer) if self._command else next(self._steps)
            while not isinstance(step, Milestone):
                if self._send(step):
                    return
                step = self._steps.send(False)
            milestone = step
        is_over = self._job is None or milestone is Milestone.MISS
        self._steps = self._command = self._job = None
        # A released unit is stored before anything else happens, and then the arm rises.
        self._duty = None if is_over else Phase.PLACING if milestone else Phase.STOPPING
        yield milestone

    def _send(self, command: Command) -> bool:
        """Send a command, and return whether there was any need to."""
        if isinstance(command, MoveTo):
            if math.dist(self.watch.positions, command.angles) < _THERE:
                return False
            move = fastest(self.watch.positions, command.angles, self._joints)
            self._goal = self._controllers.move([joint.name for joint in self._joints], move)
        elif isinstance(command, Grip):
            if self._is_open and not command.closes:
                return False
            self._is_open = False
            gripper = self._gripper
            self._goal = self._controllers.grip(gripper.closed if command.closes else gripper.open)
        self._command = command
        self._duty = command.phase
        self._sent_at = (self.time, self._host.wall)
        return True

    def _outcome(self) -> bool | None:
        """Return the answer to the command in hand, or None if there is none to go on with."""
        command = self._command
        if isinstance(command, Stay):
            return False if self.time >= command.until else None
        assert self._goal
        assert command
        ending = self._goal.ending()
        if ending is None:
            self._stop_if_stalled("its joints stand still in a move, as in a protective stop")
        elif ending.failure:
            self._fail(ending)
        elif isinstance(command, Grip):
            return self._gripped(command, self._gripper.opening(ending.position))
        elif math.dist(self.watch.positions, command.angles) < _ARRIVED:
            self._note_success()
            return False
        else:
            # A controller without tolerances succeeds when the time is up, wherever the arm is.
            self._stop_if_stalled("its joints have not reached the end of the move")
        return None

    def _gripped(self, command: Grip, opening: float) -> bool | None:
        self._note_success()
        if command.closes:
            return _HOLDS_FROM < opening < _OPEN_FROM
        if opening < _OPEN_FROM:
            self._fail(Ending("its gripper does not open"))
            return None
        self._is_open = True
        return False

    def _note_success(self) -> None:
        self._goal = self._rejection = None
        self._has_worked = True

    def _stop_if_stalled(self, reason: str) -> None:
        if self.watch.has_stood(_STALL, since=self._sent_at):
            is_gripper = isinstance(self._command, Grip)
            self._fail(Ending("its gripper does not answer" if is_gripper else reason))

    def _fail(self, ending: Ending) -> None:
        if ending.rejected and not self._has_worked:
            self._rejection = ending.failure  # The controllers may still be coming up.
        else:
            self._own_stop.begin(ending.failure or "")
        self._interrupt()

    def _interrupt(self) -> None:
        """Drop the script. A gripper is left to its goal, so that it drops nothing."""
        if self._goal and isinstance(self._command, MoveTo):
            self._goal.cancel()
            self._is_braking = True
        elif not self._is_braking:
            self._goal = None
        self._steps = self._command = None
        self._is_open = False  # Whoever frees the arm may close its gripper.

    def _has_braked(self) -> bool:
        has_ended = self._goal is None or self._goal.ending() is not None
        if (has_ended and self.watch.is_at_rest) or self.watch.has_stood(_STALL, self._sent_at):
            self._is_braking = False
            self._goal = None
        return not self._is_braking
