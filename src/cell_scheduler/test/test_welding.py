import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cell_model.errors import InputError
from cell_scheduler.welding import WeldingCell, few_jobs, plan_welding

KINDS = {
    "ties": (np.int32, st.integers(0, 2)),
    "zeros": (np.int64, st.just(0)),
    "small": (np.int32, st.integers(0, 99)),
    "past 32 bits": (np.int32, st.integers(2**31 - 50, 2**31 - 1)),
    "wide": (np.int64, st.integers(0, 10**10)),
    "fractions": (np.float64, st.integers(0, 999).map(lambda n: n / 70)),
}


@st.composite
def cells(draw, most):
    size = draw(st.integers(1, most))
    kind, values = KINDS[draw(st.sampled_from(list(KINDS)))]
    bars = draw(arrays(int, size, elements=st.sampled_from([2, 2, 2, 0, 1])))
    return WeldingCell(
        draw(arrays(kind, (2, size), elements=values, fill=st.nothing())),
        draw(arrays(kind, (2, size, size), elements=values, fill=st.nothing())),
        [bars == 0, bars == 1],
    )


def total(cell, order, assignment):
    """The model's definition, word for word."""
    time = 0
    for place, job in enumerate(order):
        on = assignment[job]
        if cell.barred[on, job]:
            return math.inf
        earlier = (order[place - back] for back in range(1, len(order) + 1))
        before = next(other for other in earlier if assignment[other] == on)
        time += cell.processing[on, job].item() + cell.setup[on, before, job].item()
    return time


def brute_force(cell, orders):
    choices = list(product((0, 1), repeat=len(cell)))
    return min(total(cell, order, choice) for order in orders for choice in choices)


def assert_reaches(cell, plan, least):
    exactly = least if cell.is_whole else pytest.approx(least, rel=1e-9)
    assert sorted(plan.order) == list(range(len(cell)))
    assert plan.cycle_time == exactly
    assert total(cell, plan.order, plan.assignment) == exactly


def random_cell(seed, size, kind):
    draw = np.random.default_rng(seed)
    welds, setups = draw.integers(0, 30, (2, size)), draw.integers(0, 100, (2, size, size))
    if kind == "distances":
        points = draw.random((2, size, 2)) * 100
        setups = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1)
    elif kind == "blocks of three":
        gaps = (np.arange(size) - np.arange(size)[:, None]) % size
        welds, setups = welds // 29 * 9, (gaps % 3 != 1) * (1 + setups // 30)
    elif kind == "some prohibitive":
        setups[draw.random(setups.shape) < 0.05] = 10**9
    bars = draw.integers(0, 12 if seed % 2 else 1000, size)
    return WeldingCell(welds, setups, [bars == 0, bars == 1])


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(cell=cells(7))
def test_every_method_equals_brute_force(cell):
    order = tuple(range(len(cell)))
    least = brute_force(cell, [order])
    for method in ("best", "sequential", "parallel", "milp"):
        plan = plan_welding(cell, method)
        assert (plan.optimal, plan.order) == (True, order), method
        assert_reaches(cell, plan, least)


@pytest.mark.parametrize("kind", ["uniform", "distances", "blocks of three", "some prohibitive"])
def test_the_bounds_cut_off_no_optimum_of_larger_cells(kind):
    for seed in range(40):
        cell = random_cell(seed, 10 + 5 * seed, kind)
        assert_reaches(cell, plan_welding(cell), plan_welding(cell, "sequential").cycle_time)


def test_threads_do_not_change_the_plan():
    cell = random_cell(0, 200, "blocks of three")
    assert plan_welding(cell, threads=1) == plan_welding(cell, threads=4)
    assert plan_welding(cell, "sequential") == plan_welding(cell, "parallel", threads=4)


@pytest.mark.parametrize("kind", [np.uint8, np.uint64, np.float32, ">i4"])
def test_other_types_of_times_give_the_same_cycle(kind):
    wide = random_cell(1, 250, "uniform")
    setups = wide.setup.astype(kind)
    cell = WeldingCell(wide.processing.astype(kind), setups, wide.barred)
    assert cell.setup.itemsize == setups.itemsize
    assert plan_welding(cell).cycle_time == plan_welding(wide).cycle_time


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(cell=cells(5))
def test_reordering_a_few_jobs_equals_brute_force(cell):
    plan = plan_welding(cell, reorder=True)
    orders = [(0, *rest) for rest in permutations(range(1, len(cell)))]
    assert plan.optimal
    assert_reaches(cell, plan, brute_force(cell, orders))


@pytest.mark.parametrize("kind", ["uniform", "distances", "some prohibitive"])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_the_exact_reordering_proves(kind, seed, monkeypatch):
    cell = random_cell(seed, 15, kind)
    exact = plan_welding(cell, reorder=True)
    monkeypatch.setattr(few_jobs, "MOST_JOBS", 0)
    found = plan_welding(cell, reorder=True, steps=4000)
    assert not found.optimal
    assert_reaches(cell, found, exact.cycle_time)


def test_the_search_finds_a_hidden_tour_and_repeats_itself():
    draw = np.random.default_rng(0)
    tour, setups = draw.permutation(60), draw.integers(2, 100, (2, 60, 60))
    setups[0, tour, np.roll(tour, -1)] = 1
    cell = WeldingCell(np.repeat([[0], [10**6]], 60, axis=1), setups)
    assert plan_welding(cell, reorder=True, steps=40_000).cycle_time == 60
    first, again = (plan_welding(cell, reorder=True, steps=2500) for _ in range(2))
    assert first == again


@pytest.mark.parametrize("kind", [np.int32, np.float32, np.float64])
@pytest.mark.parametrize("size", [3, 300])
def test_a_bad_time_is_named_wherever_it_is(kind, size):
    wrong = {-1: "negative"} | ({} if kind is np.int32 else {math.nan: "missing", 1e20: "too long"})
    for value, why in wrong.items():
        setups = np.ones((2, size, size), kind)
        setups[1, 2, size - 2] = value
        with pytest.raises(InputError, match=rf"setup\[1\]\[2\]\[{size - 2}\]: .*{why}"):
            WeldingCell(np.ones((2, size)), setups)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "Use one of: best, sequential"),
        ({"method": "milp"}, "up to 512 jobs"),
        ({"method": "milp", "reorder": True}, "works with best"),
        ({"steps": 5}, "only reordering"),
        ({"time_limit": 5}, "always runs to the optimum"),
        ({"reorder": True, "time_limit": math.nan}, "out of range"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        plan_welding(WeldingCell(np.ones((2, 513)), np.ones((2, 513, 513))), **options)
