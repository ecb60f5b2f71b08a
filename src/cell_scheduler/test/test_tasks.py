"""Giving out the tasks of routings, and the commands on orders that are in progress."""

from contextlib import closing

import pytest

from cell_model.commands.orders import ChangeOrder
from cell_model.state.replies import Reason, RefusedError
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.book.order_book import OrderBook


def product(*routing, **more):
    return {"id": "p", "routing": routing} | more


def step(name, by, time=10, **more):
    return {"id": name, "by": by, "time": time} | more


MILL = step("mill", "cnc", 60, tended_by="cobot", load=8, unload=6)
MILL_BY_HAND = MILL | {"tended_by": "worker"}
LINE = product(step("kit", "cobot"), step("build", "worker"), transfer_batch=2)
SHIFTS = [
    {"id": "early", "start": 0, "end": 100, "breaks": [{"start": 20, "end": 30}]},
    {"id": "late", "start": 25, "end": 1000},
]
TWO_SHIFTS = {"workers": [{"shifts": ["early"]}, {"shifts": ["late"]}], "shifts": SHIFTS}


def refusal(command, *arguments):
    with pytest.raises(RefusedError) as caught:
        command(*arguments)
    return caught.value


def quantity(order, units):
    return ChangeOrder(id=order, quantity=units, fields=("quantity",))


def test_batches_move_on_one_by_one_and_workers_share_the_order(routed):
    shop = routed(LINE, workers=2)
    shop.submit("a", "p", 5)
    shop.finish("c1")
    shop.finish("c1")
    assert shop.work() == {"c1": "a/kit/3", "w1": "a/build/1", "w2": "a/build/2"}
    shop.finish("w2")
    progress = [(one.id, one.done, one.in_work) for one in shop["a"].operations]
    assert (shop["a"].state, progress) == ("in_progress", [("kit", 4, 1), ("build", 2, 2)])


def test_an_operation_waits_for_all_that_it_comes_after_and_for_the_move(routed):
    join = step("join", "worker", after=["a", "b"], move_time=30)
    shop = routed(product(step("a", "cobot"), step("b", "worker", after=[]), join))
    shop.submit("o", "p", 1)
    shop.finish("c1", at=10)
    shop.finish("w1", at=15)
    assert (shop.work(), shop.scheduler.wake) == ({}, 45)
    shop.decide(at=45)
    assert shop.work() == {"w1": "o/join/1"}


def test_an_urgent_joint_task_is_not_starved_by_work_for_each_partner(routed):
    alone = product(step("a", "cobot"), step("b", "worker", after=[]), transfer_batch=1)
    shop = routed(alone, product(step("both", ["cobot", "worker"]), id="q"))
    shop.submit("plain", "p", 5)
    shop.submit("rush", "q", 1, priority=1)
    shop.finish("c1")
    shop.finish("w1")
    assert shop.work() == {"c1": "rush/both/1", "w1": "rush/both/1"}


def test_a_cobot_leaves_its_own_task_between_two_units_to_tend_a_machine(routed):
    shop = routed(product(MILL, step("kit", "cobot", after=[])), machines=["cnc"])
    shop.submit("a", "p", 2)
    assert shop.work() == {"c1": "a/mill/1#load1", "cnc": "a/mill/1"}
    shop.finish("c1", at=8)
    shop.finish("cnc", at=68)
    assert (shop.work()["c1"], shop.task("c1").allowed) == ("a/kit/1", 1)
    seen = []
    for _ in range(4):
        shop.finish("c1")
        seen.append(shop.work().get("c1"))
    assert seen == ["a/mill/1#unload1", "a/mill/1#load2", "a/kit/1", None]
    shop.finish("cnc")
    assert shop["a"].state == "in_progress"
    shop.finish("c1")
    assert shop["a"].state == "done"


def test_time_at_a_machine_is_not_learned_as_a_workers_pace(routed):
    shop = routed(product(MILL_BY_HAND, step("build", "worker", 100, after=[])), machines=["cnc"])
    shop.submit("a", "p", 1)
    shop.finish("w1", at=8)
    shop.finish("cnc", at=68)
    assert shop.work()["w1"] == "a/mill/1#unload1"
    shop.finish("w1", at=98)
    shop.finish("w1", at=138)
    (pace,) = shop.scheduler.views.workers()[0].paces
    assert (shop["a"].state, pace.unit_time, pace.samples) == ("done", 100, 1)


def test_a_colleague_loads_the_machine_for_a_worker_who_has_left(routed):
    shop = routed(product(MILL_BY_HAND), machines=["cnc"], workers=2)
    shop.submit("a", "p", 1)
    shop.scheduler.set_break(1, "w1", True)
    shop.decide(at=1)
    assert shop.work() == {"cnc": "a/mill/1", "w2": "a/mill/1#load1"}


