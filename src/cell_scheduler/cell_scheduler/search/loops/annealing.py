"""Simulated annealing of the front of a plan, under the whole cost.

The place of the change sweeps from the front to the back. The state before it is saved, so only
what follows it is timed again.
"""

import math
from typing import NamedTuple

import numpy as np

from cell_scheduler.search.costs import flow_weights, horizon, priority_weights
from cell_scheduler.search.loops.board import BUFFER_SLOTS, FREE, RESOURCE_SLOTS, Board, leads
from cell_scheduler.search.loops.chance import draw, new_generator
from cell_scheduler.search.loops.moves import Moves, change, new_moves, undo
from cell_scheduler.search.loops.placing import copy_state, place
from cell_scheduler.search.problem import TIE, Floats, Ints, Problem, Schedule, Weights

_MOVE_STEPS = 4
"""The steps that a move counts for, besides the tasks that it times."""


class Annealer(NamedTuple):
    """What the search needs besides the board, whose plan it changes."""

    moves: Moves
    weights: Weights
    horizon: float
    """0 if there is no exploration bonus."""
    finals: Ints
    """The tasks of the window that none in it follows, order by order."""
    level: Ints
    """By order: its priority's place among the window's, the highest first."""
    rest: Floats
    """By order: how long it goes on after its last task in the window."""
    flow: Floats
    """By level: the weight of one order's finish."""
    workers: Ints
    saved: Floats
    tried: Ints
    """By crew: the last evaluation that used it. The last item counts the evaluations."""
    weight: Floats
    last: Floats
    found: Floats
    limit: Floats
    """By level: its weight, its last finish, its cost, and its cost in the plan as it came."""
    least: Floats
    """The cost of the best plan, as its only item."""
    best_sequence: Ints
    best_crew: Ints


def new_annealer(
    problem: Problem,
    weights: Weights,
    start: Schedule,
    size: int,
    seed: int,
    *,
    whole: bool = False,
) -> Annealer:
    """Return an annealer for the first `size` tasks of a schedule. See `Moves` for `whole`."""
    window = start.plan.sequence[:size]
    inside = np.zeros(len(problem.order), np.bool_)
    inside[window] = True
    inside[problem.before.items[np.repeat(inside, np.diff(problem.before.at))]] = False
    finals = np.flatnonzero(inside)
    finals = finals[np.argsort(problem.order[finals], kind="stable")]
    orders = np.unique(problem.order[finals])
    priorities, levels = np.unique(-problem.priority[orders], return_inverse=True)
    level = np.zeros(len(problem.due), np.int64)
    level[orders] = levels
    reached = np.zeros(len(problem.due))
    np.maximum.at(reached, problem.order[finals], start.end[finals])
    return Annealer(
        moves=new_moves(problem, leads(problem), size, new_generator(seed), whole=whole),
        weights=Weights(*map(float, weights._replace(drift=weights.drift / len(orders)))),
        horizon=horizon(problem) if problem.exploration_bonus.any() else 0.0,
        finals=finals,
        level=level,
        rest=start.finish - reached,
        flow=flow_weights(weights, len(priorities)) / np.bincount(levels),
        workers=np.flatnonzero(problem.is_worker),
        saved=np.zeros(RESOURCE_SLOTS * len(problem.free) + (BUFFER_SLOTS + problem.places).sum()),
        tried=np.zeros(len(problem.unit_time) + 1, np.int64),
        last=np.zeros(len(priorities)),
        found=np.zeros(len(priorities)),
        limit=np.full(len(priorities), math.inf),
        weight=priority_weights(len(priorities)),
        least=np.full(1, math.inf),
        best_sequence=start.plan.sequence.copy(),
        best_crew=start.plan.crew.copy(),
    )


