import random
from itertools import combinations, pairwise, permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_scheduler.flowshop.cp_sat import solve
from cell_scheduler.flowshop.flow_shop import FlowShop
from cell_scheduler.flowshop.job_file import Job
from cell_scheduler.flowshop.planner import Policy, plan_jobs

# Sadik and Urban 2017, Table 1.
TABLE_1 = [Job("J1", 10, 5), Job("J2", 6, 12), Job("J3", 8, 9), Job("J4", 8, 10), Job("J5", 12, 7)]

repeatable = settings(derandomize=True, database=None, deadline=None, max_examples=100)


def pairs(most):
    time = st.integers(0, 3) | st.integers(0, 40)
    return st.lists(st.tuples(time, time), min_size=1, max_size=most)


def jobs_of(times):
    return [Job(f"J{index}", *pair) for index, pair in enumerate(times)]


def random_times(count, seed, longest=300):
    draw = random.Random(seed)
    return [(draw.randint(5, 50), draw.randint(longest // 4, longest)) for _ in range(count)]


def brute_force(times, workers):
    """Try every sequence with every assignment; a worker best takes kits as they come."""
    best = float("inf")
    for sequence in set(permutations(times)):
        for others in product(range(workers), repeat=len(times) - 1):
            picked, free = 0, [0] * workers
            for (pick, assembly), worker in zip(sequence, (0, *others), strict=True):
                picked += pick
                free[worker] = max(free[worker], picked) + assembly
            best = min(best, max(free))
    return best


def check(plan, jobs, workers):
    by_id = {job.id: job for job in jobs}
    assert sorted(order.id for order in plan.orders) == sorted(by_id)
    benches = {}
    for order in plan.orders:
        job = by_id[order.id]
        assert 0 <= order.cobot_start <= order.cobot_end <= order.worker_start
        assert abs(order.cobot_end - order.cobot_start - job.cobot_time) < 1e-9
        assert abs(order.worker_end - order.worker_start - job.worker_time) < 1e-9
        assert 1 <= int(order.worker.removeprefix("w")) <= workers
        benches.setdefault(order.worker, []).append((order.worker_start, order.worker_end))
    cobot = [(order.cobot_start, order.cobot_end) for order in plan.orders]
    for spans in (cobot, *benches.values()):
        assert all(end <= start for (_, end), (start, _) in pairwise(sorted(spans)))
    assert plan.makespan == max(order.worker_end for order in plan.orders)
    assert plan.lower_bound <= plan.makespan
    assert not plan.optimal or plan.lower_bound == plan.makespan


def test_table_1_takes_54_in_arrival_order():
    plan = plan_jobs(TABLE_1, policy=Policy.FCFS)
    spans = [(order.worker_start, order.worker_end) for order in plan.orders]
    assert spans == [(10, 15), (16, 28), (28, 37), (37, 47), (47, 54)]
    assert (plan.makespan, plan.lower_bound, plan.optimal) == (54, 49, False)


@pytest.mark.parametrize("policy", [Policy.BEST, Policy.JOHNSON])
def test_table_1_takes_49_by_johnsons_rule(policy):
    plan = plan_jobs(TABLE_1, policy=policy)
    check(plan, TABLE_1, 1)
    assert (plan.makespan, plan.optimal) == (49, True)
    assert " ".join(o.id for o in plan.orders) in {"J2 J4 J3 J5 J1", "J2 J3 J4 J5 J1"}


@repeatable
@given(pairs(6))
def test_johnsons_rule_equals_brute_force(times):
    plan = plan_jobs(jobs_of(times), policy=Policy.JOHNSON)
    check(plan, jobs_of(times), 1)
    assert plan.makespan == brute_force(times, 1)
    assert plan.optimal


@repeatable
@given(pairs(5), st.integers(2, 3))
def test_several_workers_equal_brute_force_and_every_bound_holds(times, workers):
    jobs, shortest = jobs_of(times), brute_force(times, workers)
    for policy in Policy:
        plan = plan_jobs(jobs, workers, policy)
        check(plan, jobs, workers)
        assert plan.lower_bound <= shortest <= plan.makespan
        assert plan.optimal or policy is not Policy.BEST


@repeatable
@given(pairs(5), st.integers(2, 3))
def test_the_solver_alone_gets_from_arrival_order_to_the_optimum(times, workers):
    shop = FlowShop(*zip(*times, strict=True), min(workers, len(times)))
    sequence, bound = solve(shop, list(shop.jobs), 0, limit=1)
    assert sorted(sequence) == list(range(len(times)))
    assert shop.makespan(sequence) == bound == brute_force(times, workers)


@pytest.mark.parametrize("seed", range(8))
def test_times_too_fine_for_the_solver_keep_a_true_bound(seed):
    draw = random.Random(seed)
    times = [(draw.uniform(1, 5), draw.uniform(5, 20)) for _ in range(5)]
    plan, shortest = plan_jobs(jobs_of(times), 2), brute_force(times, 2)
    check(plan, jobs_of(times), 2)
    assert shortest - 1e-4 < plan.lower_bound <= shortest + 1e-12
    assert plan.makespan == pytest.approx(shortest, abs=1e-12 if plan.optimal else 1e-4)


def test_a_plan_a_billionth_too_long_is_not_called_optimal():
    plan = plan_jobs(jobs_of([(1.000000001, 5), (1, 5)]), policy=Policy.FCFS)
    assert (plan.makespan, plan.lower_bound, plan.optimal) == (11.000000001, 11, False)


def test_decimal_fractions_add_up_exactly():
    assert plan_jobs(jobs_of([(0.1, 0.2)])).makespan == 0.3


def test_without_picks_two_workers_split_the_work_as_evenly_as_can_be():
    work = [assembly for _, assembly in random_times(11, seed=1, longest=5000)]
    shares = (sum(share) for size in range(7) for share in combinations(work, size))
    plan = plan_jobs(jobs_of([(0, assembly) for assembly in work]), 2)
    assert plan.makespan == min(max(share, sum(work) - share) for share in shares)
    assert plan.optimal


def test_arrival_order_gives_each_kit_to_the_first_free_worker():
    plan = plan_jobs(jobs_of([(1, 10), (1, 3), (1, 3), (1, 1)]), 2, Policy.FCFS)
    starts = [(order.worker, order.worker_start) for order in plan.orders]
    assert starts == [("w1", 1), ("w2", 2), ("w2", 5), ("w2", 8)]


def test_a_search_cut_short_repeats_and_is_no_worse_than_the_rules():
    jobs = jobs_of(random_times(16, seed=0))
    plan = plan_jobs(jobs, 5, limit=0.02)
    check(plan, jobs, 5)
    assert not plan.optimal
    assert plan == plan_jobs(jobs, 5, limit=0.02)
    assert all(plan.makespan <= plan_jobs(jobs, 5, policy, limit=0).makespan for policy in Policy)


@pytest.mark.parametrize("workers", [1, 4, 40, 10**9])
def test_thousands_of_jobs_end_within_a_percent_of_the_bound(workers):
    jobs = jobs_of(random_times(3000, seed=workers, longest=2000))
    plan = plan_jobs(jobs, workers)
    check(plan, jobs, workers)
    assert plan.makespan <= 1.01 * plan.lower_bound


@pytest.mark.parametrize("policy", Policy)
def test_no_jobs_take_no_time(policy):
    plan = plan_jobs([], 3, policy)
    assert (plan.makespan, plan.lower_bound, plan.optimal, plan.orders) == (0, 0, True, ())
