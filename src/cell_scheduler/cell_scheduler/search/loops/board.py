"""The planning board: the arrays in which tasks are placed, one after another."""

from typing import NamedTuple

import numpy as np

from cell_scheduler.search.problem import Floats, Ints, Problem, offsets

FREE, UNTIL, SET_UP, TENDED, RESOURCE_SLOTS = range(5)
"""A resource's part of a state: when it is free, until when it surely stays at work after that,
what it is set up for, and when it would be through with all of its loading and unloading."""

ROOM, LAST_TAKEN, FREED, BUFFER_SLOTS = range(4)
"""A buffer's part of a state: its unused places, when the last was taken, and how many have been
freed. A heap of the times at which they were freed follows."""


class Board(NamedTuple):
    """A plan and its times. It is allocated once, so that the compiled code allocates nothing."""

    sequence: Ints
    crew: Ints
    """By task, as the plan has it: it may be ANY."""
    first_crew: Ints
    last_crew: Ints
    start: Floats
    end: Floats
    state: Floats
    """All that the tasks placed so far mean for the next ones, so that one copy saves it."""
    empty: Floats
    """The state before any task is placed."""
    buffer_at: Ints
    """By buffer: where its part of a state starts."""
    machines: Ints
    """By resource: how many machines it may tend."""
    has_buffers: bool
    has_changeovers: bool
    has_shortages: bool


def new_board(problem: Problem) -> Board:
    """Return an empty board for a problem."""
    tasks = len(problem.order)
    resources = len(problem.free)
    buffer_at = RESOURCE_SLOTS * resources + offsets(BUFFER_SLOTS + problem.places)
    empty = np.zeros(buffer_at[-1])
    by_resource = empty[: buffer_at[0]].reshape(resources, RESOURCE_SLOTS)
    by_resource[:, FREE] = problem.free
    by_resource[:, SET_UP] = problem.set_up_for
    empty[buffer_at[:-1] + ROOM] = problem.room
    machines = np.zeros(resources, np.int64)
    if len(problem.tenders.items):
        tended = np.repeat(leads(problem), np.diff(problem.tenders.at))
        pairs = np.unique(problem.tenders.items * resources + tended)
        machines += np.bincount(pairs // resources, minlength=resources)
    return Board(
        sequence=np.zeros(tasks, np.int64),
        crew=np.zeros(tasks, np.int64),
        first_crew=np.zeros(tasks, np.int64),
        last_crew=np.zeros(tasks, np.int64),
        start=np.zeros(tasks),
        end=np.zeros(tasks),
        state=empty.copy(),
        empty=empty,
        buffer_at=buffer_at,
        machines=machines,
        has_buffers=len(problem.places) > 0,
        has_changeovers=bool(problem.changeover.any() or problem.changeover_times.any()),
        has_shortages=bool(problem.earliest_end.any() or problem.refill),
    )


def leads(problem: Problem) -> Ints:
    """Return each crew's lead."""
    return problem.members.items[problem.members.at[:-1]]
