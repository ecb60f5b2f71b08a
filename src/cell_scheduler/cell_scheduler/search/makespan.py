"""The least makespan of a flexible job shop: tabu searches from crossings of the best plans."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from cell_scheduler.search.budget import SLICE, Budget
from cell_scheduler.search.loops.graph import new_graph
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.loops.tabu import new_tabu, search
from cell_scheduler.search.problem import Floats, Ints, Plan, Problem

_POPULATION = 8
_RUNS_PER_MEMBER = 10
_RUN_STEPS = 15
"""A tabu search's steps for each pair of tasks, at least."""

_THRIFT = (0.0, 0.8)
"""The range of `search`'s thrift. Shops differ in what suits them, so each run draws its own."""

_APART = 0.02
"""The distance below which two plans compete for one place, at the start. It falls to 0."""


class _Member(NamedTuple):
    makespan: float
    work: float
    start: Floats
    option: Ints


def is_job_shop(problem: Problem) -> bool:
    """Return whether every crew is one resource."""
    return len(problem.members.items) == len(problem.unit_time)


def shortest_plan(problem: Problem, plan: Plan, budget: Budget, seed: int) -> Plan:
    """Return a plan with a short makespan, but for calendars, buffers, changeovers and tenders."""
    tasks = len(problem.order)
    graph = new_graph(problem)
    tabu = new_tabu(graph, seed)
    rng = np.random.default_rng(abs(seed))
    first_option = graph.options_at[:-1]
    given = first_option + plan.crew - graph.option_crew[first_option]
    steps = max(_RUN_STEPS * tasks**2, budget.steps // (_POPULATION * _RUNS_PER_MEMBER), SLICE)
    size = min(budget.steps // (steps * _RUNS_PER_MEMBER), _POPULATION)
    slices = budget.slices()
    members: list[_Member] = []
    graph.sequence[:] = plan.sequence
    graph.option[:] = given
    while True:
        tabu.least[:] = np.inf
        tabu.until[:] = 0
        thrift = rng.uniform(*_THRIFT) if members else sum(_THRIFT) / 2
        spent = 0.0
        for part, _, after in islice(slices, steps // SLICE if size > 1 else None):
            run(search, graph, tabu, part, thrift, compiled=True)
            spent = after
        if not spent:
            break
        found = _Member(
            tabu.least[0], tabu.least[1], tabu.best_start.copy(), tabu.best_option.copy()
        )
        _admit(members, found, size, _APART * (1 - spent))
        start, graph.option[:] = _next_start(problem, members, size, given, rng)
        graph.sequence[:] = np.lexsort((start, ~problem.started))
    if not members:
        return plan
    best = min(members, key=lambda member: (member.makespan, member.work))
    return Plan(np.argsort(best.start, kind="stable"), graph.option_crew[best.option])


def _next_start(
    problem: Problem, members: list[_Member], size: int, given: Ints, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Return start times that keep the precedences, and options, for the next search."""
    if len(members) < max(size, 2):
        _, batch = np.unique(problem.batch, return_inverse=True)
        delay = rng.uniform(0, members[0].makespan / 2, batch.max() + 1)
        return members[0].start + delay[batch], given
    one, other = (members[index] for index in rng.choice(len(members), 2, replace=False))
    return one.start + other.start, np.where(rng.random(len(given)) < 0.5, one.option, other.option)


def _admit(members: list[_Member], found: _Member, size: int, apart: float) -> None:
    """Let a plan take the place of one that is much like it, or else of the worst."""
    if len(members) < size or not members:
        members.append(found)
        return
    distances = [
        np.abs(member.start - found.start).mean() / found.makespan
        + 0.1 * (member.option != found.option).mean()
        for member in members
    ]
    rival = int(np.argmin(distances))
    if distances[rival] >= apart:
        rival = max(range(size), key=lambda index: members[index].makespan)
    if found.makespan <= members[rival].makespan:
        members[rival] = found
