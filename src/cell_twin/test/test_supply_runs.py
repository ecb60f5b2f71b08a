"""Runs with paced lines and batteries."""

import pytest

from cell_model.plant.what_if import WhatIf
from cell_model.state.utilisation import Activity
from cell_twin.report.document import document
from cell_twin.sim import supply
from cell_twin.sim.mau import SimulatedMau
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate

DAY = 86400.0


@pytest.fixture(scope="session")
def automotive(example):
    def run(days, *what_if, seed=0, **rules):
        file = example("automotive")
        plant = WhatIf(*what_if).apply(file.plant)
        plant = plant.changed(supply=plant.supply.changed(**rules))
        return simulate(Scenario(plant, file.simulation, (), None, days * DAY).seeded(seed), "fcfs")

    return run


def test_predictive_supply_starves_a_fifth_as_long_as_the_threshold_and_makes_no_less(automotive):
    threshold, predictive = automotive(5, "threshold", 25, 3), automotive(5, "predictive", 25, 3)
    assert predictive.supply.starved_time <= threshold.supply.starved_time / 5
    assert 5 * DAY / 90 >= predictive.output > threshold.output
    assert threshold.ending is predictive.ending is Ending.FINISHED


def test_ten_maus_in_one_lane_aisles_do_not_keep_the_urgent_box_waiting(automotive):
    supply = automotive(0.5, "predictive", 25, 1, 10).supply
    assert (supply.starved_time, supply.deliveries > 90) == (0, True)


def test_a_higher_threshold_and_more_shelves_give_more_output(automotive):
    outputs = [automotive(2, "threshold", *case).output for case in ((10, 1), (25, 1), (25, 3))]
    assert outputs == sorted(set(outputs))


@pytest.mark.parametrize("policy", ["threshold", "predictive"])
def test_a_lone_maus_summed_times_are_those_of_the_live_driver(automotive, monkeypatch, policy):
    summed = automotive(0.5, policy)
    monkeypatch.setattr(supply, "LoneMau", SimulatedMau)
    driven = automotive(0.5, policy)
    assert (summed.output, summed.supply.deliveries) == (driven.output, driven.supply.deliveries)
    assert summed.supply.distance == pytest.approx(driven.supply.distance, rel=1e-4)
    # The driver may call a battery full a second sooner, on each charge.
    assert summed.resources[-1].seconds() == pytest.approx(driven.resources[-1].seconds(), abs=15)
    assert Activity.CHARGING in summed.resources[-1].seconds()


@pytest.mark.parametrize(("maus", "method"), [(1, "sampling"), (3, "best")])
def test_a_seed_repeats_a_run_of_lines_and_another_gives_another(automotive, maus, method):
    runs = [automotive(0.2, "threshold", 15, 2, maus, seed=s, method=method) for s in (1, 1, 2)]
    assert document(runs[0]) == document(runs[1])
    assert runs[0].supply != runs[2].supply


def test_beyond_the_first_day_only_totals_are_kept(automotive):
    for resource in automotive(2).resources:
        assert resource.spans[-1].end <= DAY
        assert sum(resource.seconds().values()) == pytest.approx(2 * DAY)


def test_a_line_whose_market_runs_out_is_named_and_the_run_ends(example):
    plant = example("automotive").plant
    markets = tuple(m.changed(stock=dict.fromkeys(m.stock, 0)) for m in plant.floor.markets)
    plant = plant.changed(floor=plant.floor.changed(markets=markets))
    outcome = simulate(Scenario(plant, example("automotive").simulation, (), None, DAY), "fcfs")
    assert outcome.supply.dry
    assert outcome.supply.starved_time > 0.9 * DAY


@pytest.mark.parametrize("maus", [1, 2])
@pytest.mark.parametrize("charger", [False, True], ids=["at home", "one charger"])
def test_at_double_drain_a_mau_charges_between_short_trips_and_is_never_stranded(
    scenario, pump_shop, maus, charger
):
    plant = pump_shop()
    floor = plant["floor"]
    for mau in floor["maus"]:
        mau["battery"] = {"runtime": 600, "charge_time": 90, "level": 0.3, "top_up": 0.3}
    if charger:
        floor["chargers"] = {"plug": [5.2, 5]}
        floor["lanes"].append(["plug", "middle"])
    floor["maus"] = floor["maus"][:maus]
    floor["junctions"] |= {"mau2": [4, 1.4]} if maus == 1 else {}
    plant["simulation"]["maus"] = [{"id": mau["id"], "drain": 2} for mau in floor["maus"]]
    outcome = simulate(scenario(*[25] * 12, **plant), "fcfs")
    assert (outcome.ending, outcome.supply.stranded) == (Ending.FINISHED, ())
    assert outcome.supply.deliveries >= 25
    for mau in outcome.resources[-maus:]:
        level, lowest = 0.3, 0.3
        for span in mau.spans:
            rate = {"charging": 1 / 90, "driving": -2 / 600, "handling": -2 / 600}
            level += rate.get(span.activity.value, 0) * (span.end - span.start)
            lowest = min(lowest, level)
        assert lowest >= 0.05, "giving way may take some of the reserve of 0.1, but not half"
        assert Activity.CHARGING in mau.seconds()


def with_far_charger(plant, **battery):
    floor = plant["floor"]
    floor["maus"][0]["battery"] = battery
    floor["chargers"] = {"plug": [11.5, 8.6]}
    floor["lanes"].append(["north-east", "plug"])
    return plant


def test_a_mau_that_always_tops_up_comes_to_rest_and_a_stuck_run_ends(scenario, pump_shop):
    plant = pump_shop(boxes={"large-casings": 0}, markets={"large-casing": 0})
    plant = with_far_charger(plant, runtime=28800, charge_time=3600, top_up=1, level=0.9)
    outcome = simulate(scenario({"product": "pump-2"}, **plant), "fcfs")
    assert outcome.ending is Ending.STUCK
    # Once to the charger and back.
    assert outcome.supply.distance == pytest.approx(2 * (2.1 + 2.5 + 2.1 + 3 + 2))


def test_a_mau_that_cannot_reach_its_charger_leaves_the_work_to_the_other(scenario, pump_shop):
    plant = with_far_charger(pump_shop(), runtime=1200, charge_time=600, level=0.01)
    outcome = simulate(scenario(20, **plant), "fcfs")
    assert (outcome.ending, outcome.supply.stranded) == (Ending.FINISHED, ())
    assert list(outcome.resources[-2].seconds()) == [Activity.IDLE]


def test_predictive_supply_keeps_benches_going_that_the_threshold_lets_starve(scenario, pump_shop):
    plant = pump_shop()
    for box in plant["floor"]["boxes"]:
        box["threshold"] = 0
    starved = {
        policy: simulate(scenario(*[12] * 10, **plant, supply={"policy": policy}), "lookahead")
        for policy in ("threshold", "predictive")
    }
    assert starved["predictive"].supply.starved_time < starved["threshold"].supply.starved_time / 3
    assert starved["predictive"].makespan < starved["threshold"].makespan
