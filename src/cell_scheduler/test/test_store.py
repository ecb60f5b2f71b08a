"""The book on disk, and the commands that reach back into it."""

import sqlite3
from contextlib import ExitStack, closing
from dataclasses import dataclass
from types import SimpleNamespace

import pytest

from cell_model.commands.orders import (
    ImportOrders,
)
from cell_model.errors import UnknownEventError
from cell_model.state.orders import RECENT_ORDERS, OrderRequest
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import OrderProgress, Stage
from cell_runtime.storage.journal import SNAPSHOT_EVERY
from cell_scheduler.book import events
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.scheduler import Scheduler


@pytest.fixture
def stored(new_shop, tmp_path):
    """Open the one folder again, as a restart does, with what the last shop has decided."""
    shops = []

    def reopen(most_open=10**6, **plant):
        if shops:
            shops[-1].save()
        opened.close()
        shop = new_shop("fcfs", **plant)
        shop.store = opened.enter_context(closing(BookStore(tmp_path)))
        shop.scheduler = Scheduler(shop.plant, "fcfs", shop.store.book, most_open)
        shop.now = shop.store.book.time
        shop.save = lambda: shop.store.save(shop.scheduler.take_events())
        shops.append(shop)
        return shop

    with ExitStack() as opened:
        yield reopen


def refusal(command, *arguments):
    with pytest.raises(RefusedError) as caught:
        command(*arguments)
    return caught.value


def test_an_order_that_ended_long_ago_is_still_known_and_in_the_history(stored):
    shop, count = stored(), RECENT_ORDERS + 50
    for number in range(count):
        shop.queue(f"o{number}")
        shop.scheduler.cancel(0, f"o{number}")
        if number % 100 == 0:
            shop.save()
    shop = stored()
    assert len(shop.store.book.orders) == RECENT_ORDERS
    assert shop.scheduler.submit(0, OrderRequest("o0", "pump", 1)) == ("o0", True)
    assert (
        refusal(shop.scheduler.submit, 0, OrderRequest("o0", "pump", 2)).reason is Reason.CONFLICT
    )
    assert shop.scheduler.cancel(0, "o0").state == "cancelled"
    pages = [shop.store.history(0, 350)]
    while before := pages[-1][1]:
        pages.append(shop.store.history(before, 350))
    assert [len(orders) for orders, _ in pages] == [350, 350, 350]
    assert [o.id for orders, _ in pages for o in orders] == [f"o{n}" for n in range(count)][::-1]


def test_a_rushed_order_goes_first_and_its_resend_is_still_a_resend(stored):
    shop = stored()
    for name, priority in (("busy", 0), ("high", 5), ("low", 0)):
        shop.submit(name, priority=priority)
    assert [shop.scheduler.rush(0, "low").priority for _ in range(2)] == [6, 6]
    shop = stored()
    assert shop.scheduler.submit(0, OrderRequest("low", "pump", 1)) == ("low", True)
    shop.cobot_done()
    assert shop.ids("picking") == ["low"]
    assert refusal(shop.scheduler.rush, 0, "busy").reason is Reason.CONFLICT


def test_an_import_adds_all_or_nothing_and_passes_over_what_is_stored(stored):
    shop = stored(most_open=3)
    shop.queue("a", 2)

    def added(orders):
        return shop.scheduler.import_list(0, ImportOrders(orders=tuple(orders))).added

    wanted = [OrderRequest(name, "pump", 1) for name in "abbc"] + [OrderRequest("d", "valve", 1)]
    assert refusal(added, wanted).more["refused"] == [2, 4]
    wanted = [OrderRequest(name, "pump", 2, due=9.0) for name in "abcd"]
    assert refusal(added, wanted).reason is Reason.FULL
    assert shop.ids("queued") == ["a"]
    assert [added(wanted[:3]) for _ in range(2)] == [2, 0]
    assert refusal(shop.scheduler.submit, 0, wanted[3]).reason is Reason.FULL


def test_a_delayed_press_finishes_the_order_and_teaches_no_pace(stored):
    shop = stored()
    shop.submit("a")
    shop.cobot_done()
    shop.scheduler.set_break(1, "w1", True)
    shop.scheduler.worker_done(500, "w1", "a", delayed=True)
    (worker,) = shop.scheduler.views.workers()
    assert (shop["a"].state, worker.paces[0].samples, worker.away) == ("done", 0, "break")


def test_waits_for_parts_are_timed_at_each_stage(stored):
    shop = stored()
    shop.submit("a", 2)
    for now, stage, units, part in [
        (1, Stage.PICK, 1, "shell"),
        (4, Stage.PICK, 2, None),
        (10, Stage.ASSEMBLY, 1, "bolt"),
        (17, Stage.ASSEMBLY, 2, None),
    ]:
        shop.scheduler.report(now, OrderProgress("a", stage, units, part))
        shop.scheduler.dispatch(now)
    assert (shop["a"].starved_at_cobot, shop["a"].starved_on_bench) == (3, 7)
    assert shop.scheduler.views.overview().starved == 10


