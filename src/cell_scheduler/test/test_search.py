"""The search, against brute force, a published optimum and its own plain version."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from cell_scheduler.search.budget import Budget
from cell_scheduler.search.costs import cost, is_cheaper, priority_weights
from cell_scheduler.search.improve import improve, load_kernel
from cell_scheduler.search.loops.annealing import anneal, new_annealer
from cell_scheduler.search.loops.board import new_board
from cell_scheduler.search.loops.graph import new_graph
from cell_scheduler.search.loops.running import run
from cell_scheduler.search.loops.tabu import new_tabu, search
from cell_scheduler.search.makespan import shortest_plan
from cell_scheduler.search.problem import ANY, LIVE, OFFLINE, Plan
from cell_scheduler.search.ranking import improve_ranking
from cell_scheduler.search.timing import dispatch, schedule

problems = pytest.importorskip("harness.search_problems", reason="the harness is not here")
calendars = problems.calendars
random_problem = problems.random_problem
shop = problems.shop

FT06 = """
2 1  0 3  1 6  3 7  5 3  4 6
1 8  2 5  4 10 5 10 0 10 3 4
2 5  3 4  5 8  0 9  1 1  4 7
1 5  0 5  2 5  3 3  4 8  5 9
2 9  1 3  4 5  5 4  0 3  3 1
1 3  3 3  5 9  0 10 4 4  2 1
"""
"""Fisher and Thompson's job shop of 1963, as machines and times. Its least makespan is 55."""


def first_come(problem):
    return dispatch(problem, np.arange(len(problem.order)))


def weighed(costs):
    return costs @ priority_weights(len(costs))


def brute_force(problem, weights):
    """Return the least cost over all sequences and crews."""
    choices = [range(*problem.crews_at[at : at + 2]) for at in problem.operation]
    plans = product(permutations(range(len(choices))), product(*choices))
    timed = (schedule(problem, Plan(np.array(tasks), np.array(crews))) for tasks, crews in plans)
    return min(weighed(cost(problem, weights, one)) for one in timed)


@pytest.mark.parametrize("weights", [LIVE, OFFLINE])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_plan_of_a_tiny_problem(seed, weights):
    rng = np.random.default_rng(seed)
    times = iter(rng.integers(1, 20, 8).tolist())
    problem = shop(
        [{0: next(times)}, {1: next(times), (2, 0): next(times)}],
        [{0: next(times), 1: next(times)}, {1: next(times), 2: next(times)}],
        due=[25, math.inf],
        priority=[0, seed % 2],
        changeover=[3] * 4,
        is_worker=[False, True, True],
    )
    found = cost(problem, weights, improve(problem, weights=weights, steps=50_000))
    assert weighed(found) == pytest.approx(brute_force(problem, weights))


def test_it_finds_the_optimum_of_a_published_job_shop():
    rows = [list(map(int, line.split())) for line in FT06.strip().splitlines()]
    problem = shop(*([{row[at]: row[at + 1]} for at in range(0, 12, 2)] for row in rows))
    assert improve(problem, weights=OFFLINE).end.max() == 55
    assert improve(problem, weights=OFFLINE, steps=5_000_000).end.max() == 55


@pytest.mark.parametrize("seed", range(20))
def test_it_never_returns_a_worse_plan_and_repeats(seed):
    problem = random_problem(seed)
    good = improve(problem, seed=seed)
    again = improve(problem, good.plan, steps=500 * seed, seed=seed)
    assert not is_cheaper(cost(problem, LIVE, good), cost(problem, LIVE, again))
    assert improve(problem, seed=seed).end.tolist() == good.end.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_the_annealer_costs_a_plan_as_the_plain_formula_does(seed):
    problem = random_problem(seed)._replace(promised=np.array([50, math.nan, 200, 10]))
    start = improve(problem, steps=0)
    found = []
    for compiled in (True, False):
        annealer = new_annealer(problem, LIVE, start, len(problem.order), seed)
        board = new_board(problem)
        board.sequence[:], board.crew[:] = start.plan
        run(anneal, problem, board, annealer, 2000, 5.0, 1.0, compiled=compiled)
        best = schedule(problem, Plan(annealer.best_sequence, annealer.best_crew))
        assert best.plan.sequence.tolist() == annealer.best_sequence.tolist()
        assert annealer.least[0] == pytest.approx(weighed(cost(problem, LIVE, best)))
        found.append(best.end.tolist())
    assert found[0] == found[1]


