"""A schedule by a dispatch rule, in O(n log n) for n tasks.

A ready task waits in one queue for each of its crews. Crews with the same resources and the same
buffers to fill share a queue, so a decision looks only at the head of each.
"""

import math
from typing import NamedTuple

import numpy as np

from cell_scheduler.search.loops.board import Board
from cell_scheduler.search.loops.buffers import open_places
from cell_scheduler.search.loops.calendars import together
from cell_scheduler.search.loops.placing import copy_state, free_time, place, ready_time, work
from cell_scheduler.search.problem import ANY, NONE, TIE, Floats, Ints, Lists, Problem, offsets

_PLACED, _QUEUED, _COMING = -1, -2, 0
"""What `Queues.waits_for` holds once a task waits for no predecessor."""


class Queues(NamedTuple):
    """The queues, as skew heaps that share one pool of nodes. The last holds the coming tasks."""

    rank: Floats
    """By task: the lowest goes first."""
    preference: Floats
    """By crew: the lowest gets a task that several could start, and an infinite one gets none."""
    defers: Ints
    """By crew: whether it leaves a task that outlasts its shift to another that defers too."""
    after: Lists
    waits_for: Ints
    reserved: Ints
    """By task: whether all places in front of it are kept for its batch."""
    spoken_for: Ints
    """By buffer: the places that are kept, and not yet taken."""
    queue: Ints
    """By crew: its queue for a task that needs no new place, and then for one that does."""
    root: Ints
    nodes: Ints
    """How many nodes are in use, as its only item."""
    key: Floats
    task: Ints
    crew: Ints
    left: Ints
    right: Ints


def successors(problem: Problem) -> Lists:
    """Return the tasks that directly follow each task."""
    tasks = len(problem.order)
    follower = np.repeat(np.arange(tasks), np.diff(problem.before.at))
    at = offsets(np.bincount(problem.before.items, minlength=tasks))
    return Lists(at, follower[np.argsort(problem.before.items, kind="stable")])


def new_queues(problem: Problem, rank: Floats, preference: Floats, defers: Ints) -> Queues:
    """Return empty queues for a problem."""
    crews = np.diff(problem.crews_at)
    teams = _signatures(problem.members, 1) + _signatures(problem.tenders, 2)
    filling = teams + np.repeat(_signatures(problem.takes, 3), crews)
    kinds, queue = np.unique(np.column_stack((teams, filling)).ravel(), return_inverse=True)
    waits_for = np.diff(problem.before.at)
    nodes = len(rank) + crews[problem.operation].sum() * (2 if len(problem.places) else 1)
    return Queues(
        rank=rank,
        preference=preference,
        defers=defers,
        after=successors(problem),
        waits_for=waits_for,
        reserved=np.zeros(len(rank), np.int64),
        spoken_for=np.zeros(len(problem.places), np.int64),
        queue=queue.astype(np.int64),
        root=np.full(len(kinds) + 1, NONE),
        nodes=np.zeros(1, np.int64),
        key=np.empty(nodes),
        task=np.empty(nodes, np.int64),
        crew=np.empty(nodes, np.int64),
        left=np.empty(nodes, np.int64),
        right=np.empty(nodes, np.int64),
    )


def _signatures(rows: Lists, salt: int) -> Ints:
    """Return a hash of each row, which is 0 for an empty one."""
    mixed = (rows.items * 4 + salt) * 0x2545F4914F6CDD1D
    sums = offsets((mixed ^ (mixed >> 29)) * 0x3C79AC492BA7B653)
    return sums[rows.at[1:]] - sums[rows.at[:-1]]


def dispatch_all(p: Problem, b: Board, q: Queues, kept: int) -> bool:
    """Fill the board's sequence but for its first `kept`. Return whether no buffer overflowed."""
    copy_state(b.empty, b.state)
    coming = len(q.root) - 1
    for task in range(len(p.order)):
        if q.waits_for[task] == 0 and not p.started[task]:
            _push(q, coming, p.release[task], task, ANY)
        if p.buffer[p.operation[task]] != NONE and _to_come(p, task) < p.frees[p.operation[task]]:
            _reserve(p, q, task)
    feasible = True
    now = 0.0
    for at in range(len(p.order)):
        task = b.sequence[at]
        crew = b.crew[task]
        if at >= kept:
            node, now = _next_start(p, b, q, now)
            task = b.sequence[at] = q.task[node]
            crew = q.crew[node]
        feasible &= place(p, b, task, crew)
        q.waits_for[task] = _PLACED
        for item in range(q.after.at[task], q.after.at[task + 1]):
            follower = q.after.items[item]
            q.waits_for[follower] -= 1
            if q.waits_for[follower] == _COMING:
                _push(q, coming, ready_time(p, b, follower), follower, ANY)
            if p.buffer[p.operation[follower]] != NONE and not p.started[task]:
                _take_kept_place(p, b, q, follower)
    return feasible