def test_a_machine_is_allowed_nothing_until_it_is_set_up(routed):
    test = step("test", "rig", changeover_time=50)
    shop = routed(product(test), product(test, id="q"), machines=["rig"])
    shop.submit("a", "p", 3)
    shop.submit("b", "q", 3)
    shop.finish("rig", at=30)
    assert (shop.task("rig").allowed, shop.scheduler.wake) == (0, 80)
    shop.decide(at=80)
    assert shop.task("rig").allowed == 3


def test_a_cobots_pace_is_learned(routed):
    shop = routed(product(step("kit", "cobot"), transfer_batch=1))
    shop.submit("a", "p", 6)
    for batch in range(1, 7):
        shop.finish("c1", at=13 * batch)
    (pace,) = shop.scheduler.views.overview().devices[0].paces
    assert pace.unit_time == pytest.approx(13, rel=0.02)


def test_a_batch_is_handed_over_at_the_end_of_a_shift_and_not_in_a_break(routed):
    shop = routed(product(step("build", "worker", 200)), **TWO_SHIFTS)
    shop.submit("a", "p", 1)
    for time in (20, 25, 30):
        shop.decide(at=time)
        assert shop.work() == {"w1": "a/build/1"}
    shop.decide(at=100)
    (stint,) = shop.task("w2").earlier
    assert (shop.work(), stint.worker, stint.seconds) == ({"w2": "a/build/1"}, "w1", 90)
    assert (
        refusal(shop.scheduler.worker_done, 101, "w1", "a", "a/build/1").reason is Reason.CONFLICT
    )


def test_an_order_in_one_batch_keeps_its_waits_over_a_hand_over(routed):
    shop = routed({"id": "p", "assembly_time": 200, "transfer_batch": 5}, **TWO_SHIFTS)
    shop.submit("a", "p", 1)
    for time in (20, 30, 100):
        shop.decide(at=time)
    shop.finish("w2", at=210)
    assert (shop["a"].waited, shop["a"].worked(210)) == (10, 200)


def test_an_order_shows_the_part_that_it_waits_for_now(routed):
    shop = routed(LINE)
    shop.submit("a", "p", 2)
    for part in ("bolt", "nut"):
        shop.scheduler.report(5, shop.task("c1").progress(0, part))
    assert shop["a"].waiting_for == "nut"


def test_a_product_without_a_routing_or_batches_stays_with_its_worker(routed):
    shop = routed({"id": "p", "assembly_time": 200}, **TWO_SHIFTS)
    shop.submit("a", "p", 1)
    shop.decide(at=100)
    assert (shop.work(), shop["a"].state) == ({"w1": "a/assemble/1"}, "assembling")


@pytest.mark.parametrize("task", ["a/build/1", ""])
def test_a_repeated_done_does_not_end_the_next_batch(routed, task):
    shop = routed(product(step("build", "worker"), transfer_batch=1))
    shop.submit("a", "p", 3)
    for time in (10, 10.5):
        shop.scheduler.worker_done(time, "w1", "a", task)
        shop.decide(at=time)
    assert shop.work() == {"w1": "a/build/2"}


def test_only_its_workers_confirm_a_machine_and_only_what_it_was_given(routed):
    oven = {"id": "oven", "confirmed_by": "w2"}
    shop = routed(product(step("bake", "oven")), machines=[oven], workers=2)
    shop.submit("a", "p", 3)
    assert "not among" in str(refusal(shop.scheduler.machine_done, 5, "w1", "a/bake/1", 3))
    assert "given 3" in str(refusal(shop.scheduler.machine_done, 5, "w2", "a/bake/1", 4))
    for _ in range(2):
        shop.scheduler.machine_done(5, "w2", "a/bake/1", 3)
    assert shop["a"].state == "done"


def test_a_cancelled_order_leaves_the_benches_at_once_and_ends_when_its_devices_rest(routed):
    shop = routed(LINE)
    shop.submit("a", "p", 6)
    shop.finish("c1")
    shop.scheduler.cancel(0, "a")
    shop.decide()
    assert (shop["a"].state, shop.work()) == ("cancelling", {"c1": "a/kit/2"})
    shop.scheduler.report(1, shop.task("c1").progress(1, stopped=True))
    assert (shop["a"].state, shop.work(), shop.book.open_tasks) == ("cancelled", {}, 0)


def test_a_failed_task_stops_the_orders_other_devices_before_it_fails(routed):
    shop = routed(product(step("a", "cobot"), step("b", "rig", after=[])), machines=["rig"])
    shop.submit("o", "p", 2)
    shop.scheduler.report(1, shop.task("rig").progress(0, failure="jammed"))
    assert shop.task("c1").stopping
    shop.scheduler.report(2, shop.task("c1").progress(0, stopped=True))
    assert (shop["o"].state, shop["o"].reason) == ("failed", "jammed")
    assert shop.book.failures_since_start == {"rig": 1}


