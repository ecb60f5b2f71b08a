"""The rules of the RunMachine action: which goal a machine runs for, and how each one ends."""

import math
from collections import deque

from cell_model.errors import quote, suggest
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.goals import DOWN, RUNNING, Feedback, GoalError, MachineGoal, Result

_ROUNDING = 6e-7
"""Seconds by which a phase may end early, since a wake-up is set in whole microseconds."""

_ENDINGS = {
    GoalError.NONE: "The units have run.",
    GoalError.CANCELLED: "The goal was cancelled.",
    GoalError.SUPERSEDED: "A later goal for this task took over.",
}


class Machine:
    """Runs one goal at a time. A unit that is interrupted goes on from where it stood.

    `take` and `cancel` act at the time of the last `advance`.
    """

    def __init__(self, plant: Plant, name: str, truth: Simulation) -> None:
        self._plant = plant
        self._name = name
        self._truth = truth
        self._goal: MachineGoal | None = None
        self._task: str | None = None
        self._done = 0
        self._time = 0.0
        self._phases: deque[tuple[str, float]] = deque()
        """What is left of the unit in hand at `_time`: each run and repair, with its seconds."""

    @property
    def count(self) -> tuple[str, int] | None:
        """The task that it last worked on, and its finished units."""
        return None if self._task is None else (self._task, self._done)

    @property
    def next_wake(self) -> float:
        """When the present run or repair ends."""
        if self._goal is None or not self._phases:
            return math.inf
        return round(self._time + self._phases[0][1], 6)

    def use_plant(self, plant: Plant) -> Result | None:
        """Go by an edited plant. Return the result of a goal in hand that it has no place for."""
        self._plant = plant
        return self.cancel() if self._goal and self._problem_with(self._goal) else None

    def refusal(self, goal: MachineGoal) -> Result | None:
        """Return the result of a goal that cannot be taken."""
        if problem := self._problem_with(goal):
            return Result(GoalError.INVALID_GOAL, goal.done, problem)
        if self._goal and goal.task != self._task:
            message = f"The machine is running {quote(self._task)}. Wait, or cancel that goal."
            return Result(GoalError.BUSY, goal.done, message)
        return None

    def take(self, goal: MachineGoal) -> Result | None:
        """Run for this goal from now on. Return the result of the one that it displaces."""
        displaced = self._finish(GoalError.SUPERSEDED) if self._goal else None
        if goal.task != self._task or goal.done > self._done:
            self._task = goal.task
            self._done = goal.done
            self._phases.clear()
        self._goal = goal
        return displaced

    def cancel(self) -> Result | None:
        """Stop at once, and return the result of the goal in hand."""
        return self._finish(GoalError.CANCELLED) if self._goal else None

    def advance(self, now: float) -> Feedback | Result | None:
        """Run on to `now`. Return how the goal in hand stands, or how it has ended."""
        left = max(0.0, now - self._time)
        self._time = now
        if (goal := self._goal) is None:
            return None
        while self._done < goal.quantity:
            if not self._phases:
                self._phases.extend(self._next_unit(goal))
            phase, seconds = self._phases.popleft()
            if seconds > left + _ROUNDING:
                self._phases.appendleft((phase, seconds - left))
                return Feedback(self._done, phase)
            left -= seconds
            if not self._phases:
                self._done += 1
        return self._finish(GoalError.NONE)

    def _next_unit(self, goal: MachineGoal) -> list[tuple[str, float]]:
        operation = self._plant.product[goal.product].operation[goal.operation]
        seconds = operation.modes[goal.mode].time
        phases = []
        ran = 0.0
        for at, repair in self._truth.breakdowns(self._name, goal.task, self._done + 1, seconds):
            phases += [(RUNNING, at - ran), (DOWN, repair)]
            ran = at
        return [*phases, (RUNNING, seconds - ran)]

    def _problem_with(self, goal: MachineGoal) -> str | None:
        products = self._plant.product
        if goal.product not in products:
            return f"There is no product {quote(goal.product)}. {suggest(goal.product, products)}"
        operations = products[goal.product].operation
        if goal.operation not in operations:
            fix = suggest(goal.operation, operations)
            return f"{quote(goal.product)} has no operation {quote(goal.operation)}. {fix}"
        if not 0 <= goal.mode < (modes := len(operations[goal.operation].modes)):
            return f"{quote(goal.operation)} has no mode {goal.mode}. Give 0 to {modes - 1}."
        return None

    def _finish(self, error: GoalError) -> Result:
        self._goal = None
        return Result(error, self._done, _ENDINGS[error])