def _next_start(p: Problem, b: Board, q: Queues, now: float) -> tuple[int, float]:
    """Return the node of the next task to start, and when. In a deadlock it overfills a buffer."""
    coming = len(q.root) - 1
    overfill = False
    while True:
        while q.root[coming] != NONE and q.key[q.root[coming]] <= now + TIE:
            task = q.task[q.root[coming]]
            _pop(q, coming)
            if q.waits_for[task] != _PLACED:
                _enqueue(p, b, q, task)
        best = NONE
        later = math.inf if q.root[coming] == NONE else q.key[q.root[coming]]
        for queue in range(coming):
            while q.root[queue] != NONE and q.waits_for[q.task[q.root[queue]]] == _PLACED:
                _pop(q, queue)
            node = q.root[queue]
            if node == NONE or (best != NONE and not _goes_first(q, node, best)):
                continue
            if b.has_buffers and not overfill and not _has_places(p, b, q, q.task[node]):
                continue
            time, until = free_time(p, b, q.crew[node], now)
            if time <= now + TIE and (until <= now + TIE or p.tending[q.crew[node]] > 0):
                time, until, _ = together(p, q.crew[node], time)
            if time <= now + TIE and _another_is_sooner(p, b, q, node, now, until):
                time = until
            if time <= now + TIE:
                best = node
            later = min(later, time)
        if best != NONE:
            return best, now
        if later == math.inf:
            overfill = True
        else:
            now = later


def _another_is_sooner(
    p: Problem, b: Board, q: Queues, node: int, now: float, until: float
) -> bool:
    task = q.task[node]
    crew = q.crew[node]
    fits = now + p.units[task] * p.unit_time[crew] <= until + TIE
    if fits or not q.defers[crew] or b.crew[task] != ANY:
        return False
    own = least = math.inf
    for other in range(p.crews_at[p.operation[task]], p.crews_at[p.operation[task] + 1]):
        if q.defers[other]:
            end = work(p, b, task, other, now, False)
            least = min(least, end)
            if other == crew:
                own = end
    return least < own - TIE


def _goes_first(q: Queues, node: int, other: int) -> bool:
    if q.task[node] != q.task[other]:
        return bool(q.key[node] < q.key[other])
    own = q.preference[q.crew[node]]
    others = q.preference[q.crew[other]]
    return bool(own < others or (own == others and q.crew[node] < q.crew[other]))


def _enqueue(p: Problem, b: Board, q: Queues, task: int) -> None:
    q.waits_for[task] = _QUEUED
    fills = int(_needs_places(p, q, task))
    for crew in range(p.crews_at[p.operation[task]], p.crews_at[p.operation[task] + 1]):
        if b.crew[task] == crew or (b.crew[task] == ANY and q.preference[crew] < math.inf):
            _push(q, q.queue[2 * crew + fills], q.rank[task], task, crew)


def _to_come(p: Problem, task: int) -> int:
    """Return how many predecessors of a task have not started."""
    count = 0
    for at in range(p.before.at[task], p.before.at[task + 1]):
        count += not p.started[p.before.items[at]]
    return count


def _reserve(p: Problem, q: Queues, task: int) -> None:
    """Keep all places in front of a task, lest halves of several batches fill the buffer."""
    q.reserved[task] = True
    q.spoken_for[p.buffer[p.operation[task]]] += _to_come(p, task)


def _take_kept_place(p: Problem, b: Board, q: Queues, task: int) -> None:
    if not q.reserved[task]:
        _reserve(p, q, task)
        for at in range(p.before.at[task], p.before.at[task + 1]):
            sibling = p.before.items[at]
            if q.waits_for[sibling] == _QUEUED and not _needs_places(p, q, sibling):
                _enqueue(p, b, q, sibling)
    q.spoken_for[p.buffer[p.operation[task]]] -= 1


def _needs_places(p: Problem, q: Queues, task: int) -> bool:
    """Return whether a task takes a place that is not kept for it."""
    operation = p.operation[task]
    kept = 0
    for at in range(q.after.at[task], q.after.at[task + 1]):
        kept += q.reserved[q.after.items[at]]
    return bool(kept < p.takes.at[operation + 1] - p.takes.at[operation])


def _has_places(p: Problem, b: Board, q: Queues, task: int) -> bool:
    for at in range(q.after.at[task], q.after.at[task + 1]):
        follower = q.after.items[at]
        buffer = p.buffer[p.operation[follower]]
        if buffer != NONE:
            needed = 1 if q.reserved[follower] else q.spoken_for[buffer] + _to_come(p, follower)
            if open_places(b, buffer) < needed:
                return False
    return True


def _push(q: Queues, queue: int, key: float, task: int, crew: int) -> None:
    node = q.nodes[0]
    q.nodes[0] += 1
    q.key[node] = key
    q.task[node] = task
    q.crew[node] = crew
    q.left[node] = q.right[node] = NONE
    q.root[queue] = _merge(q, q.root[queue], node)


def _pop(q: Queues, queue: int) -> None:
    q.root[queue] = _merge(q, q.left[q.root[queue]], q.right[q.root[queue]])


def _merge(q: Queues, one: int, other: int) -> int:
    root = parent = NONE
    while one != NONE and other != NONE:
        if q.key[other] < q.key[one]:
            one, other = other, one
        if parent == NONE:
            root = one
        else:
            q.left[parent] = one
        parent = one
        one = q.right[parent]
        q.right[parent] = q.left[parent]
    if parent == NONE:
        return max(one, other)
    q.left[parent] = max(one, other)
    return root
