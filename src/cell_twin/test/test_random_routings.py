"""What holds of every run, on random routings with every feature."""

from collections import Counter, defaultdict
from itertools import pairwise
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cell_model.files.plant_file import check_plant
from cell_model.state.orders import OrderRequest, OrderState
from cell_model.state.utilisation import ON_ORDERS
from cell_model.times import WallClock
from cell_twin.report.document import operations
from cell_twin.sim import supply, twin
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from mau_fleet.fleet import Fleet

checker = pytest.importorskip("harness.schedule_checker", reason="the harness is not here")
random_shop = pytest.importorskip("harness.random_shops").random_shop

TICK = 1e-5


def check_the_schedule(data, orders, outcome, *, standard_times):
    """Nobody does two things at once, precedences hold, and each unit passes each operation."""
    assert outcome.ending is Ending.FINISHED, outcome.obstacles
    done = {entry.order.id for entry in outcome.orders if entry.order.state is OrderState.DONE}
    assert len(done) == len(orders) or not standard_times
    rows = [row for row in operations(outcome) if row["order"] in done]
    kept = [order for order in orders if order["id"] in done]
    assert checker.violations(data, kept, rows, standard_times=standard_times) == []


def check_calendars_and_tracks(outcome):
    plant = outcome.scenario.plant
    worked = defaultdict(float)
    for row in outcome.operations:
        for name in row.by:
            worked[name] += row.end - row.start
            reached = row.start
            on_shift = plant.calendar[name].spans(row.start, WallClock(0))
            # A tender may finish a loading after the machine's shift.
            while reached < row.end - TICK and (row.phase == "work" or name != row.by[0]):
                start, end = next(on_shift)
                assert start == reached, row
                reached = end
    for resource in (one for one in outcome.resources if one.id in plant.kind):
        assert all(a.start < a.end == b.start for a, b in pairwise(resource.spans))
        if resource.id in plant.worker:
            busy = sum(time for what, time in resource.seconds().items() if what in ON_ORDERS)
            assert busy == pytest.approx(worked[resource.id], abs=1e-3), resource.id


def check_buffers(outcome):
    """A batch that has ended an operation holds a place until it begins the one that follows."""
    plant = outcome.scenario.plant
    products = {entry.order.id: plant.product[entry.order.product] for entry in outcome.orders}
    taken_up = {}
    for span in (span for resource in outcome.resources for span in resource.spans if span.step):
        task = (span.order, *span.step)
        taken_up[task] = min(taken_up.get(task, span.start), span.start)
    for row in outcome.operations:
        task = (row.order, row.operation, row.batch)
        taken_up[task] = min(taken_up.get(task, row.start), row.start)
    changes = defaultdict(Counter)
    for (order, operation, batch), start in taken_up.items():
        for before in products[order].operation[operation].after:
            changes[operation][taken_up[order, before, batch]] += 1
            changes[operation][start] -= 1
    for operation, places in plant.buffers.items():
        held = 0
        for time in sorted(changes[operation]):
            held += changes[operation][time]
            assert held <= places, (operation, time)


def check_parts(outcome, fleet):
    stock = fleet.stock(outcome.makespan)
    bolts = next(tally for tally in stock.parts if tally.part == "bolt")
    in_boxes = sum(box.quantity for box in stock.boxes)
    in_market = sum(rack.quantity for rack in stock.markets if rack.part == "bolt")
    at_first = sum(box.quantity for box in fleet.floor.boxes)
    at_first += sum(market.stock.get("bolt", 0) for market in fleet.floor.markets)
    assert in_boxes + in_market + bolts.carried + bolts.used + bolts.set_aside == at_first
    assert (bolts.in_work, bolts.owed) == (0, 0)
    assert bolts.used == sum(
        entry.order.quantity * operation.parts.get("bolt", 0)
        for entry in outcome.orders
        if entry.order.state is OrderState.DONE
        for operation in fleet.plant.product[entry.order.product].operations
    )


def check_run(data, orders, scenario, policy):
    fleets = []

    def fleet(*arguments):
        fleets.append(Fleet(*arguments))
        return fleets[-1]

    with mock.patch.object(supply, "Fleet", fleet):
        planned = policy == "planned"
        outcome = twin.schedule(scenario, 0, 0) if planned else twin.simulate(scenario, policy)
    check_the_schedule(data, orders, outcome, standard_times=planned or "simulation" not in data)
    check_calendars_and_tracks(outcome)
    check_buffers(outcome)
    if fleets and not planned:
        check_parts(outcome, fleets[0])


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "edd", "planned"])
@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(draw=st.randoms(use_true_random=True))
def test_a_run_of_any_routing_keeps_the_rules_and_ends(policy, draw):
    data, orders = random_shop(draw)
    checked = check_plant(data)
    assume(not isinstance(checked, list))
    requests = tuple(OrderRequest(**order) for order in orders)
    check_run(data, orders, Scenario(*checked, requests), policy)
