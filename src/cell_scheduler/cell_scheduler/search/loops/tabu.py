"""Tabu search for the least makespan, which moves one task of a critical path at a time.

A task goes to the best place at another resource (Mastrolilli and Gambardella 2000), or to or from
an end of its critical block (Zhang and others 2007). Heads and tails rate a move without making it.
"""

import math
from typing import NamedTuple

import numpy as np

from cell_scheduler.search.loops.chance import draw, new_generator
from cell_scheduler.search.loops.graph import Graph, Indices, fill_queues, insert, update_times
from cell_scheduler.search.problem import NEVER, NONE, TIE, Floats, Ints

_TENURE = 0.7
"""For how many moves a task may not return, at least, as a share of the critical path's tasks."""

_READS_PER_STEP = 4


class Tabu(NamedTuple):
    """The memory of a search, and the best plan that it has seen."""

    noise: float
    """The seconds within which chance decides between two moves."""
    generator: Ints
    path: Indices
    """A critical path, from its last task to its first."""
    until: Ints
    """By option: the move until which it is forbidden. The last item counts the moves."""
    least: Floats
    """The best plan's makespan, and its work in all."""
    best_option: Ints
    best_start: Floats


def new_tabu(graph: Graph, seed: int) -> Tabu:
    """Return an empty memory."""
    tasks = len(graph.sequence)
    return Tabu(
        noise=0.1 * float(np.minimum.reduceat(graph.option_work, graph.options_at[:-1]).mean()),
        generator=new_generator(seed),
        path=np.zeros(tasks, np.uint32),
        until=np.zeros(len(graph.option_work) + 1, np.int64),
        least=np.full(2, math.inf),
        best_option=np.zeros(tasks, np.int64),
        best_start=np.zeros(tasks),
    )


def search(g: Graph, t: Tabu, steps: int, thrift: float) -> None:
    """Search on from the graph's plan. A second of added work counts as `thrift` s of makespan."""
    fill_queues(g)
    low = reads = 0
    high = len(g.sequence) - 1
    while True:
        update_times(g, low, high)
        makespan, length = _critical_path(g, t)
        if makespan < t.least[0] + TIE:
            _keep(g, t, makespan)
        if reads >= steps * _READS_PER_STEP:
            return
        task, option, behind, rated = _best_move(g, t, length, thrift)
        if task == NONE:
            return
        moves = t.until[len(t.until) - 1] = t.until[len(t.until) - 1] + 1
        tenure = 2 + int(_TENURE * length)
        t.until[g.option[task]] = moves + tenure + draw(t.generator, tenure)
        low, high = insert(g, task, option, behind)
        reads += rated + len(g.sequence) + high - low


def _critical_path(g: Graph, t: Tabu) -> tuple[float, int]:
    """Draw one of the critical paths, and return the makespan and its number of tasks."""
    tasks = len(g.sequence)
    makespan = 0.0
    task = seen = 0
    for last in g.previous[tasks:]:
        if last < tasks and g.end[last] > makespan - TIE:
            seen = 1 if g.end[last] > makespan + TIE else seen + 1
            makespan = max(makespan, g.end[last])
            if draw(t.generator, seen) == 0:
                task = last
    length = 0
    while task < tasks:
        t.path[length] = task
        length += 1
        start = g.end[task] - g.work[task] - TIE
        seen = int(g.end[g.previous[task]] >= start)
        cause = g.previous[task] if seen else tasks
        if g.ready[task] >= start:
            for at in range(g.before_at[task], g.before_at[task + 1]):
                if g.end[g.before[at]] + g.move_time[task] >= start:
                    seen += 1
                    if seen == 1 or draw(t.generator, seen) == 0:
                        cause = g.before[at]
        task = cause
    return makespan, length


def _keep(g: Graph, t: Tabu, makespan: float) -> None:
    work = 0.0
    for seconds in g.work:
        work += seconds
    if makespan < t.least[0] - TIE or work < t.least[1] + TIE:
        t.least[0] = makespan
        t.least[1] = work
        for task in range(len(g.sequence)):
            t.best_option[task] = g.option[task]
            t.best_start[task] = g.end[task] - g.work[task]


