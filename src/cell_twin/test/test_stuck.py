"""Plants that cannot finish their orders."""

from datetime import datetime

import pytest

from cell_model.state.orders import OrderState
from cell_scheduler.policies import POLICIES
from cell_scheduler.policies.rules import ByArrival
from cell_twin.sim import twin
from cell_twin.sim.outcome import Ending
from cell_twin.sim.twin import simulate

ONE_SHIFT = [{"id": "w1", "shifts": ["s"]}]


def causes(outcome):
    return {entry.order.id: entry.obstacle for entry in outcome.orders if entry.obstacle}


@pytest.mark.parametrize("policy", POLICIES)
def test_orders_beyond_the_last_shift_are_named(scenario, policy):
    shifts = [{"id": "s", "start": 0, "end": 9}]
    outcome = simulate(scenario(1, 1, 1, shifts=shifts, workers=ONE_SHIFT), policy)
    assert (outcome.ending, outcome.count(OrderState.DONE)) == (Ending.STUCK, 1)
    assert len(causes(outcome)) == 2
    assert all("No shift is left" in cause for cause in causes(outcome).values())
    assert outcome.makespan <= 9


@pytest.mark.parametrize("policy", POLICIES)
def test_a_part_that_has_run_out_is_named_and_other_orders_go_on(scenario, pump_shop, policy):
    plant = pump_shop(boxes={"large-casings": 2}, markets={"large-casing": 0})
    outcome = simulate(scenario({"product": "pump-2", "quantity": 5}, 2, **plant), policy)
    assert (outcome.ending, outcome.output) == (Ending.STUCK, 2)
    assert list(causes(outcome)) == ["o1"]
    assert "large-casing" in causes(outcome)["o1"]


def test_a_floor_without_maus_runs_dry(scenario, pump_shop):
    plant = pump_shop()
    plant["floor"] |= {"maus": [], "lanes": []}
    outcome = simulate(scenario(15, {"release": 500}, **plant), "fcfs")
    assert outcome.ending is Ending.STUCK
    assert "impeller" in causes(outcome)["o1"]
    assert "impeller" in causes(outcome)["o2"] or "held up by 'o1'" in causes(outcome)["o2"]


@pytest.mark.parametrize(
    "shift",
    [None, {"start": 0, "end": 10, "every": 20}, {"start": "06:00", "end": "14:00"}],
    ids=["always", "repeating", "daily"],
)
def test_a_policy_that_idles_for_ever_is_named(scenario, monkeypatch, shift):
    monkeypatch.setattr(ByArrival, "choose", lambda *_: None)
    plant = {"shifts": [{"id": "s", **shift}], "workers": ONE_SHIFT} if shift else {}
    instants = []
    outcome = simulate(scenario(1, **plant), "fcfs", lambda now, _: instants.append(now))
    assert outcome.ending is Ending.STUCK
    assert "The policy 'fcfs' never starts it" in causes(outcome)["o1"]
    assert len(instants) < 100


def test_a_long_wait_is_not_taken_for_a_standstill(scenario):
    shift = {"id": "s", "start": "06:00", "end": "14:00", "days": ["sun"]}
    monday = datetime.fromisoformat("2027-01-04 06:00")
    run = scenario(1, {"release": 40 * 86400}, shifts=[shift], workers=ONE_SHIFT, start=monday)
    assert simulate(run, "fcfs").makespan == 41 * 86400 + 4


def test_a_run_through_endless_shifts_is_given_up(scenario, monkeypatch):
    monkeypatch.setattr(twin, "MOST_SHIFT_CHANGES", 50)
    shifts = [{"id": "s", "start": 0, "end": 1, "every": 2}]
    outcome = simulate(scenario({"release": 1e9}, shifts=shifts, workers=ONE_SHIFT), "fcfs")
    assert outcome.ending is Ending.STUCK
    assert "changes of shift" in causes(outcome)["o1"]


def test_with_a_duration_a_standstill_is_named_but_is_no_failure(scenario):
    shifts = [{"id": "s", "start": 0, "end": 3}]
    outcome = simulate(scenario(1, shifts=shifts, workers=ONE_SHIFT, duration=1e6), "fcfs")
    assert (outcome.ending, outcome.makespan) == (Ending.CUT_SHORT, 1e6)
    assert "No shift is left" in causes(outcome)["o1"]