def anneal(p: Problem, b: Board, a: Annealer, steps: int, hot: float, cold: float) -> None:
    """Search for some steps, while the temperature falls from `hot` to `cold`."""
    m = a.moves
    first = m.first
    saved_at = place_of_change = done = 0
    current = math.inf
    copy_state(b.empty, a.saved)
    while done <= steps:
        # The first round changes nothing, to learn the cost of the plan as it came.
        if done:
            place_of_change = _next_place(p, b, m, max(place_of_change, first))
            done += _MOVE_STEPS
            if not change(p, b, m, place_of_change):
                continue
        if place_of_change < saved_at:
            saved_at = 0
            copy_state(b.empty, a.saved)
        copy_state(a.saved, b.state)
        at = saved_at
        feasible = True
        while at < m.size and feasible:
            if at == place_of_change:
                copy_state(b.state, a.saved)
            feasible = place(p, b, b.sequence[at], b.crew[b.sequence[at]])
            at += 1
        if not done and not feasible:
            return
        temperature = hot * (cold / hot) ** (done / max(steps, 1))
        done += at - saved_at
        saved_at = place_of_change
        found = _evaluate(p, b, a) if feasible else math.inf
        chance = (draw(m.generator, 1 << 30) + 1) / (1 << 30)
        if found <= current or found < current - temperature * math.log(chance):
            current = found
            _keep(b, a, found)
        else:
            undo(b, m)


def _next_place(p: Problem, b: Board, m: Moves, at: int) -> int:
    """Return the next place to change. What starts now and what ends last matter most."""
    if m.first + m.near <= at < m.size - m.near:
        at = min(at + draw(m.generator, m.size // 4 + 2), m.size - m.near)
    else:
        at += draw(m.generator, m.near // 2 + 2)
    if at >= m.size:
        at = m.first + draw(m.generator, 2) * draw(m.generator, min(3, m.size - m.first))
    if m.whole or draw(m.generator, 4):
        while m.first < at < m.size and p.batch[b.sequence[at]] == p.batch[b.sequence[at - 1]]:
            at += 1
    return at if at < m.size else m.first


def _evaluate(p: Problem, b: Board, a: Annealer) -> float:
    """Return the cost of the timed plan, or infinity if a higher priority has lost by it."""
    lowest = len(a.found) - 1
    for level in range(lowest + 1):
        a.found[level] = a.last[level] = 0.0
    finish = makespan = drift = 0.0
    for at in range(len(a.finals)):
        order = p.order[a.finals[at]]
        finish = max(finish, b.end[a.finals[at]])
        if at + 1 < len(a.finals) and p.order[a.finals[at + 1]] == order:
            continue
        level = a.level[order]
        a.last[level] = max(a.last[level], finish)
        makespan = max(makespan, finish)
        finish += a.rest[order]
        late = max(finish - p.due[order], 0.0)
        a.found[level] += a.weights.lateness * late + a.flow[level] * finish
        if not math.isnan(p.promised[order]):
            drift += abs(finish - p.promised[order])
        finish = 0.0
    for level in range(lowest):
        a.found[level] += a.last[level]
    total = makespan + a.weights.drift * drift
    for worker in a.workers:
        total += a.weights.workers * b.state[RESOURCE_SLOTS * worker + FREE] / len(a.workers)
    if a.horizon:
        total -= _exploration(p, b, a)
    a.found[lowest] += total
    if a.least[0] == math.inf:
        copy_state(a.found, a.limit)
    for level in range(lowest):
        if a.found[level] > a.limit[level] + TIE:
            return math.inf
        if a.found[level] < a.limit[level] - TIE:
            break
    total = 0.0
    for level in range(lowest + 1):
        total += a.weight[level] * a.found[level]
    return total


def _exploration(p: Problem, b: Board, a: Annealer) -> float:
    evaluation = a.tried[len(a.tried) - 1] = a.tried[len(a.tried) - 1] + 1
    bonus = 0.0
    for at in range(a.moves.size):
        task = b.sequence[at]
        crew = b.first_crew[task]
        if p.exploration_bonus[crew] > 0 and a.tried[crew] != evaluation:
            a.tried[crew] = evaluation
            bonus += p.exploration_bonus[crew] * max(0.0, 1 - b.end[task] / a.horizon)
    return bonus


def _keep(b: Board, a: Annealer, found: float) -> None:
    if found < a.least[0] - TIE:
        a.least[0] = found
        for at in range(a.moves.size):
            task = a.best_sequence[at] = b.sequence[at]
            a.best_crew[task] = b.crew[task]
