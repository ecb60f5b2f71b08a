import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.errors import InputError
from cell_scheduler.machining import MachiningCell, measures, plan_machining, read_machining
from cell_scheduler.machining.partition import split

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "machining").glob("example-*.json"))
SHORTEST = (29, 37, 39, 44, 54, 60, 64, 67, 69, 92, 125, 143)
quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def by_definition(cell, machine, speed):
    """Cycle time, cost and availability, as the manual gives them."""
    p, v, x, c = np.array(cell.operations), np.array(speed), np.array(machine), cell
    t, w = p / v, (p * v ** (c.wear_exponent - 1)).sum(axis=-1)
    longest = np.maximum((t * x).sum(axis=-1), (t * (1 - x)).sum(axis=-1))
    e, d = c.load_time, c.travel_time
    t0 = np.maximum(6 * e + 8 * d, longest + 4 * e + 4 * d)
    q = math.exp(-(c.failure_damage - c.upkeep_damage) / c.mean_shock)
    r = c.shocks / c.shock_period * w / (1 + c.upkeep_damage / c.mean_shock)
    time = t0 + r * ((1 - q) * c.upkeep_time + q * c.repair_time)
    cost = c.running_cost * (t.sum(axis=-1) + (w - p.sum()) / (c.wear_exponent - 1)) + c.tool_cost
    return time, cost + r * (c.stop_cost + (1 - q) * c.upkeep_cost + q * c.repair_cost), t0 / time


def assert_sound(cell, front):
    for point in front.front:
        figures = (point.cycle_time, point.cost, point.availability)
        assert figures == pytest.approx(by_definition(cell, point.machine, point.speed))
        assert point.availability >= cell.least_availability
        assert 1 <= min(point.speed) <= max(point.speed) <= cell.top_speed
    times, costs = measures.objectives(front.front).T
    assert (np.diff(times) < 0).all()
    assert (np.diff(costs) > 0).all()


def assert_none_beats(front, times, costs):
    """Nothing is better than a point of the front, or lies beyond its ends."""
    own = measures.objectives(front.front) * (1 - 1e-9)
    assert not any(((times < time) & (costs < cost)).any() for time, cost in own)
    assert (times >= own[:, 0].min()).all()
    assert (costs >= own[:, 1].min()).all()


@st.composite
def cells(draw):
    return MachiningCell(
        operations=draw(
            st.lists(st.integers(1, 600).map(lambda n: n / 10), min_size=1, max_size=4)
        ),
        travel_time=draw(st.sampled_from([0, 2, 8])),
        shocks=draw(st.sampled_from([0, 3, 8, 20])),
        wear_exponent=draw(st.sampled_from([1.5, 4, 7])),
        least_availability=draw(st.sampled_from([0, 0.7, 0.85, 0.93])),
    )


def test_the_papers_examples_have_these_shortest_cycles():
    fronts = (plan_machining(read_machining(file), breakdowns=False) for file in EXAMPLES)
    assert [[point.cycle_time for point in one.front] for one in fronts] == [[t] for t in SHORTEST]


def test_the_front_of_example_9_has_these_ends():
    points = plan_machining(read_machining(EXAMPLES[8])).front
    assert (round(points[0].cycle_time, 2), round(points[0].cost, 1)) == (74.31, 5752.1)
    # The reference swept over a grid of speeds, and stopped just short of the least availability.
    assert (points[-1].cycle_time, points[-1].cost) == pytest.approx((67.70, 6419.7), rel=1e-3)
    assert points[-1].availability == pytest.approx(0.85)


@quick
@given(cell=cells())
def test_no_split_with_a_speed_for_each_operation_beats_the_exact_front(cell):
    size = len(cell.operations)
    speeds = list(product([1, 1.01, 1.05, 1.1, 1.2, 1.35, 1.5], repeat=size))
    plans = [by_definition(cell, machine, speeds) for machine in product((0, 1), repeat=size)]
    times, costs, availability = np.concatenate(plans, axis=1)
    able = availability >= cell.least_availability
    if not able.any():
        with pytest.raises(InputError, match=r"least_availability: .* cannot be met"):
            plan_machining(cell)
        return
    front = plan_machining(cell)
    assert front.optimal
    assert_sound(cell, front)
    assert_none_beats(front, times[able], costs[able])


