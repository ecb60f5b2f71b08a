"""The fleet's trip planner, held against a checker and a search that share no code with it."""

import itertools
import math
import random
import subprocess
import sys
import tracemalloc
from collections import Counter

import numpy as np
import pytest

from cell_model.plant.shelves import fits
from cell_model.plant.supply_rules import Sampling, SupplyRules, Weights
from mau_fleet.planning import kernel, packing
from mau_fleet.planning.planner import plan_trips, run_kernel
from mau_fleet.planning.problem import Job, Settings, Site, Stage, Start
from mau_fleet.planning.tables import SiteTables

SHELVES = ([{"A": 2}, {"D": 1}], [{"A": 1}, {"B": 1}, {"D": 1}], [{"A": 1, "B": 1}, {"D": 1}])
BY_TIME, BY_DISTANCE = Weights(time=1, distance=0), Weights(time=0, distance=1)
BEST, SAMPLING = SupplyRules(), SupplyRules(method="sampling")
plain_and_compiled = pytest.mark.parametrize("compiled", [False, True], ids=["plain", "compiled"])
both_methods = pytest.mark.parametrize("rules", [BEST, SAMPLING], ids=["best", "sampling"])


def random_call(seed, count, maus):
    """Return a site, starts and jobs, with boxes on board, due times and a MAU that is not free."""
    chance = random.Random(seed)
    distance = np.array([[chance.randint(1, 60) * (a != b) for b in range(7)] for a in range(7)])
    travel = np.array([distance * chance.choice((0.5, 1, 2)) + 3 for _ in range(maus + 1)])
    shelves = [chance.choices(SHELVES, k=chance.randint(1, 3)) for _ in range(maus + 1)]
    free = chance.sample(range(maus + 1), maus)
    starts = [Start(mau, chance.randrange(7), chance.choice((0, 40))) for mau in free]
    jobs = []
    for _ in range(count):
        kind, mau = chance.choice("AAD"), chance.choice(free)
        due = chance.choice((math.inf, chance.randint(-50, 100 * count)))
        takers = tuple({mau, *chance.choices(free, k=maus)})
        job = Job(kind, chance.randrange(3), chance.randrange(2, 7), takers, due=due)
        aboard = [other.type for other in jobs if other.stage and other.maus == (mau,)]
        if chance.random() < 0.4 and fits(shelves[mau], [*aboard, kind]):
            job = job._replace(maus=(mau,), stage=Stage(chance.randint(1, 3)))
        jobs.append(job)
    return Site(distance, travel, 10, shelves), starts, jobs


def drive(site, start, jobs, route):
    """Return a route's lateness, end and distance, or None if it overloads its MAU."""
    aboard = [job.type for job in jobs if job.stage and job.maus == (start.mau,)]
    stages = [job.stage for job in jobs]
    here, clock, late, metres = start.place, start.ready, 0, 0
    for number in route:
        job = jobs[number]
        there = job.station if stages[number] == Stage.FULL else job.market
        if there != here:
            clock += site.travel[start.mau, here, there]
            metres += site.distance[here, there]
        here, clock = there, clock + site.handling_time
        if stages[number] == Stage.WANTED:
            aboard.append(job.type)
            if not fits(site.shelves[start.mau], aboard):
                return None
        elif stages[number] == Stage.FULL:
            clock += site.handling_time
            late += max(0, clock - job.due)
        else:
            aboard.remove(job.type)
        stages[number] += 1
    return late, clock if route else 0, metres


def takers(site, jobs, job):
    def kept(mau):
        return [other.type for other in jobs if other.stage == Stage.KEPT and mau in other.maus]

    if job.stage == Stage.KEPT:
        return []
    return [m for m in job.maus if job.stage or fits(site.shelves[m], [*kept(m), job.type])]


def totals(driven):
    late, ends, metres = zip(*driven, strict=True)
    return sum(late), max(ends), sum(metres)


def check_routes(site, starts, jobs, routes):
    """Return the lateness, time and distance of routes that do all that can be done."""
    for number, job in enumerate(jobs):
        visits = {
            s.mau: r.count(number) for s, r in zip(starts, routes, strict=True) if number in r
        }
        assert visits in ([{mau: 3 - job.stage} for mau in takers(site, jobs, job)] or [{}])
    driven = [drive(site, start, jobs, route) for start, route in zip(starts, routes, strict=True)]
    assert None not in driven
    return totals(driven)


def every_outcome(site, starts, jobs):
    """Drive every order of the visits, for every way to share the jobs."""

    def orders(left):
        if not any(left):
            yield ()
        for job, count in enumerate(left):
            if count:
                rest = (*left[:job], count - 1, *left[job + 1 :])
                yield from ((job, *order) for order in orders(rest))

    for owners in itertools.product(*(takers(site, jobs, job) or [None] for job in jobs)):
        choices = []
        for start in starts:
            left = [(3 - j.stage) * (o == start.mau) for j, o in zip(jobs, owners, strict=True)]
            choices.append({drive(site, start, jobs, order) for order in orders(left)} - {None})
        yield from map(totals, itertools.product(*choices))


