"""What a schedule costs. The annealer computes the same, and the tests hold it against this."""

import numpy as np

from cell_scheduler.search.problem import TIE, Floats, Problem, Schedule, Weights

_HIGHER, _HIGHEST = 100.0, 1e6
"""The factor from one priority's weight to the next, and the most that the highest may weigh."""


def cost(problem: Problem, weights: Weights, schedule: Schedule) -> Floats:
    """Return a cost for each priority, the highest first. See `is_cheaper`.

    Each has its orders' lateness, last finish and mean finish. The lowest has the makespan in
    place of its last finish, and the measures that belong to no priority.
    """
    orders = np.unique(problem.order)
    finish = schedule.finish[orders]
    priorities, level = np.unique(-problem.priority[orders], return_inverse=True)
    last = np.zeros(len(priorities))
    np.maximum.at(last, level, finish)
    last[-1] = finish.max()
    late = np.bincount(level, np.maximum(finish - problem.due[orders], 0))
    mean = np.bincount(level, finish) / np.bincount(level)
    costs: Floats = weights.lateness * late + last + flow_weights(weights, len(priorities)) * mean
    costs[-1] += weights.drift * np.nansum(np.abs(finish - problem.promised[orders])) / len(orders)
    if problem.is_worker.any():
        costs[-1] += weights.workers * schedule.free[problem.is_worker].mean()
    if problem.exploration_bonus.any():
        sequence, crew = schedule.plan
        tried, first = np.unique(crew[sequence], return_index=True)
        early = np.maximum(1 - schedule.end[sequence[first]] / horizon(problem), 0)
        costs[-1] -= problem.exploration_bonus[tried] @ early
    return costs


def is_cheaper(costs: Floats, others: Floats, limits: Floats | None = None) -> bool:
    """Return whether some costs are better than others.

    A higher priority weighs much more than a lower one. Whatever the weights say, no priority but
    the lowest may cost more than its limit, unless a higher one gains by that.
    """
    if limits is not None and (over := _is_over(costs, limits)) != _is_over(others, limits):
        return not over
    return bool((costs - others) @ priority_weights(len(costs)) < -TIE)


def _is_over(costs: Floats, limits: Floats) -> bool:
    differing = np.flatnonzero(np.abs(costs - limits)[:-1] > TIE)
    return bool(len(differing) and costs[differing[0]] > limits[differing[0]])


def priority_weights(priorities: int) -> Floats:
    """Return the weight of each priority's cost, the highest first."""
    factor = min(_HIGHER, _HIGHEST ** (1 / max(priorities - 1, 1)))
    return np.asarray(factor ** np.arange(priorities - 1, -1, -1))


def flow_weights(weights: Weights, priorities: int) -> Floats:
    """Return the weight of each priority's mean finish. No order above the lowest waits idly."""
    flow = np.full(priorities, max(weights.flow, Weights().flow))
    flow[-1] = weights.flow
    return flow


def least_work(problem: Problem) -> Floats:
    """Return each task's seconds with its fastest crew."""
    unit_time = np.minimum.reduceat(problem.unit_time + problem.tending, problem.crews_at[:-1])
    return problem.units * unit_time[problem.operation]


def horizon(problem: Problem) -> float:
    """Return roughly the busiest resource's work. The exploration bonus fades over that time."""
    crews = np.diff(problem.crews_at)
    by_operation = np.bincount(problem.operation, least_work(problem), len(crews)) / crews
    shares = np.repeat(np.repeat(by_operation, crews), np.diff(problem.members.at))
    return max(float(np.bincount(problem.members.items, shares).max()), TIE)
