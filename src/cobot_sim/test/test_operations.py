"""The arm on routings: tending, joint work, and the times that it cannot keep."""

import re
from dataclasses import replace
from itertools import groupby

import pytest

from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.goals import GoalError, PickGoal, Result
from cobot_sim import motions, reach
from cobot_sim.grasps import Grasps
from cobot_sim.kinematics import forward
from cobot_sim.picker import Picker
from cobot_sim.simulated_arm import simulated_arm

BIN = (4.5, 5)
BUFFER = (5.52, 5)
FIXTURE = (5, 4.3)
TRAY = (5, 5.65)

MILL = {"id": "mill", "by": "cnc", "time": 60, "tended_by": "cobot", "load": 8, "unload": 6}
KIT = {
    "id": "kit",
    "parts": {"bolt": 1},
    "modes": [{"by": "worker", "time": 20}, {"by": "cobot", "time": 7}],
}
FASTEN = {"id": "fasten", "by": ["worker", "cobot"], "time": 15}
WELD = {"id": "weld", "by": ["cnc", "arm"], "time": 9}

LOAD = PickGoal("load", "valve", 1, operation="mill", phase="load", machine="cnc")
UNLOAD = replace(LOAD, order="unload", phase="unload")
KITS = PickGoal("kit", "valve", 2, operation="kit", mode=1, phase="work", worker="late")
JOINT = PickGoal("fasten", "valve", 2, operation="fasten", worker="early")
AT_MACHINE = PickGoal("weld", "valve", 2, operation="weld", machine="cnc")


def shop(*routing, floor=True, products=1):
    stations = [
        {"id": "kitting", "cobot": "arm", "at": (5, 5), "dock": (3, 5)},
        {"id": "shared", "worker": ["early", "late"], "at": (5, 6)},
        {"id": "corner", "worker": "far", "at": (9, 9)},
        {"id": "mill", "machine": "cnc", "at": (5, 3.95)},
        {"id": "saw", "machine": "saw", "at": (1, 1)},
    ]
    box = {"id": "b", "part": "bolt", "station": "kitting", "market": "m", "capacity": 9, "at": BIN}
    names = ["valve", *(f"valve{number}" for number in range(1, products))]
    return Plant(
        version=1,
        products=[{"id": name, "routing": routing or [MILL, KIT, FASTEN, WELD]} for name in names],
        cobots=[{"id": "arm"}],
        machines=[{"id": "cnc"}, {"id": "saw"}],
        workers=[{"id": "early"}, {"id": "late"}, {"id": "far"}],
        floor={"size": (10, 10), "stations": stations, "boxes": [box]} if floor else None,
    )


def picker_for(plant, failure_rate=0.0):
    simulation = Simulation(cobots=[{"id": "arm", "failure_rate": failure_rate}])
    picker = Picker(plant, "arm", Grasps(simulation, "arm"), simulated_arm(plant, "arm"))
    picker.advance(0.0)
    return picker


def finish(picker, goal):
    """Return the goal's result, and the seconds that it took."""
    start = picker.arm.time
    assert picker.answer_at_once(goal) is None
    picker.take(goal)
    while True:
        reports = picker.advance(picker.arm.next_wake)
        if isinstance(reports[-1], Result):
            return reports[-1], picker.arm.time - start


def stops(picker, goal):
    """Return where the tool goes down in one unit, and what it holds when it comes up again."""
    picker.take(goal)
    lifts = []
    for step in picker.arm.motion.steps:
        x, y, z = forward(step.move.start[:6]).origin
        if forward(step.move.end[:6]).origin[2] > z + 0.1:
            held = [part for spot in step.held for part in spot.parts]
            lifts.append(((round(5 + x, 2), round(5 + y, 2)), held))
    return [stop for stop, _ in groupby(lifts)]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (LOAD, [(BUFFER, ["valve"]), (FIXTURE, [])]),
        (UNLOAD, [(FIXTURE, ["valve"]), (BUFFER, [])]),
        (KITS, [(BIN, ["bolt"]), (TRAY, [])]),
        (replace(KITS, worker="far"), [(BIN, ["bolt"]), (BUFFER, [])]),
        (JOINT, [(TRAY, [])]),
        (AT_MACHINE, [(FIXTURE, [])]),
    ],
)
def test_each_kind_of_work_has_its_route(goal, expected):
    assert stops(picker_for(shop()), goal) == expected


@pytest.mark.parametrize("floor", [True, False])
def test_each_unit_takes_its_stated_time_wherever_the_last_ended(floor):
    picker = picker_for(shop(floor=floor))
    times = {LOAD: 8, UNLOAD: 6, KITS: 14, JOINT: 30, AT_MACHINE: 18}
    tour = [goal for first in times for second in times for goal in (first, second)]
    for number, goal in enumerate(tour):
        result, seconds = finish(picker, replace(goal, order=str(number)))
        assert (result.error, result.count) == (GoalError.NONE, goal.quantity)
        assert seconds == pytest.approx(times[goal], abs=1e-5)


