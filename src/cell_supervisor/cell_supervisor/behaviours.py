"""The kinds of leaf that the tree is made of. A tick only looks and asks; it never waits."""

import math
from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from cell_model.state.goals import GoalError
from cell_model.state.status import Mode
from cell_runtime.actions import SentGoal
from cell_supervisor.blackboard import SILENCE
from cell_supervisor.jobs import DeviceJob

_ASK_AGAIN = 30.0
"""Wall seconds without news after which a goal that has no time limit is sent again."""


class Question(Behaviour):
    """Succeeds if the answer is yes."""

    def __init__(self, name: str, answer: Callable[[], bool]) -> None:
        super().__init__(name)
        self._answer = answer

    def update(self) -> Status:
        """Ask."""
        return Status.SUCCESS if self._answer() else Status.FAILURE


class Do(Behaviour):
    """Does something that is over within the tick."""

    def __init__(self, name: str, action: Callable[[], None]) -> None:
        super().__init__(name)
        self._action = action

    def update(self) -> Status:
        """Act."""
        self._action()
        return Status.SUCCESS


class ExecuteGoal(Behaviour):
    """Sends a job's goal once and runs until it ends. An interruption cancels it.

    If the job changes meanwhile, a new goal takes over, so that the device need not stop.
    A failure, a time-out and a restart of the device each use up one of the job's attempts.
    """

    def __init__(self, name: str, job: DeviceJob) -> None:
        super().__init__(name)
        self.job = job
        self._goal: SentGoal | None = None
        self._winding_down: SentGoal | None = None
        """The goal that was last cancelled, if it had not ended when the next was sent."""
        self._sent_for: str | None = None
        self._sent_to_run: str | None = None
        self._news: object = None
        self._news_time = 0.0
        self._news_wall = 0.0

    def update(self) -> Status:
        """Send the goal if it is not sent yet, and see how it is going."""
        job = self.job
        if self._sent_for != job.id:
            self._drop_goal()
        if self._goal is None or job.goal_is_outdated() or self._may_be_lost(self._goal):
            if self._winding_down and self._winding_down.result:
                self._winding_down = None
            job.busy_with = None
            self._goal = job.send()
            self._sent_for = job.id
            self._sent_to_run = job.cell.run_of(job.device)
            self._news = None
        job.hear(self._goal)
        result = self._goal.result
        if result is None and job.cell.run_of(job.device) != self._sent_to_run:
            job.note_restart()
        elif result is None:
            if (trouble := self._trouble(self._goal)) is None:
                return Status.RUNNING
            job.fail(trouble)
        elif result.error is GoalError.NONE:
            job.refusal = None
            return Status.SUCCESS
        elif result.error in (GoalError.COUNT_UNKNOWN, GoalError.HANDLING_UNKNOWN):
            job.ask_for_count(result)
        elif result.error in (GoalError.BUSY, GoalError.UNAVAILABLE):
            job.note_refusal(result.message.rstrip(".") or "it is busy")
            job.busy_with = self._winding_down
        else:
            job.fail(result.message.rstrip(".") or f"{job.device} gave up")
        return Status.FAILURE

    def terminate(self, new_status: Status) -> None:
        """Cancel the goal unless it has ended."""
        self._drop_goal()

    def _drop_goal(self) -> None:
        if self._goal and not self._goal.result:
            self._goal.cancel()
            self._winding_down = self._goal
        self._goal = None

    def _may_be_lost(self, goal: SentGoal) -> bool:
        """No time-out would reveal a lost result, so a new goal asks. That costs no attempt."""
        phase = goal.feedback.phase if goal.feedback else ""
        no_news = (goal.accepted, goal.feedback) == self._news and not goal.result
        waited = self.job.cell.wall - self._news_wall
        return no_news and waited > _ASK_AGAIN and math.isinf(self.job.expected_time(phase))

    def _trouble(self, goal: SentGoal) -> str | None:
        cell, device = self.job.cell, self.job.device
        news = (goal.accepted, goal.feedback)
        phase = goal.feedback.phase if goal.feedback else ""
        # While a vital node is lost, the device may be waiting for it.
        excused = cell.mode is Mode.FAULT or self.job.is_held_up(phase)
        if news != self._news or excused or not self._news_time:
            self._news = news
            self._news_time = cell.now
            self._news_wall = cell.wall
        # At a high speed a moment's lag of a process is many seconds of cell time.
        if cell.wall - self._news_wall < SILENCE:
            return None
        if not goal.accepted:
            return f"{device} did not answer"
        limit = cell.plant.supervision.limit(self.job.expected_time(phase))
        if cell.now - self._news_time > limit:
            return f"{device} made no progress for {limit:.0f} s"
        return None