def test_forgetting_leaves_no_trace_of_a_worker_and_keeps_the_others(stored, tmp_path):
    staff = [{"id": "Jo Example"}, {"id": "w2"}]
    shop = stored(workers=staff)
    for name in "abcd":
        shop.queue(name)
    shop.play_out(lambda worker, product: 5.0)
    for change in (True, False):
        shop.scheduler.set_break(shop.now, "Jo Example", change)
        shop.scheduler.set_help(shop.now, "Jo Example", change)
    shop.save()
    other = shop.scheduler.views.workers()[1]
    shop.store.forget("Jo Example", shop.plant)
    assert not any(b"Jo Example" in file.read_bytes() for file in tmp_path.iterdir())
    for again in (shop, None):
        again = again or stored(workers=staff)  # noqa: PLW2901
        gone, kept = again.scheduler.views.workers()
        assert (gone.finished, gone.paces[0].samples) == (0, 0)
        assert (kept.finished, kept.paces[0].samples) == (other.finished, 2)
        assert {order.worker for order in again.store.history(0, 9)[0]} == {None, "w2"}
        assert {order.worker for order in again.scheduler.views.overview().orders} == {None, "w2"}
    without = again.plant.changed(workers=again.plant.workers[1:])
    assert refusal(again.store.forget, "Jo Example", without).reason is Reason.UNKNOWN


def test_forgetting_keeps_the_order_on_the_bench_and_the_break_under_way(stored):
    shop = stored()
    shop.submit("a")
    shop.cobot_done()
    shop.scheduler.set_break(1, "w1", True)
    shop.save()
    assert "still named on a" in shop.store.forget("w1", shop.plant)
    (worker,) = stored().scheduler.views.workers()
    assert (worker.order, worker.away) == ("a", "break")


def test_a_copy_that_follows_the_changes_equals_the_book_or_knows_that_it_lacks_some(stored):
    shop = stored()
    copy = shop.scheduler.views.overview()
    for number in range(RECENT_ORDERS + 20):
        shop.submit(f"o{number}")
        if number % 100:
            shop.scheduler.cancel(0, f"o{number}")
        if number % 10 == 9:
            shop.save()
            copy = copy.updated(shop.scheduler.views.changes())
    assert copy == shop.scheduler.views.overview()
    shop.store.forget("w1", shop.plant)
    assert copy.updated(shop.scheduler.views.changes()) is None


def test_a_restart_from_a_snapshot_gives_the_book_that_all_events_do(stored, tmp_path):
    shop = stored(workers=2)
    for number in range(RECENT_ORDERS + 100):
        shop.queue(f"o{number}", 1 + number % 3, due=9.0 * number)
        if number % 5:
            shop.scheduler.cancel(shop.now, f"o{number}")
        if number % 50 == 49:
            shop.play_out(lambda worker, product: 3.0 * int(worker[1:]))
            shop.save()
    shop.scheduler.set_break(shop.now, "w2", True)
    for name in "abcd":
        shop.submit(name)
        shop.cobot_done()
    restarted = stored(workers=2)
    _, later = restarted.store.journal.restore(OrderBook)
    assert len(list(later)) < SNAPSHOT_EVERY < restarted.store.book.revision / 2
    assert restarted.store.book == shop.store.book
    assert restarted.scheduler.views.overview() == shop.scheduler.views.overview()
    with closing(sqlite3.connect(restarted.store.journal.path)) as database, database:
        database.execute("UPDATE snapshot SET body = replace(body, 'w1', 'w9')")
    assert stored(workers=2).scheduler.views.overview() == shop.scheduler.views.overview()


def test_the_book_counts_the_orders_that_were_done_late(stored):
    shop = stored()
    for name, due in (("late", 0.5), ("on time", 1e6), ("undated", None)):
        shop.queue(name, due=due)
    shop.play_out(lambda worker, product: 5.0)
    assert stored().scheduler.views.overview().late == 1


@dataclass(frozen=True)
class OrderPaused(events.OrderEvent):
    """As if somebody had added an event, and forgotten its case."""


@pytest.mark.parametrize("event", [OrderPaused(1.0, "a"), SimpleNamespace(time=1.0, order="a")])
def test_an_unknown_event_is_an_error_and_does_not_cancel_the_order(new_shop, event):
    shop = new_shop()
    shop.queue("a")
    with pytest.raises(UnknownEventError, match=r"time=1\.0, order='a'"):
        shop.scheduler.book.apply(event)
    assert shop.ids("queued") == ["a"]
