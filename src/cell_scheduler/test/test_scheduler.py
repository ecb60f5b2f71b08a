from contextlib import closing
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.state.orders import OrderRequest
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import OrderProgress, Stage
from cell_runtime.storage.journal import Journal
from cell_scheduler.book import events
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.policies import POLICIES
from cell_scheduler.scheduler import Scheduler

every_policy = pytest.mark.parametrize("policy", POLICIES)


@every_policy
def test_a_higher_priority_goes_first_at_both_stages(new_shop, policy):
    shop = new_shop(policy)
    for name in ("bench", "buffered"):
        shop.submit(name, due=1.0)
        shop.cobot_done()
    shop.submit("arm", due=1.0)
    shop.submit("plain", due=1.0)
    shop.submit("rush", 50, priority=1)
    shop.cobot_done()
    assert shop.ids("picking") == ["rush"]
    shop.cobot_done()
    shop.worker_done("bench")
    assert shop.ids("assembling") == ["rush"]


def test_edd_takes_the_earliest_due_date_and_undated_orders_last(new_shop):
    shop = new_shop("edd")
    for name, due in (("none", None), ("late", 90.0), ("soon", 0.0), ("also late", 90.0)):
        shop.queue(name, due=due)
    shop.play_out()
    assert [o.id for o in shop.scheduler.book.recent] == ["soon", "late", "also late", "none"]


@every_policy
@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    orders=st.lists(
        st.tuples(st.integers(1, 6), st.integers(0, 2), st.integers(0, 40)), min_size=1, max_size=10
    ),
    workers=st.integers(1, 4),
    cobots=st.integers(1, 2),
    buffer=st.none() | st.integers(1, 2),
)
def test_nobody_does_two_things_at_once_and_no_buffer_overflows(
    new_shop, policy, orders, workers, cobots, buffer
):
    shop = new_shop(policy, workers, cobots, buffer=buffer)
    for number, (quantity, priority, release) in enumerate(orders):
        shop.queue(str(number), quantity, priority=priority, release=release)
    shop.play_out(lambda worker, _: 1.5 * int(worker[1:]))

    done = [shop[name] for name in shop.ids("done")]
    assert len(done) == len(orders)
    for order in done:
        assert order.release <= order.cobot_start < order.cobot_end <= order.worker_start
        waiting = [o for o in done if o.cobot_start <= order.cobot_start < o.worker_start]
        beside = [o for o in waiting if policy != "johnson" or o.worker == order.worker]
        assert buffer is None or len(beside) <= buffer
    for a, b in combinations(done, 2):
        assert a.cobot != b.cobot or a.cobot_end <= b.cobot_start or b.cobot_end <= a.cobot_start
        assert (
            a.worker != b.worker or a.worker_end <= b.worker_start or b.worker_end <= a.worker_start
        )


def test_an_unavailable_cobot_is_given_nothing(new_shop):
    shop = new_shop(cobots=2)
    shop.queue("a")
    shop.queue("b")
    shop.scheduler.dispatch(0, unavailable=["c1"])
    assert (shop["a"].cobot, shop["b"].state) == ("c2", "queued")


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (OrderRequest("x", "valve", 1), Reason.INVALID),
        (OrderRequest("x", "pump", 0), Reason.INVALID),
        (OrderRequest("x\n", "pump", 1), Reason.INVALID),
        (OrderRequest("x", "pump", 1, release=float("nan")), Reason.INVALID),
        (OrderRequest("x", "pump", 1, release=-5.0), Reason.INVALID),
        (OrderRequest("taken", "pump", 2), Reason.CONFLICT),
        (OrderRequest("taken", "pump", 1, priority=1), Reason.CONFLICT),
    ],
)
def test_a_refused_order_leaves_no_event(new_shop, request_, reason):
    shop = new_shop()
    shop.submit("taken")
    shop.scheduler.take_events()
    with pytest.raises(RefusedError) as refusal:
        shop.scheduler.submit(0, request_)
    assert (refusal.value.reason, shop.scheduler.take_events()) == (reason, [])


def test_a_chosen_id_avoids_those_that_users_took(new_shop):
    shop = new_shop()
    shop.queue("order-2")
    assert shop.scheduler.submit(0, OrderRequest("", "pump", 1)) == ("order-3", False)


