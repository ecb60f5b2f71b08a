"""What the shift lead decides: hold, pin, send home, take out of service, halt and retry."""

import pytest

from cell_model.state.replies import RefusedError

POLICIES = ["lookahead", "fcfs", "johnson"]
PUMP = {"id": "pump", "cobot_time": 2, "assembly_time": 10}
KIT = {"id": "kit", "modes": [{"by": "cobot", "time": 2}, {"by": "worker", "time": 9}]}
MILL = {"by": "cnc", "time": 5, "load": 1, "unload": 1}


def product(*routing):
    return {"id": "valve", "routing": routing}


def on_bench(routed, policy="fcfs", workers=2):
    """Five pumps of which w1 has had 20 s."""
    shop = routed(PUMP, policy=policy, workers=workers)
    shop.scheduler.set_break(0, f"w{workers}", workers > 1)
    shop.submit("A", "pump", 5)
    shop.finish("c1")
    shop.scheduler.set_break(0, f"w{workers}", False)
    shop.decide(at=20)
    return shop


def notice(shop, worker="w1"):
    return next(one.notice for one in shop.scheduler.views.workers() if one.id == worker)


def reason(shop, order):
    return shop.scheduler.reasons(shop.now, [order])[order]


def disable(shop, name, done=None):
    shop.scheduler.service.disable(shop.now, name, done)
    shop.decide()


@pytest.mark.parametrize("policy", POLICIES)
def test_a_colleague_takes_over_where_a_worker_who_is_sent_home_stopped(routed, policy):
    shop = on_bench(routed, policy)
    shop.scheduler.benches.book_good(20, "w1", "A/assemble/1", 2)
    disable(shop, "w1")
    task = shop.task("w2")
    assert (task.id, task.good, [(s.worker, s.seconds) for s in task.earlier]) == (
        "A/assemble/1",
        2,
        [("w1", 20)],
    )
    assert (shop["A"].worker, shop["A"].good) == ("w2", 2)
    shop.submit("B", "pump", 1)
    shop.finish("c1")
    assert shop.task("w1") is None
    shop.finish("w2")
    assert (shop["A"].good, shop.work()) == (5, {"w2": "B/assemble/1"})


def test_kits_in_the_buffer_of_a_worker_who_is_sent_home_go_to_a_colleague(routed):
    shop = routed(PUMP, policy="johnson", workers=2)
    shop.submit("A", "pump", 1)
    assert shop["A"].worker == "w1"
    disable(shop, "w1")
    shop.finish("c1")
    assert shop.work() == {"w2": "A/assemble/1"}


@pytest.mark.parametrize("policy", POLICIES)
def test_an_order_on_hold_leaves_the_bench_and_goes_on_once_released(routed, policy):
    shop = on_bench(routed, policy, workers=1)
    shop.scheduler.decisions.hold(20, "A", held=True)
    shop.decide()
    assert (shop.work(), shop["A"].state.value) == ({}, "buffered")
    assert (reason(shop, "A"), notice(shop)[:19]) == (
        "It is on hold: release it.",
        "Order A is on hold.",
    )
    shop.scheduler.decisions.hold(20, "A", held=False)
    shop.decide(at=100)
    assert shop["A"].worked(110) == 30


def test_after_a_cancellation_done_waits_for_the_notice_to_be_read(routed):
    shop = on_bench(routed, workers=1)
    shop.submit("B", "pump", 1)
    shop.finish("c1")
    shop.scheduler.cancel(20, "A")
    shop.decide()
    with pytest.raises(RefusedError, match=r"Order A is cancelled.*Acknowledge"):
        shop.finish("w1")
    first = shop.book.notices.unread["w1"].id
    shop.scheduler.decisions.hold(20, "B", held=True)
    shop.scheduler.benches.acknowledge(20, "w1", first)
    assert [line[:10] for line in notice(shop).splitlines()] == ["Order A is", "Order B is"]
    shop.scheduler.decisions.hold(20, "B", held=False)
    shop.scheduler.benches.acknowledge(20, "w1", shop.book.notices.unread["w1"].id)
    shop.decide()
    shop.finish("w1")
    assert shop["B"].state.value == "done"


def test_a_done_that_names_only_the_next_order_needs_no_acknowledgement(routed):
    shop = on_bench(routed, workers=1)
    shop.submit("B", "pump", 1)
    shop.finish("c1")
    shop.scheduler.cancel(20, "A")
    shop.decide()
    shop.scheduler.worker_done(30, "w1", "B")
    assert (shop["B"].state.value, notice(shop)) == ("done", None)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_pinned_order_waits_for_its_worker(routed, policy):
    shop = on_bench(routed, policy)
    shop.submit("B", "pump", 1)
    shop.scheduler.decisions.pin(20, "B", "w1")
    shop.finish("c1")
    assert shop.work() == {"w1": "A/assemble/1"}
    forecast = next(one for one in shop.scheduler.outlook(20).forecasts if one.order == "B")
    assert (forecast.worker, forecast.worker_start > 40) == ("w1", True)
    disable(shop, "w1")
    assert reason(shop, "B") == "It waits for w1, who is out of service."
    shop.scheduler.decisions.pin(20, "B", None)
    shop.finish("w2")
    assert shop.work() == {"w2": "B/assemble/1"}


