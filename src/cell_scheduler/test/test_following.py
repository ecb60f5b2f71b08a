"""Lookahead between two searches, and the cost of its decisions."""

import random
import sys

import pytest

from cell_model.state.orders import FAILURES_BEFORE_HOLD
from cell_scheduler.options.options import Options

PUMP = {"id": "pump", "cobot_time": 30, "assembly_time": 20}


def by_hand(name, *times, **fields):
    routing = [{"id": f"{name}{at}", "by": by, "time": time} for at, (by, time) in enumerate(times)]
    return {"id": name, "routing": routing} | fields


def calls(job):
    """Return how many functions a job calls."""
    count = 0

    def note(_frame, event, _argument):
        nonlocal count
        count += event in ("call", "c_call")

    sys.setprofile(note)
    try:
        job()
    finally:
        sys.setprofile(None)
    return count


def finish_without_a_search(shop, resource, at):
    task = shop.task(resource)
    shop.now = at
    if resource in shop.plant.worker:
        shop.scheduler.worker_done(at, resource, task.order, task.id)
    else:
        shop.scheduler.report(at, task.progress(task.allowed))
    shop.scheduler.dispatch(at)


@pytest.mark.parametrize("how", ["new", "rushed"])
def test_an_urgent_order_waits_for_one_batch_even_before_the_next_search(routed, how):
    shop = routed(PUMP | {"transfer_batch": 20}, policy="lookahead")
    shop.queue("long", "pump", 200, due=1.0)
    if how == "rushed":
        shop.queue("urgent", "pump", 200)
    shop.decide()
    if how == "rushed":
        shop.scheduler.rush(0.0, "urgent")
    else:
        shop.queue("urgent", "pump", 1, priority=1)
    finish_without_a_search(shop, "c1", 600.0)
    assert shop.task("c1").order == "urgent"


@pytest.mark.parametrize(("seconds", "fills"), [(50, True), (200, False)])
def test_a_worker_who_waits_takes_a_new_task_only_if_it_ends_in_time(routed, seconds, fills):
    products = by_hand("a", ("cobot", 100), ("worker", 10)), by_hand("b", ("worker", seconds))
    shop = routed(*products, policy="lookahead")
    shop.submit("due", "a", 1, due=110.0)
    shop.queue("other", "b", 1)
    shop.scheduler.dispatch(1.0)
    assert ("w1" in shop.work()) == fills


def test_a_colleague_takes_what_was_planned_for_a_worker_on_a_break(routed):
    shop = routed(by_hand("a", ("cobot", 100), ("worker", 10)), policy="lookahead", workers=2)
    shop.submit("A", "a", 1)
    (planned,) = shop.scheduler.outlook(0.0).tasks[1].by
    shop.scheduler.set_break(50.0, planned, away=True)
    finish_without_a_search(shop, "c1", 100.0)
    assert shop.work() == {{"w1": "w2", "w2": "w1"}[planned]: "A/a1/1"}


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_one_plan_gets_all_work_done_whatever_ends_first(routed, seed, fixed):
    rng = random.Random(seed)
    crews = (["worker"], ["cobot"], ["worker", "cobot"], ["worker", "worker"])

    def product(name):
        routing = []
        for at in range(rng.randint(2, 5)):
            after = [f"s{n}" for n in rng.sample(range(at), min(at, rng.randint(0, 2)))]
            modes = [{"by": by, "time": rng.randint(1, 9)} for by in rng.sample(crews, 2)]
            routing.append({"id": f"s{at}", "after": after, "modes": modes})
        return {"id": name, "transfer_batch": 1, "routing": routing}

    shop = routed(product("a"), product("b"), policy="lookahead", workers=2, buffer=2)
    for number in range(3):
        shop.queue(str(number), rng.choice("ab"), rng.randint(1, 3), priority=rng.randint(0, 1))
    if fixed:
        shop.scheduler.planner.fix_plan(shop.scheduler.situation(0.0), time_limit=0, seed=seed)
    shop.decide()
    shop.queue("unplanned", "a", 2)
    while shop.book.open:
        leads = [task.lead for task in shop.book.tasks.under_way.values()]
        assert leads, "orders are open and nothing is under way"
        finish_without_a_search(shop, rng.choice(leads), shop.now + rng.uniform(0.1, 9))


def test_a_pick_is_no_longer_for_the_time_that_the_cell_was_stopped(routed):
    shop = routed(PUMP, policy="lookahead")
    shop.scheduler.open(0.0, 0.0)
    shop.submit("A", "pump", 10)
    shop.scheduler.report(120.0, shop.task("c1").progress(4))
    later = 120.0 + 62 * 3600
    shop.scheduler.open(later, later, downtime=62 * 3600)
    (forecast,) = shop.scheduler.outlook(later).forecasts
    assert forecast.finish - later == pytest.approx(6 * 30 + 10 * 20)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_what_needs_a_held_cobot_has_no_finish_and_the_rest_does_not_wait_for_it(routed, policy):
    shop = routed(PUMP, by_hand("b", ("worker", 50)), policy=policy)
    for number in range(FAILURES_BEFORE_HOLD):
        shop.submit(f"failed{number}", "pump", 1)
        shop.scheduler.report(0.0, shop.task("c1").progress(0, stopped=True, failure="It slipped."))
    shop.queue("picked", "pump", 1, priority=1)
    shop.submit("manual", "b", 1)
    forecasts = {one.order: one for one in shop.scheduler.outlook(0.0).forecasts}
    assert (forecasts["picked"].finish, "c1" in forecasts["picked"].reason) == (None, True)
    assert forecasts["manual"].finish == pytest.approx(50, rel=0.1)
    assert shop.work() == {"w1": "manual/b0/1"}


def test_a_routed_orders_reason_names_its_longest_operation_and_its_tasks_are_listed(routed):
    shop = routed(by_hand("a", ("cobot", 1), ("worker", 9), ("cobot", 2)), policy="lookahead")
    shop.queue("A", "a", 1)
    outlook = shop.scheduler.outlook(0.0)
    assert outlook.forecasts[0].reason.endswith("its longest operation is a1, with w1.")
    assert [(task.id, task.by, task.start, task.end) for task in outlook.tasks] == [
        ("A/a0/1", ("c1",), 0, 1),
        ("A/a1/1", ("w1",), 1, 10),
        ("A/a2/1", ("c1",), 10, 12),
    ]


def test_the_cost_of_planning_follows_the_open_work_and_not_the_catalogue(routed):
    def cost(products):
        made = (PUMP | {"id": f"p{number}", "changeover_time": 9} for number in range(products))
        shop = routed(*made, policy="lookahead", workers=30)
        for number in range(20):
            shop.queue(str(number), f"p{number}", 2)
        shop.decide()
        return calls(lambda: (shop.finish("c1", 60.0), shop.scheduler.outlook(60.0)))

    assert cost(1000) < 1.1 * cost(25)


@pytest.mark.parametrize("planned", [False, True])
def test_a_decision_at_a_full_buffer_is_linear_in_the_orders_at_most(routed, planned):
    def cost(orders):
        shop = routed(PUMP, policy="lookahead", buffer=1)
        for number in range(orders):
            shop.queue(str(number), "pump", 1)
        (shop.scheduler.decide if planned else shop.scheduler.dispatch)(0.0)
        finish_without_a_search(shop, "c1", 30.0)
        finish_without_a_search(shop, "c1", 60.0)
        options = Options(shop.scheduler.situation(60.0))
        assert options.free == {"c1"}
        return calls(lambda: shop.scheduler.policy.choose(options))

    assert cost(2000) <= (1.1 if planned else 10.5) * cost(200)
