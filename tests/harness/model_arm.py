"""Joints, a gripper and parts on the in-process clock, behind the arm's `Controllers`."""

import math
from collections import Counter

from cell_model.state.status import Check
from cobot_sim.control.controllers import Ending
from cobot_sim.control.node import ControlledCobotNode

TICK = 0.05


class Sent:
    def __init__(self):
        self.ended = None
        self.cancelled = False

    def ending(self):
        return self.ended

    def cancel(self):
        self.cancelled = True


class ModelArm:
    """It outlives its node. `moved` counts the parts by the spots that they went from and to.

    `spots` gives the pose down in each spot, by which it knows where its gripper is.
    """

    def __init__(self, clock, positions, spots, gripper):
        self.positions = dict(reversed(positions.items()))
        self.measured_at = dict.fromkeys(positions, (0.0, 0.0))
        self.silent = set()
        """The joints whose states no longer come."""
        self.spots = spots
        self.slider = 1.0
        self.active = True
        self.jammed = False
        """Whether a gripper that holds a part leaves the goal to open unanswered."""
        self.missing = 0
        """How many of the next grasps find no part."""
        self.holds = None
        self.moved = Counter()
        self.travelled = Counter()
        self._names = list(positions)
        self._clock = clock
        self._gripper = gripper
        self.is_closed = False
        self._move = self._grip = self._node = None
        clock.call_at(clock.tick_after(TICK), self._tick)

    def node(self, host):
        self._node = ControlledCobotNode(host, self)
        return self._node

    def checks(self):
        return (Check("trajectory", True, "served"),)

    def move(self, joints, move):
        assert move.start == tuple(self.positions[name] for name in joints)
        goal = Sent()
        if self.active:
            self._move = [goal, joints, move, 0.0]
        else:
            goal.ended = Ending("it has rejected a goal", rejected=True)
        return goal

    def grip(self, position):
        self._grip = (Sent(), position)
        return self._grip[0]

    def reset_gripper(self):
        """It works again, and has forgotten its goal."""
        self.jammed = False
        self._grip = None

    @property
    def is_moving(self):
        return self._move is not None

    @property
    def place(self):
        def is_at(pose):
            pairs = zip(self._names, pose, strict=True)
            return all(
                abs(math.remainder(self.positions[n] - at, math.tau)) < 0.01 for n, at in pairs
            )

        return next((name for name, pose in self.spots.items() if is_at(pose)), "the floor")

    def _tick(self):
        self._clock.call_at(self._clock.tick_after(TICK), self._tick)
        if self._move:
            self._move_on()
        elif self._grip:
            self._work_the_gripper()
        heard = self.positions.keys() - self.silent
        self.measured_at |= dict.fromkeys(heard, (self._clock.now, self._clock.wall))
        if self._node:
            self._node.host.call_at(self._clock.tick, self._node.step)

    def _move_on(self):
        goal, joints, move, elapsed = self._move
        self._move[3] = elapsed = elapsed + TICK * self._clock.speed * self.slider
        if goal.cancelled or not self.active:
            goal.ended = Ending("it has not finished its goal")
        else:
            for name, at in zip(joints, move.state(elapsed).positions, strict=True):
                self.travelled[name] += abs(at - self.positions[name])
                self.positions[name] = at
            goal.ended = Ending() if elapsed >= move.duration else None
        if goal.ended:
            self._move = None

    def _work_the_gripper(self):
        (goal, position), gripper = self._grip, self._gripper
        closes = position == gripper.closed
        if self.jammed and self.holds and not closes:
            return
        self._grip = None
        if closes and not self.is_closed:
            self.holds = None if self.missing else self.place
            self.missing = max(self.missing - 1, 0)
        elif self.holds and not closes:
            if self.place != self.holds:
                self.moved[self.holds, self.place] += 1
            self.holds = None
        self.is_closed = closes
        goal.ended = Ending(position=(gripper.open + position) / 2 if self.holds else position)
