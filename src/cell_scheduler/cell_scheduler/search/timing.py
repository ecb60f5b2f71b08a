"""The times of a plan, or of a dispatch rule."""

from cell_scheduler.search.problem import Ints, Plan, Problem, Schedule


def schedule(problem: Problem, plan: Plan, *, compiled: bool = True) -> Schedule:
    """Return when each task runs. Unless `compiled`, Numba is not imported.

    The plan is repaired first: started tasks and predecessors are moved ahead, a crew that a task
    cannot have becomes ANY, and a sequence that a full buffer blocks is changed.
    """
    raise NotImplementedError


def dispatch(problem: Problem, sequence: Ints, *, compiled: bool = True) -> Schedule:
    """Return the schedule in which no crew waits while it could start a task.

    Of the tasks that can start, the first in `sequence` does. That may be any order of all tasks.
    """
    raise NotImplementedError
