"""Scrap and rework in the twin."""

from collections import Counter
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cell_model.files.plant_file import check_plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import OrderRequest, OrderState
from cell_twin.sim import supply, twin
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from mau_fleet.fleet import Fleet

random_shop = pytest.importorskip("harness.random_shops", reason="it is not here").random_shop

BUILD_AND_TEST = {
    "products": [
        {
            "id": "pump-1",
            "routing": [
                {"id": "build", "by": "worker", "time": 10},
                {"id": "test", "by": "tester", "time": 3},
            ],
        }
    ],
    "machines": [{"id": "tester"}],
}


@pytest.fixture
def fates(monkeypatch):
    """Give the named tasks so much scrap and rework, and all others none."""

    def set_fates(by_task):
        monkeypatch.setattr(
            Simulation, "rejects", lambda _, __, task, ___: by_task.get(task, (0, 0))
        )

    return set_fates


def rows(outcome):
    return [(one.operation, one.units, one.start, one.end) for one in outcome.operations]


def test_scrap_at_a_bench_is_made_again_and_goes_no_further(scenario, fates):
    fates({"o1/build/1": (1, 0)})
    truth = {"yields": [{"operation": "build", "scrap": 0.1}]}
    outcome = twin.simulate(scenario(4, simulation=truth, **BUILD_AND_TEST), "fcfs")
    assert sorted(rows(outcome)) == [
        ("build", 1, 40, 50),
        ("build", 4, 0, 40),
        ("test", 1, 50, 53),
        ("test", 3, 40, 49),
    ]
    order = outcome.orders[0].order
    assert (order.good, order.scrap, order.rework, outcome.output) == (4, 1, 0, 4)


@pytest.mark.parametrize(("back_to", "makespan"), [("build", 52 + 2 * 13), (None, 52 + 2 * 3)])
def test_units_that_fail_the_last_test_go_back_before_the_order_ends(
    scenario, fates, back_to, makespan
):
    fates({"o1/test/1": (0, 2)})
    truth = {"yields": [{"operation": "test", "rework": 0.1, "back_to": back_to}]}
    outcome = twin.simulate(scenario(4, simulation=truth, **BUILD_AND_TEST), "fcfs")
    order = outcome.orders[0].order
    assert (outcome.makespan, order.good, order.scrap, order.rework) == (makespan, 4, 0, 2)


def test_every_policy_meets_the_same_losses_in_a_picked_order(scenario):
    truth = {"yields": [{"operation": name, "scrap": 0.2} for name in ("pick", "assemble")]}
    workers = [{"id": "w1"}, {"id": "w2"}]
    for policy in ("fcfs", "edd", "johnson", "lookahead"):
        outcome = twin.simulate(scenario(9, 7, simulation=truth, workers=workers, buffer=1), policy)
        assert [one.order.good for one in outcome.orders] == [9, 7]
        assert all(one.order.scrap for one in outcome.orders)


def test_forecasts_allow_for_the_yield_once_it_is_learned(scenario):
    """A fifth is scrap, so 100 good units take 125 passes of 4 s, and not 100."""
    product = {"id": "pump-1", "assembly_time": 4}
    truth = {"yields": [{"operation": "assemble", "scrap": 0.2}]}
    run = twin._Twin(
        scenario(1200, simulation=truth, products=[product]), "fcfs", None, planned=False
    )
    outcome = run.run(None)
    assert outcome.orders[0].promise.finish == pytest.approx(4800)
    now = outcome.makespan
    run.scheduler.submit(now, OrderRequest("next", "pump-1", 100))
    assert run.scheduler.outlook(now).forecasts[0].finish - now == pytest.approx(500, rel=0.04)


def random_yields(draw, data):
    return [
        {
            "product": product["id"],
            "operation": operation["id"],
            "scrap": draw.choice([0, 0.15, 0.3]),
            "rework": draw.choice([0, 0.25]),
            "back_to": draw.choice([None, *operation["after"]]),
        }
        for product in data["products"]
        for operation in product["routing"]
        if draw.random() < 0.5
    ]


def check_parts(outcome, fleet, passes):
    """Each pass draws its bolts. Those beyond the good units' are set aside."""
    stock = fleet.stock(outcome.makespan)
    bolts = next(tally for tally in stock.parts if tally.part == "bolt")
    left = sum(box.quantity for box in stock.boxes) + bolts.carried
    left += sum(rack.quantity for rack in stock.markets if rack.part == "bolt")
    at_first = sum(box.quantity for box in fleet.floor.boxes)
    at_first += sum(market.stock.get("bolt", 0) for market in fleet.floor.markets)
    needs = [
        (entry.order, operation.id, operation.parts.get("bolt", 0))
        for entry in outcome.orders
        for operation in fleet.plant.product[entry.order.product].operations
    ]
    drawn = sum(passes[order.id, operation] * need for order, operation, need in needs)
    assert (at_first - left, bolts.in_work, bolts.owed) == (drawn, 0, 0)
    assert bolts.used == sum(order.quantity * need for order, _, need in needs)
    assert bolts.set_aside == drawn - bolts.used


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
@settings(derandomize=True, database=None, deadline=None, max_examples=12)
@given(draw=st.randoms(use_true_random=True))
def test_with_any_yields_each_order_ends_with_its_good_units(policy, draw):
    data, orders = random_shop(draw)
    data["simulation"] = data.get("simulation", {}) | {"cobots": []}
    data["simulation"]["yields"] = random_yields(draw, data)
    checked = check_plant(data)
    assume(not isinstance(checked, list))
    fleets = []

    def fleet(*arguments):
        fleets.append(Fleet(*arguments))
        return fleets[-1]

    with mock.patch.object(supply, "Fleet", fleet):
        requests = tuple(OrderRequest(**order) for order in orders)
        outcome = twin.simulate(Scenario(*checked, requests), policy)
    assert outcome.ending is Ending.FINISHED, outcome.obstacles
    passes = Counter()
    for row in outcome.operations:
        passes[row.order, row.operation] += row.units
    for order in (entry.order for entry in outcome.orders):
        assert (order.state, order.good) == (OrderState.DONE, order.quantity)
        for name in checked[0].product[order.product].operation:
            assert 0 <= passes[order.id, name] - order.quantity <= order.scrap + order.rework
    if fleets:
        check_parts(outcome, fleets[0], passes)
