"""The rules of the PickAndPlace action: which goal the arm works for, and how each one ends."""

from cell_model.errors import quote
from cell_model.plant.plant import Plant
from cell_model.state.goals import Feedback, GoalError, PickGoal, Result
from cobot_sim.arm import Arm
from cobot_sim.grasps import EMPTY_GRIPPER, Grasps
from cobot_sim.jobs import Jobs
from cobot_sim.motions import Milestone, Phase

Report = Feedback | Result

_ENDINGS = {
    GoalError.NONE: "The kit is on the tray.",
    GoalError.GRASP_FAILED: f"{EMPTY_GRIPPER}.",
    GoalError.CANCELLED: "The goal was cancelled.",
    GoalError.SUPERSEDED: "A later goal for this order took over.",
}


class Picker:
    """Works one goal at a time with one arm.

    `take` and `cancel` act at the time of the last `advance`. Before the first, nothing moves.
    """

    def __init__(self, plant: Plant, cobot: str, grasps: Grasps, arm: Arm) -> None:
        self._jobs = Jobs(plant, cobot)
        self._grasps = grasps
        self.arm = arm
        self._knows_time = False
        self._goal: PickGoal | None = None
        self._ending: GoalError | None = None  # How the goal will end once the arm is at rest.
        self._order: str | None = None
        self._picked = 0
        self._last_feedback: Feedback | None = None
        self._lifting = False
        """A unit counts from its release, and is reported once the arm has risen from it."""

    @property
    def idle(self) -> bool:
        """Whether there is no goal and the arm is at rest."""
        return self._goal is None and self.arm.phase is None

    @property
    def count(self) -> tuple[str, int] | None:
        """The order that the arm last worked on, and its units that are set down."""
        return None if self._order is None else (self._order, self._picked)

    def use_plant(self, plant: Plant, cobot: str) -> None:
        """Take the bins, trays and times of the next units from an edited plant."""
        self._jobs = Jobs(plant, cobot)
        if self._goal and self._jobs.problem_with(self._goal) and not self._ending:
            self._wind_down(GoalError.CANCELLED)

    def answer_at_once(self, goal: PickGoal) -> Result | None:
        """Return the result of a goal that is refused or needs no time. `take` any other."""
        picked = self._count_for(goal)
        if problem := self._jobs.problem_with(goal):
            return Result(GoalError.INVALID_GOAL, picked, problem)
        working = self._goal and self._ending not in {GoalError.NONE, GoalError.CANCELLED}
        if working and goal.order != self._order:
            message = f"The arm is picking order {quote(self._order)}. Wait, or cancel that goal."
            return Result(GoalError.BUSY, picked, message)
        if self.idle and picked >= goal.quantity:
            if goal.order == self._order:
                self._picked = picked
            return Result(GoalError.NONE, picked, _ENDINGS[GoalError.NONE])
        return None

    def take(self, goal: PickGoal) -> Result | None:
        """Work for this goal from now on. Return the result of the one that it displaces."""
        displaced = None
        if self._goal:
            gave_way = self._ending if goal.order != self._order else None
            displaced = self._finish(gave_way or GoalError.SUPERSEDED)
        self._picked = self._count_for(goal)
        self._lifting = self._lifting and goal.order == self._order
        self._goal = goal
        self._order = goal.order
        if self._picked >= goal.quantity:
            self._wind_down(GoalError.NONE)
        self._pick_if_free()
        return displaced

    def cancel(self) -> Result | None:
        """Give up the goal in hand. Return its result if the arm is at rest already."""
        if self._goal is None:
            return None
        self._wind_down(GoalError.CANCELLED)
        return None if self.arm.phase else self._finish(GoalError.CANCELLED)

    def set_halted(self, halted: bool) -> None:
        """Halt the arm or let it go on. A goal waits through a halt, and can be cancelled in it."""
        if halted:
            self.arm.halt()
        else:
            self.arm.resume()

    def advance(self, now: float) -> list[Report]:
        """Move on to `now`. Return every count, the present phase and the result, as they came."""
        if not self._knows_time:
            self._knows_time = True
            self.arm.time = now
        reports = self._carry_on()
        for milestone in self.arm.run_until(now):
            if milestone is Milestone.MISS:
                self._grasps.note_miss()
                self._ending = GoalError.GRASP_FAILED
            elif milestone is Milestone.RELEASE:
                self._count_unit()
            elif self._lifting and not self.arm.phase and not self.arm.halted:
                self._lifting = False
                reports += self._feedback(Phase.PLACING)
            reports += self._carry_on()
        if self._goal and self.arm.phase and self._may_report(self._goal):
            reports += self._feedback(self.arm.phase)
        return reports

    def _may_report(self, goal: PickGoal) -> bool:
        """The full count is news only in the result. A slow arm must still show that it moves."""
        tells_no_full_count = self._lifting or goal.picked >= goal.quantity
        return self._picked < goal.quantity or (self.arm.travel > 0 and tells_no_full_count)

    def _count_for(self, goal: PickGoal) -> int:
        return max(goal.picked, self._picked) if goal.order == self._order else goal.picked

    def _wind_down(self, ending: GoalError) -> None:
        self._ending = ending
        self.arm.stop()

    def _pick_if_free(self) -> None:
        free = self._knows_time and not self.arm.phase and not self.arm.halted
        if self._goal and free and not self._ending:
            job = self._jobs.job_for(self._goal)
            misses = job.leads and not self._grasps.hits_ahead(self._goal.order, self._picked)
            self.arm.pick(job, misses=misses)

    def _carry_on(self) -> list[Report]:
        self._pick_if_free()
        return [self._finish(self._ending)] if self._ending and not self.arm.phase else []

    def _count_unit(self) -> None:
        self._picked += 1
        self._lifting = True
        if self._goal and self._picked >= self._goal.quantity:
            self._ending = GoalError.NONE

    def _feedback(self, phase: Phase) -> list[Report]:
        feedback = Feedback(self._picked - self._lifting, phase.value, travel=self.arm.travel)
        if feedback == self._last_feedback:
            return []
        self._last_feedback = feedback
        return [feedback]

    def _finish(self, error: GoalError) -> Result:
        self._goal = self._ending = self._last_feedback = None
        return Result(error, self._picked, _ENDINGS[error])
