"""What lookahead makes of batches, priorities and shifts, and what it forecasts and asks for."""

from collections import Counter
from datetime import datetime

import pytest

from cell_model.state.orders import OrderRequest
from cell_scheduler.scheduler import Scheduler
from cell_twin.sim.supply import ample_stock
from cell_twin.sim.twin import simulate

HOUR = 3600.0
MORNING = datetime.fromisoformat("2027-01-04 06:00")
TWO_SHIFTS = {
    "workers": [{"id": "w1", "shifts": ["early"]}, {"id": "w2", "shifts": ["late"]}],
    "shifts": [
        {"id": "early", "start": "06:00", "end": "14:00"},
        {"id": "late", "start": "14:00", "end": "22:00"},
    ],
}


def pumps(cobot_time, assembly_time, **fields):
    return [{"id": "pump-1", "cobot_time": cobot_time, "assembly_time": assembly_time} | fields]


def ends(run):
    return [one.order.worker_end for one in run.orders]


def test_the_late_shift_goes_on_with_a_long_order_where_the_early_one_stopped(scenario):
    products = pumps(30, 240, transfer_batch=20)
    book = scenario(200, products=products, start=MORNING, **TWO_SHIFTS)
    run = simulate(book, "lookahead")
    assert run.makespan <= 13.75 * HOUR
    assert run.orders[0].promise.finish == pytest.approx(run.makespan)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_a_long_order_is_begun_batch_by_batch_in_their_order(scenario, policy):
    run = simulate(scenario(12, products=pumps(2, 4, transfer_batch=2)), policy)
    picks = [row.batch for row in run.operations if row.operation == "pick"]
    assert picks == [1, 2, 3, 4, 5, 6]


def test_a_priority_need_not_go_first_where_that_gains_it_nothing(scenario):
    def run(priority):
        big = {"quantity": 200, "due": 26 * HOUR, "priority": priority}
        small = {"quantity": 5, "due": 2 * HOUR}
        start = MORNING.replace(hour=20)
        book = scenario(big, small, products=pumps(2, 125), start=start, **TWO_SHIFTS)
        return simulate(book, "lookahead")

    plain, raised = run(0), run(1)
    assert (plain.lateness, raised.lateness) == (0, 0)
    assert ends(raised)[0] <= ends(plain)[0]
    assert ends(raised) == pytest.approx([one.promise.finish for one in raised.orders])


@pytest.mark.parametrize("raised", range(4))
def test_raising_a_priority_never_delays_that_order(scenario, raised):
    orders = [{"quantity": q, "due": due} for q, due in ((9, 90), (2, 30), (6, 200), (4, 60))]
    sections = {"products": pumps(2, 9, transfer_batch=3), "workers": [{"id": "w1"}, {"id": "w2"}]}
    before = ends(simulate(scenario(*orders, **sections), "lookahead"))
    orders[raised]["priority"] = 1
    assert ends(simulate(scenario(*orders, **sections), "lookahead"))[raised] <= before[raised]


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "edd"])
def test_a_priority_order_is_forecast_from_its_release_on(scenario, policy):
    rush = {"quantity": 2, "priority": 1, "release": 25.0}
    run = simulate(scenario(*[5] * 6, rush), policy)
    assert all(one.kept_promise for one in run.orders)
    assert run.orders[-1].promise.cobot_start >= 25
    assert run.orders[-1].promise.finish == pytest.approx(ends(run)[-1], rel=0.1)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_an_interval_begins_and_ends_within_a_shift(scenario, policy):
    book = scenario(*[30] * 8, products=pumps(2, 300), start=MORNING, **TWO_SHIFTS)
    for one in simulate(book, policy).orders:
        for time in (one.promise.earliest, one.promise.finish, one.promise.latest):
            assert 0 < time % (24 * HOUR) <= 16 * HOUR


def test_the_orders_that_the_stock_cannot_cover_say_so_and_have_no_finish(scenario, pump_shop):
    sections = pump_shop(boxes={"small-casings": 5}, markets={"small-casing": 20})
    book = scenario(10, 10, 10, {"quantity": 10, "priority": 1}, **sections)
    promises = [one.promise for one in simulate(book, "lookahead").orders]
    assert [one.finish is not None for one in promises] == [True, False, False, True]
    assert "small-casing" in promises[1].reason
    assert "15 more" in promises[1].reason


def test_an_orders_demand_is_all_of_its_parts_also_once_some_are_drawn(example):
    plant = example("valve_shop").plant
    scheduler = Scheduler(plant, "fcfs")
    scheduler.stock = ample_stock(plant, plant.floor)
    scheduler.submit(0.0, OrderRequest("A", "safety", 30))
    scheduler.decide(0.0)
    for now in range(1, 14):
        task = scheduler.book.tasks.of("cobot1")
        scheduler.report(15.0 * now, task.progress(task.allowed))
        scheduler.decide(15.0 * now)
    demand = scheduler.planner.demand(scheduler.situation(195.0))
    units = Counter()
    for entry in demand:
        units[entry.operation] += entry.quantity
    assert units == {"kit": 30, "assemble": 30, "pack": 30}
    kits = sorted((one.start, one.quantity) for one in demand if one.operation == "kit")
    assert [(start < 150, quantity) for start, quantity in kits] == [(True, 10), *[(False, 10)] * 2]


def test_a_ranking_of_many_orders_is_less_late_than_their_due_times_alone(scenario):
    milling = {"id": "mill", "by": "cnc", "time": 5, "tended_by": "cobot", "load": 1}
    routing = [milling | {"changeover_time": 200}, {"id": "pack", "by": "worker", "time": 1}]
    products = [{"id": name, "transfer_batch": 1, "routing": routing} for name in "ab"]
    orders = ({"product": "ab"[n % 2], "quantity": 10, "due": 600.0 + n} for n in range(6))
    book = scenario(*orders, products=products, machines=[{"id": "cnc"}])
    assert simulate(book, "edd").lateness > 1000
    assert simulate(book, "lookahead").lateness == 0