def test_a_pin_names_a_resource_that_can_work_on_the_order(routed):
    shop = routed(PUMP, machines=["cnc"])
    shop.submit("A", "pump", 1)
    for name, words in (("cnc", "does no operation of 'pump'"), ("w9", "There is no worker")):
        with pytest.raises(RefusedError, match=words):
            shop.scheduler.decisions.pin(0, "A", name)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
@pytest.mark.parametrize("how", ["it comes to rest", "it is lost", "the lead counts"])
def test_a_person_goes_on_with_the_task_of_a_cobot_that_is_taken_out(routed, policy, how):
    shop = routed(product(KIT), policy=policy)
    shop.submit("A", "valve", 6)
    shop.scheduler.report(4, shop.task("c1").progress(2))
    disable(shop, "c1")
    assert (shop.task("c1").stopping, shop.task("w1")) == (True, None)
    if how == "it comes to rest":
        shop.scheduler.report(4, shop.task("c1").progress(3, stopped=True))
    elif how == "it is lost":
        shop.scheduler.service.lost = ("c1",)
    else:
        with pytest.raises(RefusedError, match="It is 2 to 6"):
            disable(shop, "c1", 1)
        disable(shop, "c1", 3)
    shop.decide()
    done = 2 if how == "it is lost" else 3
    assert (shop.task("w1").inherited, shop.task("w1").units, shop["A"].good) == (done, done, done)
    shop.finish("w1")
    assert [(d.resource, d.units) for d in shop["A"].draws] == [("c1", done), ("w1", 6 - done)]


def test_a_pick_waits_for_its_only_cobot_and_goes_on_from_its_count(routed):
    shop = routed(PUMP)
    shop.submit("A", "pump", 5)
    disable(shop, "c1", 2)
    assert (shop["A"].state.value, reason(shop, "A")) == (
        "queued",
        "It waits for c1, which is out of service.",
    )
    shop.scheduler.service.enable(0, "c1")
    shop.decide()
    assert (shop.task("c1").units, shop["A"].picked, shop["A"].state.value) == (2, 2, "picking")


def test_a_cancelled_order_ends_when_its_dead_cobot_is_taken_out(routed):
    shop = routed(PUMP)
    shop.submit("A", "pump", 5)
    shop.scheduler.service.lost = ("c1",)
    shop.scheduler.cancel(0, "A")
    disable(shop, "c1")
    assert shop["A"].state.value == "cancelled"


def test_a_person_tends_the_machine_whose_cobot_is_taken_out(routed):
    modes = [MILL | {"tended_by": "cobot"}, MILL | {"tended_by": "worker", "load": 2}]
    shop = routed(product({"id": "mill", "modes": modes}), machines=["cnc"])
    shop.submit("A", "valve", 3)
    for resource in ("c1", "cnc", "c1"):
        shop.finish(resource)
    shop.scheduler.service.lost = ("c1",)
    disable(shop, "c1")
    shop.scheduler.report(0, shop.task("cnc").progress(1, stopped=True))
    shop.decide()
    assert shop.work() == {"cnc": "A/mill/1", "w1": "A/mill/1#load2.1"}


def test_a_halt_stops_the_arms_clocks_and_outlasts_a_restart_until_a_resume(routed):
    shop = routed(PUMP)
    shop.submit("A", "pump", 5)
    shop.scheduler.halt(3)
    shop.scheduler.stop(4)
    shop.scheduler.open(5, 5)
    state = shop.scheduler.views.overview()
    assert (state.halted, state.paused, shop.task("c1").away) == (True, True, True)
    shop.scheduler.start(50)
    assert (shop.book.halted, shop.task("c1").away, shop.task("c1").worked(51)) == (False, False, 4)


def test_a_restart_that_ends_a_pause_says_so_until_the_next_command(routed):
    scheduler = routed(PUMP).scheduler
    scheduler.start(1, by_restart=True)
    assert scheduler.book.pause_lost_at is None
    scheduler.stop(2)
    scheduler.start(3, by_restart=True)
    assert scheduler.views.overview().pause_lost_at == 3
    scheduler.start(4)
    assert scheduler.book.pause_lost_at is None


def test_a_retry_orders_a_failed_order_again_and_leaves_the_cell_paused(routed):
    shop = routed(PUMP)
    shop.submit("A", "pump", 5, due=99)
    with pytest.raises(RefusedError, match="has not failed"):
        shop.scheduler.decisions.retry(0, "A")
    shop.scheduler.report(1, shop.task("c1").progress(1, failure="jammed"))
    shop.scheduler.stop(2)
    assert shop.scheduler.views.assignments(shop.book.revision).order("A")
    for _ in range(2):
        shop.scheduler.decisions.retry(3, "A")
    assert [(o.id, o.quantity, o.due) for o in shop.book.open.values()] == [("A-retry", 5, 99)]
    state = shop.scheduler.views.assignments(shop.book.revision)
    assert (state.order("A"), state.paused) == (None, True)
