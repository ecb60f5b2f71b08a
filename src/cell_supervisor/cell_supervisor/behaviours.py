"""The kinds of leaf that the tree is made of. A tick only looks and asks; it never waits."""

from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from cell_model.state.status import Mode
from cell_supervisor.blackboard import SILENCE, Goal
from cell_supervisor.jobs import DeviceJob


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
    """Sends an errand's goal once and runs until it ends. An interruption cancels it.

    If the errand changes meanwhile, a new goal takes over, so that the device need not stop.

    A failure, a time-out and a restart of the device each use up one of the errand's attempts.
    """

    def __init__(self, name: str, errand: DeviceJob) -> None:
        super().__init__(name)
        self._errand = errand
        self._goal: Goal | None = None
        self._job: str | None = None
        self._run: str | None = None
        self._news: object = None
        self._news_at = (0.0, 0.0)

    def update(self) -> Status:
        """Send the goal if it is not sent yet, and see how it is going."""
        errand = self._errand
        if self._job != errand.job:
            self._drop_goal()
        if self._goal is None or errand.goal_is_outdated():
            self._goal, self._job = errand.send(), errand.job
            self._run, self._news = errand.cell.run_of(errand.device), None
        goal = self._goal
        errand.advance_to(goal.count)
        if goal.count_lost:
            errand.ask_for_count()
            return Status.FAILURE
        if failure := goal.failure if goal.ended else self._trouble(goal):
            errand.note_failure(None if goal.turned_away else failure)
            return Status.FAILURE
        return Status.SUCCESS if goal.ended else Status.RUNNING

    def terminate(self, new_status: Status) -> None:
        """Cancel the goal unless it has ended."""
        self._drop_goal()

    def _drop_goal(self) -> None:
        if self._goal and not self._goal.ended:
            self._goal.cancel()
        self._goal = None

    def _trouble(self, goal: Goal) -> str | None:
        cell, device = self._errand.cell, self._errand.device
        if cell.run_of(device) != self._run:
            return f"{device} restarted"
        news = (goal.accepted, goal.count, goal.phase, goal.place)
        # While a vital node is lost, the device may be waiting for it.
        if news != self._news or cell.mode is Mode.FAULT or not self._news_at[0]:
            self._news, self._news_at = news, (cell.now, cell.wall)
        # At a high speed a moment's lag of a process is many seconds of cell time.
        if cell.wall - self._news_at[1] < SILENCE:
            return None
        if not goal.accepted:
            return f"{device} did not answer"
        limit = cell.plant.supervision.limit(self._errand.expected(goal))
        if cell.now - self._news_at[0] > limit:
            return f"{device} made no progress for {limit:.0f} s"
        return None
