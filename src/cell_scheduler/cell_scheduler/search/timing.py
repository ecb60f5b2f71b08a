"""The times of a plan, or of a dispatch rule."""

import numpy as np

from cell_scheduler.search.loops.board import FREE, RESOURCE_SLOTS, Board, new_board
from cell_scheduler.search.loops.dispatching import dispatch_all, new_queues
from cell_scheduler.search.loops.placing import place_all
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.problem import ANY, Floats, Ints, Plan, Problem, Schedule


def schedule(problem: Problem, plan: Plan, *, compiled: bool = True) -> Schedule:
    """Return when each task runs. Unless `compiled`, Numba is not imported.

    The plan is repaired first: started tasks and predecessors are moved ahead, missing tasks go
    last, a crew that a task cannot have becomes ANY, and a sequence that a full buffer blocks is
    changed.
    """
    board = _board_with(problem, plan)
    if run(place_all, problem, board, compiled=compiled):
        return _read(problem, board, feasible=True)
    plan = Plan(board.sequence, board.crew)
    dispatched = dispatch(problem, *plan, compiled=compiled)
    if dispatched.feasible:
        return dispatched
    board = _board_with(problem, Plan(_batch_by_batch(problem, plan.sequence), plan.crew))
    if run(place_all, problem, board, compiled=compiled):
        return _read(problem, board, feasible=True)
    return dispatched


def dispatch(
    problem: Problem,
    sequence: Ints,
    crew: Ints | None = None,
    *,
    preference: Floats | None = None,
    defers: Ints | None = None,
    kept: int = 0,
    compiled: bool = True,
) -> Schedule:
    """Return the schedule in which no crew waits while it could start a task.

    Of the tasks that can start, the first in `sequence` does. That may be any order of all tasks.
    Unless `crew` names one for it, it gets the first free crew with the lowest `preference`, which
    is by default the fastest. A crew that `defers` leaves a task that outlasts its shift to another
    such crew that would end it sooner. The first `kept` tasks are placed as a plan has them.
    """
    board = new_board(problem)
    rank = _places(problem, sequence)
    board.sequence[:] = np.argsort(rank, kind="stable")
    board.crew[:] = allowed_crews(problem, problem.fixed_crew if crew is None else crew)
    if preference is None:
        preference = problem.unit_time + problem.tending
    if defers is None:
        defers = np.zeros(len(preference), np.int64)
    queues = new_queues(problem, rank.astype(np.float64), np.array(preference, np.float64), defers)
    kept = max(kept, int(problem.started.sum()))
    feasible = run(dispatch_all, problem, board, queues, kept, compiled=compiled)
    return _read(problem, board, feasible=feasible)


def _board_with(problem: Problem, plan: Plan) -> Board:
    board = new_board(problem)
    place = _places(problem, plan.sequence)
    before = problem.before.items
    after = np.repeat(np.arange(len(place)), np.diff(problem.before.at))
    while (wrong := place[before] > place[after]).any():
        np.minimum.at(place, before[wrong], place[after[wrong]])
    board.sequence[:] = np.argsort(place, kind="stable")
    board.crew[:] = allowed_crews(problem, plan.crew)
    return board


def _places(problem: Problem, sequence: Ints) -> Ints:
    """Return each task's place in a sequence. Started tasks with a crew come first of all."""
    tasks = len(problem.order)
    place = np.arange(tasks) + len(sequence)
    place[sequence] = np.arange(len(sequence))
    place[problem.started] = np.where(problem.fixed_crew[problem.started] == ANY, -1, -2)
    return place


def allowed_crews(problem: Problem, crew: Ints) -> Ints:
    """Return the crews with those that their tasks cannot have left open."""
    first = problem.crews_at[problem.operation]
    end = problem.crews_at[problem.operation + 1]
    crew = np.where((first <= crew) & (crew < end), crew, np.where(end - first == 1, first, ANY))
    return np.where(problem.fixed_crew == ANY, crew, problem.fixed_crew)


def _batch_by_batch(problem: Problem, sequence: Ints) -> Ints:
    """Return a sequence that finishes one batch after another, first those that hold places."""
    _, batch = np.unique(problem.batch, return_inverse=True)
    waiting = ~problem.started[problem.before.items]
    after = np.repeat(np.arange(len(batch)), np.diff(problem.before.at))
    held = problem.frees[problem.operation] - np.bincount(after, waiting, len(batch))
    holds = np.bincount(batch, held * (problem.buffer[problem.operation] >= 0)) > 0
    left = np.where(holds, np.bincount(batch), len(batch) + 1)
    first = np.full(len(holds), len(batch))
    np.minimum.at(first, batch[sequence], np.arange(len(batch)))
    return np.lexsort((first[batch], left[batch]))


def _read(problem: Problem, board: Board, *, feasible: bool) -> Schedule:
    finish = np.zeros(len(problem.due))
    np.maximum.at(finish, problem.order, board.end)
    free = board.state[FREE : RESOURCE_SLOTS * len(problem.free) : RESOURCE_SLOTS]
    plan = Plan(board.sequence, board.first_crew)
    return Schedule(plan, board.start, board.end, board.last_crew, finish, free, feasible)
