"""One re-plan: start from the last plan, or from a fresh one that is better, and improve it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cell_scheduler.planning import plain
from cell_scheduler.planning.problem import (
    ANYONE,
    KIT,
    NEVER,
    UNRELEASED,
    Floats,
    Ints,
    Problem,
    Weights,
    horizon,
)

WEIGHTS = Weights()
_EFFORT = 400_000
"""Jobs played out in one search, unless that makes too many or too few steps."""

_HEAT = 0.025
"""The first temperature, as a share of the mean assembly time."""

_LEAST_STEPS, _STEPS_A_JOB = 4000, 1000
_PLAIN_EFFORT = 6000


def improve(
    problem: Problem,
    sequence: Ints,
    who: Ints,
    *,
    seed: int = 0,
    steps: int | None = None,
    compiled: bool = True,
) -> tuple[Ints, Ints]:
    """Return a sequence and workers that cost no more. The same arguments give the same plan."""
    sequence, times = plain.played(problem, sequence, who)
    jobs, who = len(who), np.array(times.worker, dtype=np.int64)
    problem = problem._replace(promised=_rebased(problem.promised, np.array(times.end)))
    if not compiled:
        return plain.descend(problem, WEIGHTS, sequence, who, _PLAIN_EFFORT // (jobs + 10))
    from cell_scheduler.planning import kernel

    if steps is None:
        steps = min(max(_EFFORT // jobs, _LEAST_STEPS), _STEPS_A_JOB * jobs)
    span = horizon(problem)
    starts = [(sequence, who), *_fresh_plans(problem)]
    sequence, who = min(
        starts, key=lambda plan: kernel.anneal(problem, WEIGHTS, span, plan[0], plan[1], 0, 0.0, 0)
    )
    heat = _HEAT * float(problem.work.min(axis=1).mean())
    kernel.anneal(problem, WEIGHTS, span, sequence, who, steps, heat, seed)
    return sequence, who


def load_kernel() -> None:
    """Load the compiled search from Numba's cache, or compile it, by planning one job."""
    ints, floats, table = np.zeros(1, np.int64), np.zeros(1), np.ones((1, 1))
    fields: dict[str, Any] = dict.fromkeys(Problem._fields, floats)
    fields |= dict.fromkeys(("stage", "product", "rank", "group", "set_for"), ints)
    fields |= dict.fromkeys(
        ("work", "done_by", "changeover", "exploration_bonus", "span_start"), table
    )
    fields.update(
        span_end=table * np.inf, cobot_span_start=table, cobot_span_end=table * np.inf, room=1
    )
    improve(Problem(**fields), ints, ints)


def _rebased(promised: Floats, ends: Floats) -> Floats:
    """Return the plan's ends, dealt out in the order of the promises.

    Once all work has slipped, the promised times are lost but their order can still be kept.
    """
    jobs = np.flatnonzero(np.isfinite(promised) & (ends < NEVER))
    rebased = np.full(len(ends), np.nan)
    rebased[jobs[np.argsort(promised[jobs], kind="stable")]] = np.sort(ends[jobs])
    return rebased


def _fresh_plans(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """Yield plans made by rule. A search cannot find these in a long book within its steps."""
    from cell_scheduler.planning import kernel

    jobs, workers = problem.work.shape
    who = problem.work.argmin(axis=1)
    arrival = np.maximum(problem.worker_free, problem.span_start[:, 0])
    loads: Floats = np.bincount(who, problem.work.min(axis=1), workers).astype(float) + arrival
    kernel.balance(problem.work, loads, who, 40 * jobs)
    work = problem.work[np.arange(jobs), who]

    # Johnson's rule for each worker, against the share of the cobots that their kits take.
    own = np.maximum(np.bincount(who, problem.pick, workers), 1e-9)
    pick = problem.pick * problem.pick.sum() / len(problem.cobot_free) / own[who]
    johnson = np.where(pick <= work, pick - pick.max() - work.max() - 1, -work)
    turns = [johnson]
    if problem.changeover.any():
        turns.append(np.where(problem.product == problem.set_for[who], -1.0, problem.product))
    for turn in turns:
        needed = np.zeros(jobs)
        for worker in range(workers):
            queue = np.flatnonzero(who == worker)
            queue = queue[np.argsort(turn[queue], kind="stable")]
            needed[queue] = arrival[worker] + np.cumsum(work[queue]) - work[queue]
        yield _admissible(problem, needed), who.copy()

    dated = np.isfinite(problem.due).any()
    by_due = _admissible(problem, problem.due if dated else -work)
    if dated:
        yield by_due.copy(), who.copy()
    if dated or problem.span_end.shape[1] > 1 or problem.ready.any():
        by_due, times = plain.played(problem, by_due, np.full(jobs, ANYONE))
        yield by_due, np.array(times.worker, dtype=np.int64)


def _admissible(problem: Problem, key: Floats) -> Ints:
    """Return the jobs sorted by a key, as far as their stages, releases and ranks allow."""
    release = np.where(problem.stage == UNRELEASED, problem.ready, 0)
    return np.lexsort((key, -problem.rank, release, problem.stage != KIT))
