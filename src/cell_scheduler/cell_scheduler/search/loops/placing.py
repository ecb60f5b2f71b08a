"""Placing a task behind all that its crew has already."""

import math

from cell_scheduler.search.loops.board import FREE, RESOURCE_SLOTS, SET_UP, TENDED, UNTIL, Board
from cell_scheduler.search.loops.buffers import free_places, take_places
from cell_scheduler.search.loops.calendars import next_span, together
from cell_scheduler.search.problem import ANY, NONE, TIE, Floats, Problem


def place_all(p: Problem, b: Board) -> bool:
    """Time the board's plan, and return whether the buffers allow it."""
    copy_state(b.empty, b.state)
    feasible = True
    for task in b.sequence:
        feasible &= place(p, b, task, b.crew[task])
    return feasible


def copy_state(source: Floats, target: Floats) -> None:
    """Copy a state."""
    for at in range(len(source)):
        target[at] = source[at]


def ready_time(p: Problem, b: Board, task: int) -> float:
    """Return when a task's batch is ready for it, given the ends of its predecessors."""
    ready: float = p.release[task]
    for at in range(p.before.at[task], p.before.at[task + 1]):
        ready = max(ready, b.end[p.before.items[at]] + p.move_time[p.operation[task]])
    return ready


def free_time(p: Problem, b: Board, crew: int, time: float) -> tuple[float, float]:
    """Return when a crew is free from a time on, and until when it surely is at work then."""
    until = math.inf
    for at in range(p.members.at[crew], p.members.at[crew + 1]):
        slot = RESOURCE_SLOTS * p.members.items[at]
        time = max(time, b.state[slot + FREE])
        until = min(until, b.state[slot + UNTIL])
    return time, until


def place(p: Problem, b: Board, task: int, crew: int) -> bool:
    """Time a task, and return whether the buffers had its places."""
    operation = p.operation[task]
    ready = ready_time(p, b, task)
    needs_places = b.has_buffers and not p.started[task]
    fits = True
    if needs_places:
        ready, fits = take_places(p, b, operation, ready)
    # With ANY, each crew is tried, and then the best is booked. One call serves both.
    trying = crew == ANY
    best = p.crews_at[operation]
    least = math.inf
    if trying:
        crew = best
    while True:
        end = work(p, b, task, crew, ready, not trying)
        if not trying:
            break
        if end < least - TIE:
            best = crew
            least = end
        crew += 1
        if crew == p.crews_at[operation + 1]:
            crew = best
            trying = False
    if needs_places:
        free_places(p, b, operation, b.start[task])
    return fits


def work(p: Problem, b: Board, task: int, crew: int, ready: float, book: bool) -> float:
    """Return when a crew would end a task. If `book`, it does."""
    operation = p.operation[task]
    start, until = free_time(p, b, crew, ready)
    seconds = p.units[task] * (p.unit_time[crew] + p.tending[crew])
    if b.has_changeovers and not p.started[task]:
        seconds += _changeover(p, b, operation, crew)
    end: float = start + seconds
    last_crew = crew
    if end >= until or p.tending[crew] > 0:
        start, end, until, last_crew = _in_shifts(p, b, operation, crew, start, seconds, book)
        if p.tending[crew] > 0:
            end = max(end, _tend(p, b, crew, start, p.units[task] * p.tending[crew], book))
    if b.has_shortages:
        end = max(end, p.earliest_end[task])
        if p.units[task] > p.stock[crew]:
            end = max(end, p.refill + (p.units[task] - p.stock[crew]) * p.unit_time[crew])
    if book:
        _hold(p, b, operation, last_crew, end, until)
        b.start[task] = start
        b.end[task] = end
        b.first_crew[task] = crew
        b.last_crew[task] = last_crew
    return end


def _hold(p: Problem, b: Board, operation: int, crew: int, end: float, until: float) -> None:
    for at in range(p.members.at[crew], p.members.at[crew + 1]):
        slot = RESOURCE_SLOTS * p.members.items[at]
        b.state[slot + FREE] = end
        b.state[slot + UNTIL] = until
        b.state[slot + SET_UP] = p.set_up[operation]


def _changeover(p: Problem, b: Board, operation: int, crew: int) -> float:
    longest = 0.0
    for at in range(p.members.at[crew], p.members.at[crew + 1]):
        before = b.state[RESOURCE_SLOTS * p.members.items[at] + SET_UP]
        if before != NONE and before != p.set_up[operation]:
            longest = max(longest, changeover_from(p, operation, int(before)))
    return longest


def changeover_from(p: Problem, operation: int, set_up: int) -> float:
    """Return the seconds from another set-up to an operation's."""
    low = p.changeover_from.at[operation]
    high = p.changeover_from.at[operation + 1]
    while low < high:
        middle = (low + high) // 2
        if p.changeover_from.items[middle] == set_up:
            return float(p.changeover_times[middle])
        if p.changeover_from.items[middle] < set_up:
            low = middle + 1
        else:
            high = middle
    return float(p.changeover[operation])


def _in_shifts(
    p: Problem, b: Board, operation: int, crew: int, time: float, seconds: float, book: bool
) -> tuple[float, float, float, int]:
    """Return the start and end of work that pauses, the end of its last span, and its last crew."""
    start = math.inf
    while True:
        time, until, leaves = together(p, crew, time)
        start = min(start, time)
        if time + seconds <= until + TIE:
            return start, time + seconds, until, crew
        seconds -= until - time
        time = until
        if leaves and p.relief[crew] != NONE:
            if book:
                _hold(p, b, operation, crew, until, 0.0)
            colleagues, time = _relief(p, b, operation, crew, until)
            if p.unit_time[crew] > 0:
                seconds *= p.unit_time[colleagues] / p.unit_time[crew]
            crew = colleagues


def _relief(p: Problem, b: Board, operation: int, crew: int, time: float) -> tuple[int, float]:
    """Return the first crew that can go on with another's work after its shift, and when."""
    best = crew
    earliest = math.inf
    longest = 0.0
    for other in range(p.crews_at[operation], p.crews_at[operation + 1]):
        if p.relief[other] == p.relief[crew]:
            start, until, _ = together(p, other, free_time(p, b, other, time)[0])
            if start < earliest or (start == earliest and until > longest):
                best = other
                earliest = start
                longest = until
    return best, earliest


def _tend(p: Problem, b: Board, crew: int, start: float, seconds: float, book: bool) -> float:
    """Give a task's loading and unloading to a tender, and return the earliest end of the task.

    The tender's own work is pushed back by all of it at once. A tender with more to do than there
    is time shares it out evenly among the machines.
    """
    best = NONE
    earliest = least_busy = math.inf
    for at in range(p.tenders.at[crew], p.tenders.at[crew + 1]):
        tender = p.tenders.items[at]
        arrives = next_span(p, tender, start)[0]
        busy = max(arrives, b.state[RESOURCE_SLOTS * tender + FREE])
        if arrives < earliest or (arrives == earliest and busy < least_busy):
            best = tender
            earliest = arrives
            least_busy = busy
    if best == NONE:
        return start
    slot = RESOURCE_SLOTS * best
    through = max(b.state[slot + TENDED], start) + seconds
    if book:
        b.state[slot + TENDED] = through
        b.state[slot + FREE] = least_busy + seconds
        b.state[slot + UNTIL] = 0.0
    return float(min(through, start + seconds * b.machines[best]))
