import math
import re

import pytest

from cell_model.plant.floor import Station
from cell_model.plant.resources import Cobot
from cell_model.plant.simulation import Simulation
from cell_model.state.goals import PickGoal
from cobot_sim.grasps import Grasps
from cobot_sim.kinematics import forward
from cobot_sim.layout import Layout
from cobot_sim.picker import Picker
from cobot_sim.reach import find_problems, find_warnings
from cobot_sim.simulated_arm import simulated_arm

BIN = (4.5, 5)


def test_the_example_and_the_smallest_plant_pass(pump_cell, make_plant):
    for plant in (pump_cell, make_plant()):
        assert find_problems(plant) == find_warnings(plant) == []


def test_both_ends_of_the_stated_range_can_be_used(make_plant):
    plant = make_plant(bins=[(5.3, 5), (4.15, 5)], cobot_time=20)
    assert find_problems(plant) == find_warnings(plant) == []


@pytest.mark.parametrize(
    ("change", "location", "words"),
    [
        ({"bins": [BIN, (4, 5)]}, ("boxes", 1, "at"), "bin 'part1' is too far from 'arm': 1 m"),
        ({"bins": [(5, 5)]}, ("boxes", 0, "at"), "Move it farther from (5, 5)."),
        ({"own": {"tray": (6, 5)}}, ("stations", 0, "tray"), "the shared buffer of 'kitting'"),
    ],
)
def test_what_is_out_of_reach_is_named_with_its_place_in_the_file(
    make_plant, change, location, words
):
    plant = make_plant(**{"bins": [BIN], **change})
    [problem] = find_problems(plant)
    assert problem.location == ("floor", *location)
    assert words in problem.message
    assert "from 0.3 to 0.85 m" in problem.message
    assert find_warnings(plant) == []


def test_a_cobot_need_not_reach_a_bench_or_the_bins_of_another(make_plant):
    plant = make_plant(bins=[BIN])
    stations = (*plant.floor.stations, Station(id="second", cobot="far", at=(8, 5)))
    floor = plant.floor.model_copy(update={"stations": stations})
    plant = plant.model_copy(update={"floor": floor, "cobots": (*plant.cobots, Cobot(id="far"))})
    assert find_problems(plant) == []


@pytest.mark.parametrize("bins", [[], [BIN, (4.6, 5.3)]])
def test_a_cobot_time_too_short_is_warned_of_with_the_time_that_it_takes(make_plant, bins):
    plant = make_plant(bins=bins, cobot_time=0.5)
    [warning] = find_warnings(plant)
    assert warning.location == ("products", 0, "cobot_time")
    told = float(re.search(r"will take ([\d.]+) s", warning.message)[1])
    taken = []
    for worker in ("", "w1", "w2"):
        picker = Picker(plant, "arm", Grasps(Simulation(), "arm"), simulated_arm(plant, "arm"))
        picker.take(PickGoal("a", "pump", 2, worker=worker))
        picker.advance(1.0)
        picker.advance(100.0)
        taken.append(picker.arm.motion.duration)
    assert max(taken) == pytest.approx(told, abs=0.01)
    assert find_warnings(make_plant(bins=bins, cobot_time=told)) == []


@pytest.mark.parametrize(("worker", "tray"), [("", (0.52, 0)), ("w1", (0, 0.65))])
def test_a_kit_without_parts_goes_from_a_free_spot_to_the_real_tray(make_plant, worker, tray):
    plant = make_plant(bins=[(5.45, 4.75)], kit_parts=[])
    route = Layout(plant, "arm").kit("pump", plant.products[0].operations[0], worker)
    assert forward(route.tray.down).origin[:2] == pytest.approx(tray, abs=1e-9)
    source = forward(route.bins[0].down).origin[:2]
    assert min(math.dist(source, taken) for taken in [(0.45, -0.25), (0.52, 0), tray]) > 0.24
