"""A plan as a disjunctive graph, with each task's head and tail.

It covers crews of one resource, and leaves out calendars, buffers, changeovers and tenders.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cell_scheduler.search.loops.board import leads
from cell_scheduler.search.loops.dispatching import successors
from cell_scheduler.search.problem import ANY, Floats, Ints, Problem, offsets

Indices = NDArray[np.uint32]
"""Numba reads faster through an index that cannot be negative."""

_SHORTEST = 1e-3
"""A task's least seconds. Heads and tails rule out circles only if every task takes time."""


class Graph(NamedTuple):
    """The nodes are the tasks, and then one for each resource that both ends of its queue hold."""

    before_at: Indices
    before: Indices
    after_at: Indices
    after: Indices
    release: Floats
    move_time: Floats
    started: Ints
    options_at: Ints
    """By task: its first option, which is a crew that it may have."""
    option_crew: Ints
    option_resource: Indices
    option_work: Floats

    sequence: Indices
    """The tasks in an order that all arcs follow."""
    place: Ints
    option: Ints
    work: Floats
    queue_at: Ints
    queue_length: Ints
    queue: Indices
    slot: Ints
    """By node: where in `queue` it is."""
    previous: Indices
    next: Indices

    ready: Floats
    """By task: its earliest start, as far as its predecessors go."""
    end: Floats
    rest: Floats
    """By task: the longest path from its end through its successors."""
    tail: Floats
    """By node: the longest path from its start."""
    dragged: Ints
    spare: Indices


def new_graph(problem: Problem) -> Graph:
    """Return a graph without a plan."""
    tasks = len(problem.order)
    resources = len(problem.free)
    nodes = tasks + resources
    is_free = problem.fixed_crew == ANY
    first = np.where(is_free, problem.crews_at[problem.operation], problem.fixed_crew)
    counts = np.where(is_free, np.diff(problem.crews_at)[problem.operation], 1)
    options_at = offsets(counts)
    crew = np.arange(options_at[-1]) + np.repeat(first - options_at[:-1], counts)
    resource = leads(problem)[crew]
    work = np.repeat(problem.units, counts) * (problem.unit_time + problem.tending)[crew]
    queue_at = offsets(np.bincount(resource, minlength=resources) + 2)
    after = successors(problem)
    return Graph(
        before_at=problem.before.at.astype(np.uint32),
        before=problem.before.items.astype(np.uint32),
        after_at=after.at.astype(np.uint32),
        after=after.items.astype(np.uint32),
        release=problem.release,
        move_time=problem.move_time[problem.operation],
        started=np.append(problem.started, np.zeros(resources, np.int64)),
        options_at=options_at,
        option_crew=crew,
        option_resource=resource.astype(np.uint32),
        option_work=np.maximum(work, _SHORTEST),
        sequence=np.zeros(tasks, np.uint32),
        place=np.zeros(tasks, np.int64),
        option=np.zeros(tasks, np.int64),
        work=np.zeros(tasks),
        queue_at=queue_at,
        queue_length=np.zeros(resources, np.int64),
        queue=np.zeros(queue_at[-1], np.uint32),
        slot=np.zeros(nodes, np.int64),
        previous=np.zeros(nodes, np.uint32),
        next=np.zeros(nodes, np.uint32),
        ready=np.zeros(tasks),
        end=np.append(np.zeros(tasks), problem.free),
        rest=np.zeros(tasks),
        tail=np.zeros(nodes),
        dragged=np.zeros(nodes, np.int64),
        spare=np.zeros(tasks, np.uint32),
    )


def fill_queues(g: Graph) -> None:
    """Make the queues from the sequence and the options."""
    tasks = len(g.sequence)
    for resource in range(len(g.queue_length)):
        g.queue_length[resource] = 0
    for at in range(tasks):
        task = g.sequence[at]
        owner = g.option_resource[g.option[task]]
        g.place[task] = at
        g.work[task] = g.option_work[g.option[task]]
        g.queue_length[owner] += 1
        g.queue[g.queue_at[owner] + g.queue_length[owner]] = task
    for resource in range(len(g.queue_length)):
        g.queue[g.queue_at[resource]] = g.queue[_closing(g, resource)] = tasks + resource
        _link(g, resource, g.queue_at[resource] + 1)


def update_times(g: Graph, low: int, high: int) -> None:
    """Compute the heads from one place of the sequence on, and the tails up to another."""
    for task in g.sequence[low:]:
        time = g.release[task]
        for at in range(g.before_at[task], g.before_at[task + 1]):
            time = max(time, g.end[g.before[at]] + g.move_time[task])
        g.ready[task] = time
        g.end[task] = max(time, g.end[g.previous[task]]) + g.work[task]
    for place in range(high, -1, -1):
        task = g.sequence[place]
        time = 0.0
        for at in range(g.after_at[task], g.after_at[task + 1]):
            time = max(time, g.tail[g.after[at]] + g.move_time[g.after[at]])
        g.rest[task] = time
        g.tail[task] = max(time, g.tail[g.next[task]]) + g.work[task]


def insert(g: Graph, task: int, option: int, behind: int) -> tuple[int, int]:
    """Give a task an option, and put it behind a node. Return the places that this disturbs."""
    tasks = len(g.sequence)
    resource = g.option_resource[g.option[task]]
    for at in range(g.slot[task], _closing(g, resource)):
        g.queue[at] = g.queue[at + 1]
    g.queue_length[resource] -= 1
    _link(g, resource, g.slot[task])

    resource = g.option_resource[option]
    index = (g.slot[behind] if behind < tasks else g.queue_at[resource]) + 1
    g.queue_length[resource] += 1
    for at in range(_closing(g, resource), index, -1):
        g.queue[at] = g.queue[at - 1]
    g.queue[index] = task
    _link(g, resource, index)
    g.option[task] = option
    g.work[task] = g.option_work[option]

    low = high = g.place[task]
    if behind < tasks and g.place[behind] > high:
        high = g.place[behind]
        _drag(g, low, high, 1, g.previous, g.before_at, g.before)
    elif g.next[task] < tasks and g.place[g.next[task]] < low:
        low = g.place[g.next[task]]
        _drag(g, high, low, -1, g.next, g.after_at, g.after)
    return low, high


def _closing(g: Graph, resource: int) -> int:
    return int(g.queue_at[resource] + g.queue_length[resource] + 1)


def _link(g: Graph, resource: int, first: int) -> None:
    for at in range(first, _closing(g, resource) + 1):
        g.slot[g.queue[at]] = at
        g.previous[g.queue[at]] = g.queue[at - 1]
        g.next[g.queue[at - 1]] = g.queue[at]


def _drag(
    g: Graph, source: int, target: int, step: int, beside: Indices, arcs_at: Indices, arcs: Indices
) -> None:
    """Move a task along the sequence past a target, with all that have arcs to it from that way."""
    g.dragged[g.sequence[source]] = 1
    count = 0
    free = source
    for place in range(source, target + step, step):
        task = g.sequence[place]
        g.dragged[task] |= g.dragged[beside[task]]
        for at in range(arcs_at[task], arcs_at[task + 1]):
            g.dragged[task] |= g.dragged[arcs[at]]
        if g.dragged[task]:
            g.spare[count] = task
            count += 1
        else:
            g.sequence[free] = task
            g.place[task] = free
            free += step
    for task in g.spare[:count]:
        g.dragged[task] = 0
        g.sequence[free] = task
        g.place[task] = free
        free += step