@pytest.mark.parametrize("seed", range(45))
def test_up_to_three_jobs_get_the_least_lateness_and_then_the_least_cost(seed):
    call = random_call(seed, min(3, 1 + seed % 5), 1 + seed % 3)
    outcomes = list(every_outcome(*call))
    for weights, rank in ((BY_TIME, tuple), (BY_DISTANCE, lambda o: (o[0], o[2], o[1]))):
        for compiled in (False, True):
            routes = plan_trips(*call, SupplyRules(weights=weights), compiled=compiled)
            assert rank(check_routes(*call, routes)) == min(map(rank, outcomes))


@both_methods
def test_every_plan_keeps_to_shelves_stages_and_who_may_do_what(rules):
    for seed in range(150):
        call = random_call(seed, 2 + seed % 23, 1 + seed % 4)
        check_routes(*call, plan_trips(*call, rules))


@pytest.mark.parametrize(
    "settings", [Settings(0.5, 0.5, 3, 15), Settings(0.5, 0.5, 3, 0, 2, 3, 8)], ids=str
)
def test_compiled_and_plain_searches_give_the_same_routes(settings):
    for seed in range(12):
        call = random_call(seed, 4 + seed, 1 + seed % 3)
        plain = run_kernel(*call, settings, compiled=False)
        check_routes(*call, plain)
        assert run_kernel(*call, settings, compiled=True) == plain


def test_compiled_searches_free_the_arrays_that_they_point_into():
    calls = [(*random_call(0, count, 2), rules) for count in (3, 9) for rules in (BEST, SAMPLING)]
    for call in calls:
        plan_trips(*call)
    tracemalloc.start()
    for call in calls * 200:
        plan_trips(*call)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 100_000


def test_the_local_search_nearly_always_finds_the_least_lateness(monkeypatch):
    calls = [random_call(seed, 5, 1 + seed % 2) for seed in range(40)]
    calls = [(*call, [job._replace(due=job.due / 2) for job in jobs]) for *call, jobs in calls]
    found = [check_routes(*call, plan_trips(*call, BEST))[0] for call in calls]
    # Only now, as Numba would compile the changed value into its cache.
    monkeypatch.setattr(kernel, "MOST_EXACT_JOBS", 5)
    least = [check_routes(*call, plan_trips(*call, BEST, compiled=False))[0] for call in calls]
    assert np.equal(found, least).mean() >= 0.85


def test_the_steps_of_the_local_search_improve_on_its_first_plan():
    first = searched = 0
    for seed in range(10):
        site, starts, jobs = random_call(seed, 12, 2)
        call = (site, starts, [job._replace(due=math.inf) for job in jobs])
        first += check_routes(*call, run_kernel(*call, Settings(0.0, 1.0), compiled=True))[2]
        searched += check_routes(*call, plan_trips(*call, SupplyRules(weights=BY_DISTANCE)))[2]
    assert searched < first


def test_the_rules_choose_the_sampling_search_and_its_parameters():
    call = random_call(0, 12, 2)
    sampling = Sampling(decision_horizon=1, sampling_rate=3, max_alternatives=8)
    settings = Settings(0.5, 0.5, horizon=1, rate=3, alternatives=8)
    routes = plan_trips(*call, SupplyRules(method="sampling", sampling=sampling))
    assert routes == run_kernel(*call, settings, compiled=True) != plan_trips(*call, BEST)


def aisle(shelves, places=8):
    """Return one MAU's site, with the market at one end and a place every 10 m."""
    distance = 10.0 * abs(np.arange(places)[:, None] - np.arange(places))
    return Site(distance, distance[None], 5.0, [shelves])


@pytest.mark.parametrize(
    ("stage", "visits"), [(Stage.WANTED, 3), (Stage.FULL, 2), (Stage.EMPTY, 1), (Stage.KEPT, 0)]
)
def test_a_lone_job_gets_the_visits_that_it_has_left(stage, visits):
    job = Job("A", 0, 1, (0,), stage)
    assert plan_trips(aisle([[{"A": 1}]]), [Start(0, 0)], [job], BEST) == ((0,) * visits,)


@plain_and_compiled
@pytest.mark.parametrize("method", ["best", "sampling"])
def test_an_urgent_box_goes_first_although_that_is_the_longer_way(method, compiled):
    rules = SupplyRules(method=method, sampling=Sampling(max_alternatives=500))
    jobs = [Job("A", 0, station, (0,)) for station in (1, 2, 3, 4)]
    jobs.append(Job("A", 0, 7, (0,), due=85))
    (route,) = plan_trips(aisle([[{"A": 5}]]), [Start(0, 0)], jobs, rules, compiled=compiled)
    assert next(job for at, job in enumerate(route) if job in route[:at]) == 4
    if method == "best":  # Sampling may trade a little lateness for time and distance.
        assert route[:2] == (4, 4)


