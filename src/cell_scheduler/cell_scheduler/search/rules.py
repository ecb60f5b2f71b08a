"""Plans made by rule. A search cannot find these for many orders within its steps."""

from collections.abc import Iterator

import numpy as np

from cell_scheduler.search.loops.balancing import balance
from cell_scheduler.search.loops.board import leads
from cell_scheduler.search.loops.chance import new_generator
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.problem import ANY, NEVER, Floats, Ints, Plan, Problem, Schedule
from cell_scheduler.search.timing import dispatch, schedule


def by_urgency(problem: Problem) -> Ints:
    """Return the tasks by priority and due time, and then batch by batch."""
    return np.lexsort((problem.due[problem.order], -problem.priority[problem.order]))


def is_two_stage(problem: Problem) -> bool:
    """Return whether batches have two tasks at most, and nobody does both firsts and seconds."""
    if (problem.batch[2:] == problem.batch[:-2]).any():
        return False
    if len(problem.before.items) < (problem.batch[1:] == problem.batch[:-1]).sum():
        return False
    stage = np.zeros((2, len(problem.crews_at) - 1), np.bool_)
    stage[0, problem.operation[problem.before.items]] = True
    stage[1, problem.operation[np.diff(problem.before.at) > 0]] = True
    uses = np.repeat(stage, np.diff(problem.members.at[problem.crews_at]), axis=1)
    return set(problem.members.items[uses[0]]).isdisjoint(problem.members.items[uses[1]])


def schedules_by_rule(
    problem: Problem, given: Schedule, tries: int, seed: int
) -> Iterator[Schedule]:
    """Yield schedules made by several rules. `tries` is the effort of evening out the loads."""
    crew = balanced_crews(problem, tries, seed)
    work = problem.units * (problem.unit_time + problem.tending)[crew]
    firsts = np.flatnonzero(np.diff(problem.batch, prepend=problem.batch[0] - 1))
    sizes = np.diff(firsts, append=len(work))
    priority = -problem.priority[problem.order]
    has_calendars = bool(np.isfinite(problem.span_end).any() or problem.span_start.any())
    if two_stage := is_two_stage(problem):
        yield from _batch_by_batch(problem, crew, work, firsts, sizes, has_calendars=has_calendars)
    if not two_stage or len(firsts) > len(problem.due) or has_calendars or np.ptp(priority):
        # Whatever can start does: as given, the most urgent, or the batch with the most work left.
        yield dispatch(problem, *given.plan)
        yield dispatch(problem, by_urgency(problem))
        done = np.cumsum(work)
        left = np.repeat(done[firsts + sizes - 1], sizes) - done + work
        sequence = np.lexsort((-left, problem.due[problem.order], priority))
        yield dispatch(problem, sequence, crew)
        yield dispatch(problem, sequence)


def _batch_by_batch(
    problem: Problem, crew: Ints, work: Floats, firsts: Ints, sizes: Ints, *, has_calendars: bool
) -> Iterator[Schedule]:
    """Yield schedules of two stages, in which both take the batches in the same order."""
    priority = -problem.priority[problem.order]
    due = problem.due[problem.order]
    has_due_times = np.isfinite(due).any()
    started = np.logical_or.reduceat(problem.started, firsts)
    is_new = np.repeat(~started & (sizes == sizes.max()), sizes)
    release = np.repeat(np.minimum.reduceat(problem.release, firsts), sizes) * is_new
    for needed in _two_stage_keys(problem, crew, work, firsts, sizes):
        sequence = np.lexsort((np.repeat(needed, sizes), priority, release, is_new))
        yield schedule(problem, Plan(sequence, crew))
    longest = np.repeat(-work[firsts + sizes - 1], sizes)
    sequence = np.lexsort((due if has_due_times else longest, priority, release, is_new))
    if has_due_times:
        yield schedule(problem, Plan(sequence, crew))
    if has_due_times or has_calendars or release.any():
        yield schedule(problem, Plan(sequence, problem.fixed_crew))


def balanced_crews(problem: Problem, tries: int, seed: int) -> Ints:
    """Return a crew for each task, such that the resources have even loads."""
    crews = np.diff(problem.crews_at)
    by_pace = np.lexsort((problem.unit_time + problem.tending, np.repeat(range(len(crews)), crews)))
    fastest = by_pace[problem.crews_at[problem.operation]]
    crew = np.where(problem.fixed_crew == ANY, fastest, problem.fixed_crew)
    tasks = np.flatnonzero((problem.fixed_crew == ANY) & (crews[problem.operation] > 1))
    if len(tasks):
        generator = new_generator(seed)
        loads = _arrivals(problem)
        run(balance, problem, leads(problem), tasks, crew, loads, generator, tries, compiled=True)
    return crew


def _arrivals(problem: Problem) -> Floats:
    first = np.append(problem.span_start, NEVER)[problem.spans_at[:-1]]
    return np.maximum(problem.free, np.where(np.diff(problem.spans_at) > 0, first, NEVER))


def _two_stage_keys(
    problem: Problem, crew: Ints, work: Floats, firsts: Ints, sizes: Ints
) -> Iterator[Floats]:
    """Yield when each batch would be needed at its last task, for a few orders of each lead's work.

    One is Johnson's rule, against the share of the first stage that the lead's batches take. The
    other keeps equal set-ups together.
    """
    lasts = firsts + sizes - 1
    lead = leads(problem)[crew]
    last_lead = lead[lasts]
    first_work = np.where(sizes > 1, work[firsts], 0.0)
    stage = first_work.sum() / max(len(np.unique(lead[firsts[sizes > 1]])), 1)
    first_work *= stage / np.maximum(np.bincount(last_lead, first_work), 1e-9)[last_lead]
    last_work = work[lasts]
    early = first_work - first_work.max() - last_work.max() - 1
    keys = [np.where(first_work <= last_work, early, -last_work)]
    if problem.changeover.any() or problem.changeover_times.any():
        set_up = problem.set_up[problem.operation[lasts]]
        keys.append(np.where(set_up == problem.set_up_for[last_lead], -1.0, set_up))
    under_way = np.bincount(lead, work * problem.started, len(problem.free))
    arrival = _arrivals(problem) + under_way
    last_work = last_work * ~problem.started[lasts]
    for key in keys:
        queue = np.lexsort((key, last_lead))
        waited = np.cumsum(last_work[queue]) - last_work[queue]
        waited -= waited[np.searchsorted(last_lead[queue], last_lead[queue])]
        needed = np.empty(len(lasts))
        needed[queue] = arrival[last_lead[queue]] + waited
        yield needed