def test_an_order_at_the_cobot_is_cancelled_only_once_the_arm_rests(new_shop):
    shop = new_shop()
    shop.submit("a", 2)
    shop.submit("b")
    shop.scheduler.cancel(0, "a")
    shop.cobot_done("a")
    assert (shop["a"].state, shop["b"].state) == ("cancelling", "queued")
    shop.scheduler.report(0, OrderProgress("a", Stage.PICK, 2, stopped=True))
    shop.dispatch()
    assert (shop["a"].state, shop["a"].picked, shop["b"].state) == ("cancelled", 2, "picking")


def test_late_and_repeated_news_changes_nothing(new_shop):
    shop = new_shop()
    shop.submit("a", 3)
    shop.scheduler.report(0, OrderProgress("a", Stage.PICK, 2))
    shop.scheduler.take_events()
    for news in (("a", Stage.PICK, 2), ("a", Stage.PICK, 1, "bolt"), ("a", Stage.ASSEMBLY, 3)):
        shop.scheduler.report(0, OrderProgress(*news))
    assert shop.scheduler.take_events() == []


def test_a_second_press_finishes_nothing(new_shop):
    shop = new_shop()
    for name in "ab":
        shop.submit(name)
        shop.cobot_done()
    shop.worker_done("a", 3.0)
    shop.worker_done("a", 9.0)
    assert (shop["b"].state, shop.pace()) == ("assembling", 3.0)


def test_a_wait_for_parts_is_not_learned(new_shop):
    shop = new_shop()
    shop.submit("a", 2)
    shop.cobot_done()
    shop.scheduler.report(3, OrderProgress("a", Stage.ASSEMBLY, 1, "bolt"))
    shop.scheduler.report(103, OrderProgress("a", Stage.ASSEMBLY, 2))
    shop.scheduler.worker_done(106, "w1", "a")
    assert (shop["a"].waited, shop.pace()) == (100, 3.0)


def test_an_assembly_that_spans_a_restart_is_not_learned(new_shop):
    shop = new_shop()
    shop.scheduler.open(0, 1000.0)
    shop.submit("a")
    shop.cobot_done()
    shop.scheduler.open(40_000, 41_000.0, downtime=39_000)
    shop.scheduler.worker_done(40_001, "w1", "a")
    assert (shop.pace(), shop["a"].waited) == (4.0, 39_000)


def test_a_cobot_that_has_failed_two_orders_gets_no_more_until_the_next_start(new_shop):
    shop = new_shop()
    for name in "abc":
        shop.submit(name)
    for name in "ab":
        shop.scheduler.report(0, OrderProgress(name, Stage.PICK, 0, failure="jammed"))
        shop.dispatch()
    assert (shop.ids("failed"), shop.ids("queued")) == (["a", "b"], ["c"])
    shop.scheduler.start(0)
    shop.dispatch()
    assert shop.ids("picking") == ["c"]


def test_the_journal_rebuilds_the_same_book(new_shop, tmp_path):
    shop = new_shop(workers=2)
    shop.scheduler.open(0, 1000.0)
    for number in range(4):
        shop.queue(f"o{number}", number + 1, due=50.0)
    shop.play_out(lambda worker, _: float(worker[1:]))
    for name in ("failing", "cancelling", "cancelled"):
        shop.submit(name, 2)
    shop.scheduler.report(shop.now, OrderProgress("failing", Stage.PICK, 1, failure="dropped"))
    shop.dispatch()
    shop.scheduler.cancel(shop.now, "cancelling")
    shop.scheduler.cancel(shop.now, "cancelled")
    shop.scheduler.stop(shop.now)
    with closing(Journal(tmp_path / events.JOURNAL_FILE, events.KINDS)) as journal:
        journal.append(shop.now, shop.scheduler.take_events())
    with closing(BookStore(tmp_path)) as store:
        rebuilt = Scheduler(shop.plant, "johnson", store.book)
    assert rebuilt.views.overview() == shop.scheduler.views.overview()
    assert [order.state for order in rebuilt.views.overview().orders[3:]] == [
        *("done", "failed", "cancelling", "cancelled")
    ]


def test_assignments_keep_an_ended_order_until_the_fleet_has_booked_it(new_shop):
    shop = new_shop()
    shop.queue("a")
    shop.queue("future", release=1e6)
    shop.dispatch()
    shop.cobot_done()
    shop.worker_done("a")
    revision = shop["a"].revision
    assert [order.id for order in shop.scheduler.views.assignments(revision - 1).orders] == ["a"]
    assert shop.scheduler.views.assignments(revision).orders == ()