@plain_and_compiled
@both_methods
def test_a_job_is_left_out_when_kept_boxes_leave_no_room_for_it(rules, compiled):
    site = aisle([[{"A": 2}, {"D": 1}]])
    jobs = [Job("A", 0, 1, (0,), Stage.KEPT), Job("D", 0, 2, (0,)), Job("A", 0, 3, (0,))]
    assert plan_trips(site, [Start(0, 0)], jobs, rules, compiled=compiled) == ((2, 2, 2),)


@plain_and_compiled
@pytest.mark.parametrize("count", [3, 6])
def test_no_route_goes_where_no_way_leads(count, compiled):
    site = aisle([[{"A": 6}]])
    site.distance[1:, 1:] = site.travel[0, 1:, 1:] = math.inf
    jobs = [Job("A", 0, 1 + job, (0,), due=0) for job in range(count)]
    routes = plan_trips(site, [Start(0, 0)], jobs, BEST, compiled=compiled)
    assert check_routes(site, [Start(0, 0)], jobs, routes)[2] == 10 * count * (count + 1)


@plain_and_compiled
@both_methods
def test_a_box_is_late_rather_than_sent_where_no_way_leads(rules, compiled):
    site = aisle([[{"A": 2}]])
    # The second market can be reached from its box's station alone.
    site.distance[[0, 2], 3] = site.travel[0, [0, 2], 3] = math.inf
    jobs = [Job("A", 0, 2, (0,), Stage.FULL, due=0), Job("A", 3, 1, (0,), Stage.FULL, due=0)]
    call = (site, [Start(0, 0)], jobs)
    assert check_routes(*call, plan_trips(*call, rules, compiled=compiled))[2] < math.inf


@both_methods
def test_no_jobs_give_idle_routes_and_no_starts_give_none(rules):
    site = aisle([[{"A": 1}]])
    assert plan_trips(site, [Start(0, 0)], [], rules) == ((),)
    assert plan_trips(site, [], [], rules) == ()
    assert plan_trips(site, [Start(0, 0)], [Job("A", 0, 1, (0,), Stage.KEPT)] * 2, rules) == ((),)


def test_eight_shelves_and_twenty_types_are_filled_to_the_brim():
    types = [f"T{index}" for index in range(20)]
    site = aisle([[{kind: 1} for kind in types]] * 8)
    jobs = [Job(kind, 0, 7, (0,)) for kind in types + types[:4]]
    (route,) = plan_trips(site, [Start(0, 0)], jobs, BEST)
    seen, aboard, most, trips = Counter(), 0, 0, 0
    for previous, job in itertools.pairwise((None, *route)):
        seen[job] += 1
        aboard += 2 - seen[job]
        most = max(most, aboard)
        trips += seen[job] == 2 and (seen[previous] != 2 or previous == job)
    assert (most, trips) == (8, 3)


def test_the_searches_agree_with_the_model_on_what_fits():
    chance = random.Random(0)
    answers = Counter()
    for _ in range(40):
        kinds = [
            [
                {kind: chance.randint(1, 3) for kind in chance.sample("ABCD", chance.randint(1, 2))}
                for _ in range(chance.randint(1, 3))
            ]
            for _ in range(3)
        ]
        shelves = chance.choices(kinds, k=chance.randint(1, 8))
        site = SiteTables(aisle(shelves))
        tables, counts = site.lists, packing.new_counts(site.lists, [])
        for _ in range(30):
            boxes = chance.choices(list(site.type_index), k=chance.randint(0, 3 * len(shelves)))
            counts[: tables.types] = map(boxes.count, site.type_index)
            key = tables.mau_key[0] + sum(tables.type_key[site.type_index[box]] for box in boxes)
            answer = packing.has_room(tables, 0, counts, key)
            assert answer == fits(shelves, boxes)
            answers[answer] += 1
    assert min(answers[True], answers[False]) > 100


def test_plain_planning_does_not_import_numba():
    script = """
import sys
import numpy as np
from cell_model.plant.supply_rules import SupplyRules
from mau_fleet.planning.planner import plan_trips
from mau_fleet.planning.problem import Job, Site, Start
site = Site(np.ones((2, 2)), np.ones((1, 2, 2)), 1.0, [[[{"A": 2}]]])
routes = plan_trips(site, [Start(0, 0)], [Job("A", 0, 1, (0,))] * 5, SupplyRules(), compiled=False)
print(len(routes[0]), "numba" in sys.modules)
"""
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == ["15", "False"]