@pytest.mark.parametrize("method", ["mopso", "epsilon"])
@pytest.mark.parametrize("file", EXAMPLES[::4], ids=lambda file: file.stem)
def test_the_papers_methods_come_close_to_the_exact_front_and_never_beat_it(file, method):
    cell = read_machining(file)
    exact, found = plan_machining(cell), plan_machining(cell, method)
    assert_sound(cell, found)
    assert_none_beats(exact, *measures.objectives(found.front).T)
    assert found.reference == exact.reference
    assert found.hypervolume >= 0.9 * exact.hypervolume


@pytest.mark.parametrize("method", ["best", "mopso", "epsilon"])
def test_work_is_split_unevenly_if_only_a_longer_cycle_is_available_enough(method):
    cell = MachiningCell(operations=[10] * 10, least_availability=0.945)
    front = plan_machining(cell, method)
    assert_sound(cell, front)
    assert max(cell.split(front.front[0].machine)) == 70


@quick
@given(
    st.lists(st.floats(0.01, 100) | st.integers(0, 30), min_size=1, max_size=9), st.floats(0.5, 1)
)
def test_a_split_is_the_least_that_reaches_its_target(times, share):
    times = [1.0, *map(float, times)]
    loads = np.array(list(product((0, 1), repeat=len(times)))) @ times
    target = share * sum(times)
    machine, proven = split(times, target)
    assert proven
    assert (1 - np.array(machine)) @ times == pytest.approx(loads[loads >= target - 1e-9].min())


def test_many_operations_of_many_digits_are_split_closely_but_not_proven():
    cell = MachiningCell(operations=(np.random.default_rng(0).random(200) * 10).tolist())
    front = plan_machining(cell, breakdowns=False)
    assert not front.optimal
    assert front.front[0].cycle_time == pytest.approx(cell.work / 2 + 12, rel=1e-4)


def test_the_measures_of_a_small_front():
    front = np.array([(0.0, 12.0), (3.0, 8.0), (9.0, 0.0)])
    assert measures.hypervolume(front, (10, 13)) == 3 * 1 + 6 * 5 + 1 * 13
    assert measures.spacing(front) == pytest.approx(np.std([5, 5, 10], ddof=1))
    assert measures.diversity(front) == pytest.approx(math.sqrt(15 + 10 + 15))
    assert measures.knee(np.array([(0, 100), (1, 30), (5, 10), (10, 0)])) == 1


def test_a_file_may_use_the_papers_symbols_and_durations(tmp_path):
    (tmp_path / "cell.json").write_text('{"operations": ["2 min", 8], "t_CM": "1h", "lambda": 1}')
    expected = MachiningCell(operations=[120, 8], repair_time=3600, shocks=1)
    assert read_machining(tmp_path / "cell.json") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"operations": [10, -8]}', r"operations\[1\]: '-8.0' is too small"),
        ('{"operations": [10, null]}', r"operations\[1\]: is null"),
        ('{"operations": [10, NaN]}', r"operations\[1\]: "),
        ('{"operations": [10, true]}', r"operations\[1\]: 'true' is not a time"),
        ('{"operations": []}', "operations: the list is too short"),
        ('{"operations": [0]}', "operations: they take no time"),
        (f'{{"operations": {[1] * 1001}}}', "Keep to 1000"),
        ('{"operations": [1], "top_sped": 3}', "Did you mean 'top_speed'"),
        ('{"operations": [1], "H": 3}', "failure_damage: 3 is below"),
        ('{"operations": [1], "k": 3, "wear_exponent": 3}', "k: repeats wear_exponent"),
        ("[10, 8]", "is no machining file"),
    ],
)
def test_a_bad_file_is_refused_by_name(text, message, tmp_path):
    (tmp_path / "cell.json").write_text(text)
    with pytest.raises(InputError, match=f"cell.json: .*{message}"):
        read_machining(tmp_path / "cell.json")