@pytest.mark.parametrize("goal", [LOAD, replace(KITS, mode=0), JOINT])
def test_work_of_no_time_takes_what_the_joint_limits_allow(goal):
    kit = {"id": "kit", "by": "cobot", "time": 0}
    result, seconds = finish(picker_for(shop(MILL | {"load": 0}, kit, FASTEN | {"time": 0})), goal)
    assert result.count == goal.quantity
    assert 0.5 < seconds < 10


@pytest.mark.parametrize(
    ("goal", "error"),
    [
        (LOAD, GoalError.GRASP_FAILED),
        (KITS, GoalError.GRASP_FAILED),
        (JOINT, GoalError.NONE),
        (AT_MACHINE, GoalError.NONE),
    ],
)
def test_only_a_cobot_that_leads_misses_a_grasp(goal, error):
    assert finish(picker_for(shop(), failure_rate=1), goal)[0].error is error


@pytest.mark.parametrize(("goal", "after"), [(JOINT, 0.2), (JOINT, 5), (UNLOAD, 4)])
def test_another_job_takes_over_from_one_that_was_cancelled(goal, after):
    picker = picker_for(shop())
    picker.take(goal)
    picker.advance(after)
    assert picker.answer_at_once(LOAD).error is GoalError.BUSY
    picker.cancel()
    result, seconds = finish(picker, LOAD)
    assert (result.error, result.count) == (GoalError.NONE, 1)
    assert 8 < seconds < 12


def test_a_load_follows_a_unit_without_a_gap_and_the_task_goes_on_after_it():
    picker = picker_for(shop())
    picker.take(replace(KITS, quantity=1))
    picker.advance(6.9)
    finish(picker, LOAD)
    assert finish(picker, replace(KITS, picked=1))[0].count == 2
    assert picker.arm.time == pytest.approx(7 + 8 + 7)


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        (PickGoal("a", "valve", 1), "'valve' has no operation 'pick'"),
        (replace(KITS, mode=2), "'kit' has no mode 2"),
        (replace(KITS, mode=0), "'arm' does not work in mode 0 of 'kit'"),
        (replace(LOAD, operation="weld"), "'arm' does not tend mode 0 of 'weld'"),
        (replace(LOAD, phase="lode"), "no phase 'lode'"),
        (replace(LOAD, machine="CNC"), "no machine 'CNC'"),
        (replace(LOAD, machine="saw"), "a machine to load that 'arm' can reach"),
        (replace(UNLOAD, machine=""), "a machine to unload"),
    ],
)
def test_a_goal_that_the_plant_does_not_have_is_refused(goal, words):
    result = picker_for(shop()).answer_at_once(goal)
    assert result.error is GoalError.INVALID_GOAL
    assert words in result.message


def test_a_bench_or_a_machine_out_of_reach_is_sound():
    assert reach.find_problems(shop()) == reach.find_warnings(shop()) == []


@pytest.mark.parametrize("floor", [True, False])
def test_each_time_too_short_is_warned_of_where_it_is_written(floor):
    kit = KIT | {
        "after": "fasten",
        "modes": [{"by": "worker", "time": 1}, {"by": "arm", "time": 1}],
    }
    fasten = FASTEN | {"after": [], "time": 0.1}
    plant = shop(kit, fasten, MILL | {"time": 0.1, "load": 1, "unload": 0}, floor=floor)
    assert {warning.location[2:] for warning in reach.find_warnings(plant)} == {
        ("routing", 0, "modes", 1, "time"),
        ("routing", 1, "time"),
        ("routing", 2, "load"),
    }


def test_the_warning_about_an_unload_gives_the_time_that_it_takes():
    plant = shop(MILL | {"unload": 1})
    [warning] = reach.find_warnings(plant)
    told = float(re.search(r"will take ([\d.]+) s to unload 'cnc'", warning.message)[1])
    assert finish(picker_for(plant), UNLOAD)[1] == pytest.approx(told, abs=0.01)


def test_a_thousand_products_on_the_same_routes_are_timed_once(monkeypatch):
    timed = []
    unit = motions.unit
    monkeypatch.setattr(motions, "unit", lambda *args: timed.append(args) or unit(*args))
    assert reach.find_warnings(shop(products=1000)) == []
    assert len(timed) < 10


def test_a_cobot_that_no_product_uses_stays_at_rest():
    assert picker_for(shop({"id": "pack", "by": "worker", "time": 5})).idle
