"""Runs with boxes, markets and MAUs."""

import math
from itertools import pairwise

import pytest

from cell_model.state.utilisation import Activity
from cell_twin.sim.mau import SimulatedMau
from cell_twin.sim.outcome import Ending
from cell_twin.sim.twin import simulate


def test_a_dry_bench_waits_for_one_trip(scenario):
    floor = {
        "size": [20, 10],
        "handling_time": 3,
        "stations": [
            {"id": "kitting", "cobot": "cobot1", "at": [15, 6]},
            {"id": "bench", "worker": "w1", "at": [15, 5], "dock": [13, 5]},
        ],
        "markets": [{"id": "store", "at": [5, 7], "dock": [5, 5], "stock": {"bolt": 100}}],
        "boxes": [
            {"id": "bolts", "part": "bolt", "station": "bench", "market": "store"}
            | {"capacity": 10, "threshold": 0, "quantity": 1}
        ],
        "maus": [{"id": "mau1", "home": [1, 5], "speed": 1, "acceleration": 1}],
        "lanes": [["mau1", "store", "bench"]],
    }
    products = [{"id": "pump-1", "cobot_time": 2, "assembly_time": 4, "bench_parts": {"bolt": 1}}]
    rules = {"policy": "threshold"}
    outcome = simulate(scenario(2, floor=floor, products=products, supply=rules), "fcfs")
    # The box is empty at 4 s. Legs of 4 and 8 m take 1.5 s more each, and three handlings 9 s.
    delivered = 4 + 5.5 + 9.5 + 9
    assert outcome.makespan == pytest.approx(delivered + 4)
    assert outcome.supply.starved_time == pytest.approx(delivered - 8)
    assert outcome.supply.deliveries == 1
    # By the end it has turned round, in pi seconds, and is speeding up.
    assert outcome.supply.distance == pytest.approx(12 + (4 - math.pi) ** 2 / 2, abs=1e-3)
    assert outcome.paces[0].estimates[-1].pace.unit_time == pytest.approx(4, rel=0.02)


def test_waking_maus_only_when_due_gives_what_fine_ticks_give(scenario, pump_shop, monkeypatch):
    dry = dict.fromkeys(("small-casings", "impellers", "bolts1", "bolts2"), 0)
    run = scenario(6, 6, 6, **pump_shop(boxes=dry))
    exact = simulate(run, "fcfs")
    assert any(Activity.WAITING_FOR_LANES in resource.seconds() for resource in exact.resources)
    monkeypatch.setattr(SimulatedMau, "next_wake", lambda _, now: now + 0.05)
    monkeypatch.setattr(SimulatedMau, "advance", SimulatedMau._step)
    ticked = simulate(run, "fcfs")
    assert exact.supply.deliveries == ticked.supply.deliveries
    assert exact.makespan == pytest.approx(ticked.makespan, rel=0.005)
    assert exact.supply.starved_time == pytest.approx(ticked.supply.starved_time, rel=0.01)


@pytest.mark.parametrize("policy", ["fcfs", "johnson", "lookahead"])
def test_orders_larger_than_a_box_are_supplied_as_they_go(scenario, pump_shop, policy):
    outcome = simulate(scenario(100, 60, **pump_shop()), policy)
    assert (outcome.ending, outcome.output) == (Ending.FINISHED, 160)
    # Beyond what the boxes hold at first: 142 casings by 24, 148 impellers by 40, 508 bolts by 160.
    assert outcome.supply.deliveries >= 6 + 4 + 4
    for resource in outcome.resources:
        assert all(a.end == b.start for a, b in pairwise(resource.spans))