def _best_move(g: Graph, t: Tabu, length: int, thrift: float) -> tuple[int, int, int, int]:
    """Return a task, its new option, the node that it goes behind, and how much was read."""
    least = math.inf
    best_task = best_option = best_behind = NONE
    reads = block_end = 0
    block_start = -1
    for at in range(length):
        task = t.path[at]
        if at > block_start:
            block_start = block_end = at
            while (
                block_start + 1 < length
                and g.previous[t.path[block_start]] == t.path[block_start + 1]
            ):
                block_start += 1
        if g.started[task]:
            continue
        for option in range(g.options_at[task], g.options_at[task + 1]):
            added = thrift * (g.option_work[option] - g.work[task])
            reads += 1
            if g.ready[task] + g.option_work[option] + g.rest[task] + added > least:
                continue
            if option != g.option[task]:
                longest, behind, read = _elsewhere(g, task, option)
            elif block_start > block_end:
                longest, behind, read = _in_own_queue(g, task, block_start - at, at - block_end)
            else:
                continue
            reads += read
            rating = longest + added
            if t.until[option] > t.until[len(t.until) - 1] and longest >= t.least[0] - TIE:
                rating += NEVER * (1 + draw(t.generator, 1024))
            if rating < least:
                rating += t.noise * draw(t.generator, 1024) / 1024
            if rating < least:
                least = rating
                best_task = task
                best_option = option
                best_behind = behind
    return best_task, best_option, best_behind, reads


def _elsewhere(g: Graph, task: int, option: int) -> tuple[float, int, int]:
    """Rate the best place for a task at another resource, among those that close no circle."""
    ready = g.ready[task]
    rest = g.rest[task]
    low = g.queue_at[g.option_resource[option]] + 1
    high = low + g.queue_length[g.option_resource[option]]
    while low < high:
        middle = (low + high) >> 1
        if g.end[g.queue[middle]] > ready or g.tail[g.queue[middle]] <= rest:
            high = middle
        else:
            low = middle + 1
    node = best = g.queue[low - 1]
    least = math.inf
    reads = 2
    while True:
        follower = g.next[node]
        longest = max(ready, g.end[node]) + max(rest, g.tail[follower])
        if longest < least and not g.started[follower]:
            least = longest
            best = node
        if g.tail[follower] <= rest:
            break
        node = follower
        reads += 1
    closed_up = g.end[g.previous[task]] + g.tail[g.next[task]]
    return max(least + g.option_work[option], closed_up), best, reads


def _in_own_queue(g: Graph, task: int, earlier: int, later: int) -> tuple[float, int, int]:
    """Rate the best other place for a task that has so many of its block before and behind it."""
    tasks = len(g.sequence)
    ready = g.ready[task]
    rest = g.rest[task]
    least = math.inf
    best = node = g.next[task]
    end = g.end[g.previous[task]]
    passed_by = 0.0
    back = 0
    while g.tail[node] > rest:
        end = max(end, g.ready[node]) + g.work[node]
        passed_by = max(passed_by, end + g.rest[node])
        back += 1
        if back >= later or earlier == 0:
            through = max(end, ready) + g.work[task] + max(rest, g.tail[g.next[node]])
            if max(passed_by, through) < least:
                least = max(passed_by, through)
                best = node
        node = g.next[node]

    node = g.previous[task]
    tail = g.tail[g.next[task]]
    passed_by = 0.0
    ahead = 0
    while node < tasks and g.end[node] > ready and not g.started[node]:
        tail = max(tail, g.rest[node]) + g.work[node]
        passed_by = max(passed_by, tail + g.ready[node])
        ahead += 1
        node = g.previous[node]
        if ahead >= earlier or later == 0:
            through = max(g.end[node], ready) + g.work[task] + max(rest, tail)
            if max(passed_by, through) < least:
                least = max(passed_by, through)
                best = node
    return least, best, back + ahead
