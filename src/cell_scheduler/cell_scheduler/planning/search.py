"""One re-plan: start from the last plan, or from a better one made by rule, and improve it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cell_scheduler.planning import plain
from cell_scheduler.planning.problem import ANYONE, KIT, NEVER, UNRELEASED, Floats, Ints, Problem

_BUDGET = 400_000
"""A search's steps times the number of jobs, unless that makes too many or too few steps."""

_TEMPERATURE = 0.025
"""The first temperature, as a share of the mean assembly time."""

_LEAST_STEPS, _STEPS_PER_JOB = 4000, 1000
_PLAIN_BUDGET = 6000


def improve(
    problem: Problem,
    sequence: Ints,
    worker_of: Ints,
    *,
    seed: int = 0,
    steps: int | None = None,
    compiled: bool = True,
) -> tuple[Ints, Ints]:
    """Return a sequence and workers that cost no more. The same arguments give the same plan."""
    sequence, times = plain.schedule(problem, sequence, worker_of)
    jobs, worker_of = len(worker_of), np.array(times.worker, dtype=np.int64)
    problem = problem._replace(promised=_rebased(problem.promised, np.array(times.end)))
    weights = problem.weights()
    if not compiled:
        return plain.descend(problem, weights, sequence, worker_of, _PLAIN_BUDGET // (jobs + 10))
    from cell_scheduler.planning import kernel

    if steps is None:
        steps = min(max(_BUDGET // jobs, _LEAST_STEPS), _STEPS_PER_JOB * jobs)
    starts = [(sequence, worker_of), *_plans_by_rule(problem)]
    costs = [kernel.anneal(problem, weights, start[0], start[1], 0, 0.0, 0) for start in starts]
    sequence, worker_of = starts[costs.index(min(costs))]
    temperature = _TEMPERATURE * float(problem.work.min(axis=1).mean())
    kernel.anneal(problem, weights, sequence, worker_of, steps, temperature, seed)
    return sequence, worker_of


def load_kernel() -> None:
    """Load the compiled search from Numba's cache, or compile it, by planning one job."""
    ints, floats, table = np.zeros(1, np.int64), np.zeros(1), np.ones((1, 1))
    fields: dict[str, Any] = dict.fromkeys(Problem._fields, floats)
    fields |= dict.fromkeys(("stage", "product", "rank", "group", "set_up_for"), ints)
    fields |= dict.fromkeys(("work", "done_by", "changeover", "exploration_bonus"), table)
    fields |= dict.fromkeys(("span_start", "cobot_span_start"), table)
    fields |= dict.fromkeys(("span_end", "cobot_span_end"), table * np.inf)
    fields["room"] = 1
    improve(Problem(**fields), ints, ints)


def _rebased(promised: Floats, ends: Floats) -> Floats:
    """Return new promised times: the plan's ends, given to the jobs in the old promises' order.

    Once all work is delayed, the promised times cannot be met, but their order can be kept.
    """
    jobs = np.flatnonzero(np.isfinite(promised) & (ends < NEVER))
    rebased = np.full(len(ends), np.nan)
    rebased[jobs[np.argsort(promised[jobs], kind="stable")]] = np.sort(ends[jobs])
    return rebased


def _plans_by_rule(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """Yield plans made by rule. A search cannot find these for many orders within its steps."""
    from cell_scheduler.planning import kernel

    jobs, workers = problem.work.shape
    worker_of = problem.work.argmin(axis=1)
    arrival = np.maximum(problem.worker_free, problem.span_start[:, 0])
    loads: Floats = arrival + np.bincount(worker_of, problem.work.min(axis=1), workers)
    kernel.balance(problem.work, loads, worker_of, 40 * jobs)
    work = problem.work[np.arange(jobs), worker_of]

    # Johnson's rule for each worker, against the share of the cobots that their kits take.
    own = np.maximum(np.bincount(worker_of, problem.pick, workers), 1e-9)
    pick = problem.pick * problem.pick.sum() / len(problem.cobot_free) / own[worker_of]
    johnson = np.where(pick <= work, pick - pick.max() - work.max() - 1, -work)
    keys = [johnson]
    if problem.changeover.any():
        is_set_up = problem.product == problem.set_up_for[worker_of]
        keys.append(np.where(is_set_up, -1.0, problem.product))
    for key in keys:
        needed = np.zeros(jobs)
        for worker in range(workers):
            queue = np.flatnonzero(worker_of == worker)
            queue = queue[np.argsort(key[queue], kind="stable")]
            needed[queue] = arrival[worker] + np.cumsum(work[queue]) - work[queue]
        yield _sorted_by(problem, needed), worker_of.copy()

    has_due_times = np.isfinite(problem.due).any()
    by_due = _sorted_by(problem, problem.due if has_due_times else -work)
    if has_due_times:
        yield by_due.copy(), worker_of.copy()
    if has_due_times or problem.span_end.shape[1] > 1 or problem.ready.any():
        by_due, times = plain.schedule(problem, by_due, np.full(jobs, ANYONE))
        yield by_due, np.array(times.worker, dtype=np.int64)


def _sorted_by(problem: Problem, key: Floats) -> Ints:
    """Return the jobs sorted by a key, as far as their stages, releases and ranks allow."""
    release = np.where(problem.stage == UNRELEASED, problem.ready, 0)
    return np.lexsort((key, -problem.rank, release, problem.stage != KIT))
