"""The annealer's random changes to a plan.

A change moves the task at one place back, a later one forward, or both. Each drags along the tasks
of its batch that it must, so that the sequence keeps the precedences. It may change their crews.
"""

from typing import NamedTuple

import numpy as np

from cell_scheduler.search.loops.board import Board
from cell_scheduler.search.loops.chance import draw
from cell_scheduler.search.problem import ANY, NONE, Ints, Problem

_FORWARD, _STAYS, _BACK = -1, 0, 1
_LOW, _HIGH, _ONE, _ONE_CREW, _OTHER, _OTHER_CREW, _NOTES = range(7)


class Moves(NamedTuple):
    """The window in which tasks may move, and what it takes to undo the last change."""

    first: int
    size: int
    near: int
    """How many places count as close by."""
    whole: bool
    """Whether adjacent tasks of a batch always move together, and not just mostly."""
    lead: Ints
    generator: Ints
    goes: Ints
    """By task: where the change in hand takes it."""
    old: Ints
    """The sequence before the change, where it differs."""
    notes: Ints


def new_moves(problem: Problem, lead: Ints, size: int, generator: Ints, *, whole: bool) -> Moves:
    """Return the moves of the first `size` tasks, but for those that have started."""
    return Moves(
        first=int(problem.started.sum()),
        size=size,
        near=min(size, 5 * len(problem.free)),
        whole=whole,
        lead=lead,
        generator=generator,
        goes=np.zeros(len(problem.order), np.int64),
        old=np.zeros(size, np.int64),
        notes=np.zeros(_NOTES, np.int64),
    )


def change(p: Problem, b: Board, m: Moves, low: int) -> bool:
    """Change the plan from a place on, and return whether it may differ."""
    reach = m.size - low - 1
    high = low + min(reach, 1 + draw(m.generator, reach if draw(m.generator, 2) else m.near))
    if m.whole or draw(m.generator, 4):
        while high + 1 < m.size and _same_batch(p, b, high, high + 1):
            high += 1
    kind = draw(m.generator, 8)
    backward = draw(m.generator, 2) == 1
    # The kinds: 0 and 1 move a task, 2 also gives it another crew, and 6 does only that.
    # 3 swaps two tasks, 4 and 5 also swap their leads, and 7 does only that.
    if kind == 2 and not backward:
        one = _flexible(p, b, m, high, -1, low)
    else:
        one = _flexible(p, b, m, low, 1, high)
    m.notes[_LOW] = m.notes[_HIGH] = low
    m.notes[_ONE] = m.notes[_OTHER] = one
    m.notes[_ONE_CREW] = m.notes[_OTHER_CREW] = b.crew[one]
    changed = False
    if kind == 2 or kind == 6:
        changed = _give_to_another(p, b, m, one)
    elif kind == 4 or kind == 5 or kind == 7:
        changed = _swap_leads(p, b, m, one, low, high)
    if kind < 6 and high > low:
        swapping = kind >= 3
        changed |= _reorder(p, b, m, low, high, swapping or backward, swapping or not backward)
    return changed


def undo(b: Board, m: Moves) -> None:
    """Take the last change back."""
    b.crew[m.notes[_OTHER]] = m.notes[_OTHER_CREW]
    b.crew[m.notes[_ONE]] = m.notes[_ONE_CREW]
    for at in range(m.notes[_LOW], m.notes[_HIGH]):
        b.sequence[at] = m.old[at]


def _same_batch(p: Problem, b: Board, at: int, other: int) -> bool:
    return bool(p.batch[b.sequence[at]] == p.batch[b.sequence[other]])


def _choices(p: Problem, b: Board, task: int) -> int:
    """Return how many crews a task may have. One that is left to ANY stays so."""
    if p.fixed_crew[task] != ANY or b.crew[task] == ANY:
        return 1
    return int(p.crews_at[p.operation[task] + 1] - p.crews_at[p.operation[task]])


