"""The compiled search, held against the plain cost and brute force."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from cell_scheduler.planning import kernel, plain, search
from cell_scheduler.planning.problem import ANYONE, KIT, RELEASED, UNRELEASED, Problem


def random_problem(seed, jobs, workers):
    rng = np.random.default_rng(seed)

    def some(shape, most, share, otherwise=0.0):
        return np.where(rng.random(shape) < share, rng.uniform(1, most, shape), otherwise)

    stage = rng.choice([KIT, RELEASED, RELEASED, RELEASED, UNRELEASED], jobs)
    work = some((jobs, workers), 30, 0.8, math.inf)
    work[np.arange(jobs), rng.integers(workers, size=jobs)] = rng.uniform(1, 30, jobs)
    cobots = rng.integers(1, 4)
    edges, cobot_edges = (
        np.cumsum(rng.uniform(0, 25, (crew, 2 * rng.choice([1, 4]))), axis=1)
        for crew in (workers, cobots)
    )
    edges[:, -1] = cobot_edges[:, -1] = math.inf
    if seed % 3 == 0:
        cobot_edges = np.array([[0, math.inf]] * cobots)
    priority = rng.choice([0, 0, 0, 1], jobs)
    return Problem(
        stage=stage,
        product=rng.integers(2, size=jobs),
        ready=np.where(stage == RELEASED, 0, rng.uniform(0, 20, jobs)),
        pick=np.where(stage == KIT, 0, rng.uniform(1, 12, jobs)),
        picked_by=some(jobs, 40, 0.2),
        work=work,
        done_by=some((jobs, workers), 60, 0.2),
        due=some(jobs, 80, 0.5, math.inf),
        rank=2 * priority,
        group=priority,
        promised=np.full(jobs, math.nan),
        changeover=some((3, 2), 8, 0.5),
        exploration_bonus=some((workers, 2), 3, 0.5),
        cobot_free=some(cobots, 10, 0.5),
        cobot_span_start=cobot_edges[:, ::2].copy(),
        cobot_span_end=cobot_edges[:, 1::2].copy(),
        worker_free=some(workers, 20, 0.5),
        set_up_for=rng.integers(3, size=workers),
        span_start=edges[:, ::2].copy(),
        span_end=edges[:, 1::2].copy(),
        room=int(rng.choice([jobs, 2, 1, 0 if (stage == KIT).any() else 1])),
    )


def cost(problem, sequence, worker_of):
    return plain.cost(problem, problem.weights(), np.array(sequence), np.array(worker_of))


def first_plan(problem):
    sequence = np.lexsort((-problem.rank, problem.stage))
    return sequence, np.full(len(sequence), ANYONE)


def test_the_kernel_gives_every_plan_the_plain_cost():
    rng, finite = np.random.default_rng(0), 0
    for seed in range(400):
        problem = random_problem(seed, rng.integers(1, 9), rng.integers(1, 4))
        jobs = len(problem.stage)
        problem = problem._replace(promised=rng.choice([math.nan, 20.0, 50.0], jobs))
        sequence = rng.permutation(jobs) if seed % 2 else first_plan(problem)[0]
        worker_of = np.argmin(problem.work * rng.random(problem.work.shape), axis=1)
        expected = cost(problem, sequence, worker_of)
        found = kernel.anneal(problem, problem.weights(), sequence, worker_of, 0, 0.0, 0)
        assert found == pytest.approx(expected), seed
        finite += math.isfinite(expected)
    assert 200 < finite < 400


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_best_of_all_plans_for_four_jobs(seed):
    problem = random_problem(seed, 4, 2)
    plans = product(permutations(range(4)), product(range(2), repeat=4))
    best = min(cost(problem, *plan) for plan in plans)
    assert cost(problem, *search.improve(problem, *first_plan(problem))) == pytest.approx(best)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_a_search_improves_a_plan_and_repeats(seed, compiled):
    problem = random_problem(seed, 14, 3)
    sequence, times = plain.schedule(problem, *first_plan(problem))
    plans = [search.improve(problem, *first_plan(problem), compiled=compiled) for _ in range(2)]
    assert cost(problem, *plans[0]) < cost(problem, sequence, times.worker)
    assert np.array_equal(*plans)
