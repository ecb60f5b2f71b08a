import statistics
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_scheduler.machining import MachiningCell, plan_machining, read_machining
from cell_scheduler.machining.planner import shortest_cycles
from cell_scheduler.welding import plan_welding, read_welding
from cell_twin.cycles import machining, welding
from cell_twin.cycles.results import spread

EXAMPLES = Path(__file__).parents[3] / "examples"
loads = st.tuples(st.integers(0, 60), st.integers(0, 60))


def settled(cell, name, *parts):
    """The time per part of the robot's moves, once the cycle has settled."""
    work = [([(0, first, 1.0)], [(1, second, 1.0)]) for first, second in parts]
    return statistics.fmean(machining.play(cell, work, 110, 0, name).seconds[-10:]) / len(parts)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 5), st.integers(0, 5), loads, loads)
def test_the_cycle_formulas_equal_the_robots_moves(load_time, travel_time, one, other):
    cell = MachiningCell(operations=[1], load_time=load_time, travel_time=travel_time, shocks=0)
    assert settled(cell, "S1", one) == cell.s1(*one)
    assert settled(cell, "S2", one) == cell.s2(*one)
    assert settled(cell, "S12S21", one, other) == cell.s12s21(one, other)


def test_no_split_of_two_parts_beats_the_shortest_s12s21():
    cell = MachiningCell(operations=[10, 8, 7], shocks=0)
    splits = [(first, 25 - first) for first in (0, 7, 8, 10, 15, 17, 18, 25)]
    least = min(cell.s12s21(one, other) for one in splits for other in splits)
    assert shortest_cycles(cell)["S12S21"] == least


@pytest.mark.parametrize("changes", [{}, {"failure_damage": 8.0, "repair_time": 20.0}])
def test_the_intervals_with_breakdowns_hold_the_models_figures(changes):
    cell = read_machining(EXAMPLES / "machining" / "example-09.json").changed(**changes)
    point = plan_machining(cell).front[-1]
    runs = [machining.play(cell, [machining.work_of(cell, point)], 500, seed) for seed in range(20)]
    for planned, series in ((point.cycle_time, "seconds"), (point.cost, "costs")):
        spreads = [spread(planned, getattr(run, series)) for run in runs]
        assert sum(one.low <= planned <= one.high for one in spreads) >= 17
        assert all(0 < one.high - one.low < 0.04 * planned for one in spreads)


def test_a_welding_plan_plays_as_planned_and_spreads_with_its_times():
    cell = read_welding(EXAMPLES / "welding" / "frames.csv")
    plan = plan_welding(cell)
    tasks = cell.tasks(plan.order, plan.assignment)
    assert welding.play(tasks, 3, 0, 0) == [plan.cycle_time] * 3
    varied = spread(plan.cycle_time, welding.play(tasks, 3000, 0.2, 0))
    variance = sum((0.2 * task.setup) ** 2 + (0.2 * task.processing) ** 2 for task in tasks)
    assert varied.low <= plan.cycle_time <= varied.high
    assert varied.deviation == pytest.approx(variance**0.5, rel=0.05)