def _flexible(p: Problem, b: Board, m: Moves, at: int, step: int, stop: int) -> int:
    """Return the task at a place or one of its batch beside it, if possible one with a choice."""
    task: int = b.sequence[at]
    seen = 0
    while True:
        if _choices(p, b, b.sequence[at]) > 1:
            seen += 1
            if draw(m.generator, seen) == 0:
                task = b.sequence[at]
        if at == stop or not _same_batch(p, b, at, at + step):
            return task
        at += step


def _give_to_another(p: Problem, b: Board, m: Moves, task: int) -> bool:
    choices = _choices(p, b, task)
    if choices == 1:
        return False
    first = p.crews_at[p.operation[task]]
    b.crew[task] = first + (b.crew[task] - first + 1 + draw(m.generator, choices - 1)) % choices
    return True


def crew_led_by(p: Problem, lead: Ints, generator: Ints, task: int, resource: int) -> int:
    """Return any crew that a task may have with a resource as its lead, or NONE."""
    found = NONE
    if p.fixed_crew[task] == ANY:
        seen = 0
        for crew in range(p.crews_at[p.operation[task]], p.crews_at[p.operation[task] + 1]):
            if lead[crew] == resource:
                seen += 1
                if seen == 1 or draw(generator, seen) == 0:
                    found = crew
    return found


def _swap_leads(p: Problem, b: Board, m: Moves, one: int, low: int, high: int) -> bool:
    """Swap the leads of a task and of one of the batch at `high`, if they can."""
    if b.crew[one] == ANY:
        return False
    for at in range(high, low, -1):
        other = b.sequence[at]
        if not _same_batch(p, b, at, high):
            break
        if b.crew[other] == ANY or m.lead[b.crew[other]] == m.lead[b.crew[one]]:
            continue
        for_one = crew_led_by(p, m.lead, m.generator, one, m.lead[b.crew[other]])
        for_other = crew_led_by(p, m.lead, m.generator, other, m.lead[b.crew[one]])
        if for_one != NONE and for_other != NONE:
            m.notes[_OTHER] = other
            m.notes[_OTHER_CREW] = b.crew[other]
            b.crew[one] = for_one
            b.crew[other] = for_other
            return True
    return False


def _reorder(p: Problem, b: Board, m: Moves, low: int, high: int, back: bool, ahead: bool) -> bool:
    """Move the task at `low` back to `high`, that at `high` ahead to `low`, or both."""
    one = b.sequence[low]
    other = b.sequence[high]
    forward = backward = 0
    if ahead:
        m.goes[other] = _FORWARD
        for at in range(high, low - 1, -1):
            task = b.sequence[at]
            if m.goes[task] == _FORWARD:
                forward += 1
                for item in range(p.before.at[task], p.before.at[task + 1]):
                    m.goes[p.before.items[item]] = _FORWARD
    if back and m.goes[one] == _STAYS:
        m.goes[one] = _BACK
        backward = 1
        for at in range(low + 1, high + 1):
            task = b.sequence[at]
            if p.batch[task] == p.batch[one] and _follows_moved(p, m, task):
                m.goes[task] = _BACK
                backward += 1
    m.notes[_HIGH] = high + 1
    for at in range(low, high + 1):
        m.old[at] = b.sequence[at]
    front = low
    middle = low + forward
    rear = high + 1 - backward
    for at in range(low, high + 1):
        task = m.old[at]
        if m.goes[task] == _FORWARD:
            b.sequence[front] = task
            front += 1
            for item in range(p.before.at[task], p.before.at[task + 1]):
                m.goes[p.before.items[item]] = _STAYS
        elif m.goes[task] == _BACK:
            b.sequence[rear] = task
            rear += 1
        else:
            b.sequence[middle] = task
            middle += 1
        m.goes[task] = _STAYS
    return max(forward, backward) <= high - low


def _follows_moved(p: Problem, m: Moves, task: int) -> bool:
    for item in range(p.before.at[task], p.before.at[task + 1]):
        if m.goes[p.before.items[item]] == _BACK:
            return True
    return False