def test_the_quantity_changes_as_far_as_the_begun_batches_allow(routed):
    shop = routed(LINE)
    shop.submit("a", "p", 9)
    shop.finish("c1")
    assert "4 units are in batches" in str(refusal(shop.scheduler.change, 0, quantity("a", 3)))
    assert shop.scheduler.change(0, quantity("a", 7)).batches == 4
    while shop.work():
        shop.finish(next(iter(shop.work())))
    assert [(draw.operation, draw.units) for draw in shop["a"].draws] == [("kit", 7), ("build", 7)]


def test_an_order_ends_when_it_is_lowered_to_what_is_finished(routed):
    shop = routed(product(step("build", "worker"), transfer_batch=2))
    shop.submit("a", "p", 6)
    shop.scheduler.stop(0)
    shop.finish("w1")
    assert shop.scheduler.change(0, quantity("a", 2)).state == "done"


def test_an_order_of_too_many_tasks_is_refused_with_the_most_that_fit(routed):
    shop = routed(LINE)
    assert "Order 10000 at most" in str(refusal(shop.queue, "a", "p", 10_001))
    for number in range(10):
        shop.queue(f"o{number}", "p", 10_000)
    assert refusal(shop.queue, "more", "p", 1).reason is Reason.FULL


def test_a_higher_quantity_also_keeps_to_the_most_open_tasks(routed):
    shop = routed(LINE)
    shop.queue("small", "p", 2)
    for number in range(10):
        shop.queue(f"o{number}", "p", 9_998)
    assert refusal(shop.scheduler.change, 0, quantity("small", 100)).reason is Reason.FULL
    assert shop.scheduler.change(0, quantity("small", 20)).batches == 10


def test_buffers_that_two_routings_pass_in_opposite_ways_do_not_deadlock(routed):
    first, x, y = step("first", "cobot"), step("x", "worker"), step("y", "worker")
    shop = routed(product(first, x, y), product(first, y, x, id="q"), buffer=1)
    shop.scheduler.set_break(0, "w1", True)
    shop.queue("a", "p", 1)
    shop.submit("b", "q", 1)
    shop.finish("c1")
    assert shop.work() == {}
    shop.scheduler.set_break(0, "w1", False)
    shop.decide()
    while shop.work():
        shop.finish(next(iter(shop.work())))
    assert (shop["a"].state, shop["b"].state) == ("done", "done")


def test_a_new_routing_applies_to_queued_orders_and_is_refused_for_begun_ones(routed):
    shop = routed(LINE)
    shop.submit("begun", "p", 1)
    shop.submit("queued", "p", 4)
    edited = routed(product(step("all", "worker")), book=shop.book)
    (problem,) = edited.scheduler.incompatibilities()
    assert problem == "order 'begun' needs the routing of 'p' that it began with (kit, build)"
    edited.scheduler.open(0, 0)
    assert (edited["queued"].batches, edited.book.open_tasks) == (1, 3)


def test_the_journal_and_its_snapshot_rebuild_a_routed_book_and_forget_a_worker(routed, tmp_path):
    valve = product(MILL_BY_HAND, step("build", ["worker", "cobot"], 200), transfer_batch=1)
    staff = [{"id": "Jo Example", "shifts": ["early"]}, {"shifts": ["late"]}]
    plant = {"machines": ["cnc"], "workers": staff, "shifts": SHIFTS}
    with closing(BookStore(tmp_path)) as store:
        shop = routed(valve, book=store.book, **plant)
        shop.submit("a", "p", 1)
        for resource in ("Jo Example", "cnc", "Jo Example"):
            shop.finish(resource)
        shop.decide(at=100)
        shop.submit("b", "p", 3)
        shop.finish("w2", at=150)
        store.save(shop.scheduler.take_events())
        store.forget("Jo Example", shop.plant)
    with closing(BookStore(tmp_path)) as store:
        replayed = routed(valve, book=store.book, **plant).scheduler.views.overview()
        store.journal.snapshot(store.book, every=1)
        assert store.journal.restore(OrderBook)[0] == store.book
    live = shop.scheduler.views.overview()
    assert replayed.orders == live.orders
    assert [(t.id, t.by) for t in replayed.tasks] == [(t.id, t.by) for t in live.tasks]
    assert (shop["a"].state, "Jo Example" in repr(replayed.tasks)) == ("done", False)


def test_forgetting_names_the_open_order_that_a_worker_only_tended_and_spares_devices(
    routed, tmp_path
):
    with closing(BookStore(tmp_path)) as store:
        shop = routed(product(MILL_BY_HAND), machines=["cnc"], book=store.book)
        shop.submit("a", "p", 1)
        shop.finish("w1")
        store.save(shop.scheduler.take_events())
        assert "still named on a" in store.forget("w1", shop.plant)
        assert "is a machine" in str(refusal(store.forget, "cnc", shop.plant))