@pytest.mark.parametrize("seed", range(10))
def test_the_tabu_search_times_a_plan_as_placing_does(seed):
    problem = random_problem(seed, {"started"}, orders=6, steps=5)
    start = first_come(problem).plan
    found = []
    for compiled in (True, False):
        graph = new_graph(problem)
        tabu = new_tabu(graph, seed)
        graph.sequence[:] = start.sequence
        first = graph.options_at[:-1]
        graph.option[:] = first + start.crew - graph.option_crew[first]
        run(search, graph, tabu, 5000, 0.3, compiled=compiled)
        last = schedule(problem, Plan(graph.sequence.astype(int), graph.option_crew[graph.option]))
        assert graph.end[: len(last.end)] == pytest.approx(last.end, abs=0.1)
        found.append(graph.sequence.tolist())
    assert found[0] == found[1]
    best = schedule(problem, shortest_plan(problem, start, Budget(4_000_000), seed))
    assert best.end.max() <= tabu.least[0] + 0.1


def test_any_number_of_priorities_go_in_their_order():
    priority = np.random.default_rng(0).permutation(40)
    problem = shop(*([{0: 1 + 10 * rank}] for rank in priority), priority=priority)
    assert priority[improve(problem).plan.sequence].tolist() == list(range(39, -1, -1))


def test_a_priority_is_not_put_first_where_that_gains_it_nothing():
    shifts = calendars([(0, 999, True)], [(50, 999, True)], [(0, 25, True)])
    problem = shop([{0: 20}, {1: 100}], [{0: 10}, {2: 15}], priority=[1, 0], **shifts)
    assert improve(problem).finish.tolist() == [150, 25]


def test_a_priority_is_not_delayed_to_keep_a_lower_one_on_time():
    problem = shop([{0: 100}], [{0: 1}], priority=[1, 0], due=[math.inf, 1])
    assert improve(problem).finish.tolist() == [100, 101]


def test_a_promised_order_of_finishes_is_kept_where_nothing_else_decides():
    problem = shop([{0: 10}], [{0: 11}], promised=[21, 11])
    assert improve(problem).plan.sequence.tolist() == [1, 0]


def test_a_long_plan_is_searched_at_its_front():
    jobs = [[{0: 10}] for _ in range(3000)]
    release = [1] + [0] * 2999
    problem = shop(*jobs, release=release, due=[11] + [math.inf] * 2999)
    start = Plan(np.roll(np.arange(3000), 2), np.full(3000, ANY))
    assert improve(problem, start).end[0] == 11


def test_a_time_limit_ends_the_search():
    problem = random_problem(0)
    assert improve(problem, time_limit=0.01).feasible


def test_loading_the_kernel_leaves_nothing_to_compile():
    from cell_scheduler.search.loops.kernel import COMPILED

    load_kernel()
    improve(random_problem(0))
    improve(random_problem(0, ()), weights=OFFLINE, time_limit=0.01)
    assert [len(loop.signatures) for loop in COMPILED.values()] == [1] * len(COMPILED)


def test_a_ranking_puts_short_orders_first_when_all_are_late():
    problem = shop(*([{0: time}] for time in (30, 10, 20)), due=[0, 0, 0])
    assert improve_ranking(problem, [0, 1, 2], OFFLINE)[0] == [1, 2, 0]
