"""Good units, scrap, rework, closing short, and a Done that is taken back."""

import pytest

from cell_model.commands.workers import BookScrap
from cell_model.state.replies import Reason, RefusedError
from cell_scheduler.book.book_store import BookStore

PUMP = {"id": "pump", "cobot_time": 2, "assembly_time": 4}


def valve(batch=4, **test):
    routing = [
        {"id": "kit", "by": "cobot", "time": 1},
        {"id": "build", "by": "worker", "time": 10},
        {"id": "test", "by": "tester", "time": 3} | test,
    ]
    return {"id": "valve", "transfer_batch": batch, "routing": routing}


@pytest.fixture
def shop(routed):
    """Four valves in one batch, on the bench of w1."""
    shop = routed(valve(), machines=["tester"])
    shop.submit("A", "valve", 4)
    shop.finish("c1")
    return shop


def reject(shop, resource, units=1, **more):
    booking = BookScrap(**{"task": resource, "units": units} | more)
    if task := shop.task(resource):
        booking = booking.model_copy(update={"task": task.id})
    shop.scheduler.benches.reject(shop.now, booking)
    shop.decide()


def undo(shop, worker="w1", task=""):
    shop.scheduler.benches.undo(shop.now, worker, task)
    shop.decide()


def play_out(shop):
    """Finish everything, and return each task with its units as it ends."""
    ended = []
    while work := shop.work():
        resource = next(iter(work))
        ended.append((work[resource], shop.task(resource).quantity))
        shop.finish(resource)
    return ended


def counts(order):
    return order.state.value, order.good, order.scrap, order.rework


def test_scrap_is_made_again_from_the_start_and_a_repeat_books_nothing(shop):
    for _ in range(2):
        reject(shop, "w1", id="once")
    assert play_out(shop) == [
        ("A/kit/2", 1),
        ("A/build/1", 4),
        ("A/test/1", 3),
        ("A/build/2", 1),
        ("A/test/2", 1),
    ]
    assert (counts(shop["A"]), shop.book.units, shop.book.scrap) == (("done", 4, 1, 0), 4, 1)


def test_scrap_fills_the_last_batch_that_has_not_begun(routed):
    shop = routed(valve(), machines=["tester"])
    shop.submit("A", "valve", 7)
    reject(shop, "c1", 2)
    assert shop.book.batches["A"].sizes == (2, 4, 1)


def test_a_failed_test_sends_units_back_without_a_new_kit(shop):
    shop.finish("w1")
    reject(shop, "tester", 2, back_to="build")
    assert sorted(play_out(shop)) == [("A/build/2", 2), ("A/test/1", 4), ("A/test/2", 2)]
    assert counts(shop["A"]) == ("done", 4, 0, 2)


def test_a_batch_that_is_all_scrap_goes_no_further(shop):
    reject(shop, "w1", 4)
    assert "A/test/1" not in dict(play_out(shop))
    assert counts(shop["A"]) == ("done", 4, 4, 0)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "johnson"])
def test_done_with_scrap_makes_the_rest_of_a_whole_order_again(routed, policy):
    shop = routed(PUMP, policy=policy)
    shop.submit("A", "pump", 5)
    shop.finish("c1")
    for _ in range(2):
        shop.scheduler.worker_done(0, "w1", "A", "A/assemble/1", scrap=2)
    shop.decide()
    assert counts(shop["A"]) == ("in_progress", 3, 2, 0)
    assert play_out(shop) == [("A/pick/2", 2), ("A/assemble/2", 2)]
    assert counts(shop["A"]) == ("done", 5, 2, 0)


def test_an_order_that_is_closed_short_ends_with_what_is_good(routed):
    shop = routed(valve(), machines=["tester"])
    shop.queue("A", "valve", 12)
    with pytest.raises(RefusedError, match="Cancel it instead"):
        shop.scheduler.decisions.close(0, "A")
    shop.decide()
    shop.scheduler.decisions.close(0, "A")
    shop.finish("c1")
    reject(shop, "w1")
    play_out(shop)
    assert (counts(shop["A"]), shop["A"].quantity) == (("done", 3, 1, 0), 12)


def test_output_counts_units_as_they_are_finished(routed, shop):
    shop.scheduler.benches.book_good(0, "w1", "A/build/1", 3)
    assert (shop["A"].good, shop.task("w1").units) == (0, 3)
    shop.finish("w1")
    shop.scheduler.report(0, shop.task("tester").progress(2))
    assert (shop["A"].good, shop.book.units) == (2, 2)
    reject(shop, "tester")
    assert (shop["A"].good, shop.book.units) == (1, 1)

    whole = routed(PUMP)
    whole.submit("A", "pump", 5)
    whole.finish("c1")
    for good in (3, 2):
        whole.scheduler.benches.book_good(0, "w1", "A/assemble/1", good)
        assert (whole["A"].good, whole.book.units) == (good, good)


@pytest.mark.parametrize(
    ("booking", "reason", "words"),
    [
        ({"task": "A/build/1", "units": 3}, Reason.INVALID, "has 2 units"),
        ({"task": "A/build/1", "back_to": "test"}, Reason.INVALID, "does not lead to 'build'"),
        ({"task": "A/kit/1"}, Reason.CONFLICT, "moved on to 'build'"),
        ({"task": "B/kit/1"}, Reason.CONFLICT, "No operation under way"),
        ({"task": "A/build/1", "worker": "w9"}, Reason.UNKNOWN, "no worker 'w9'"),
    ],
)
def test_a_booking_that_cannot_be_right_changes_nothing(shop, booking, reason, words):
    shop.scheduler.benches.book_good(0, "w1", "A/build/1", 2)
    revision = shop.book.revision
    with pytest.raises(RefusedError, match=words) as refusal:
        shop.scheduler.benches.reject(0, BookScrap(**booking))
    assert (refusal.value.reason, shop.book.revision) == (reason, revision)


def test_rework_into_full_buffers_does_not_deadlock(routed):
    def product(name, *steps):
        return {"id": name, "routing": [{"id": s, "by": s, "time": 1} for s in steps]}

    products = (product("p", "a", "x", "y"), product("q", "a", "y", "x"))
    shop = routed(*products, machines="axy", buffer=1)
    shop.submit("P", "p", 2)
    shop.finish("a")
    shop.finish("x")
    shop.submit("Q", "q", 2)
    shop.scheduler.stop(0)
    shop.finish("a")
    reject(shop, "y", back_to="x")
    shop.scheduler.start(0)
    shop.decide()
    play_out(shop)
    assert (counts(shop["P"]), counts(shop["Q"])) == (("done", 2, 0, 1), ("done", 2, 0, 0))


def test_forecasts_allow_for_the_scrap_that_has_been_seen(routed):
    def finish_after(scrap):
        shop = routed(
            {"id": "cast", "routing": [{"id": "pour", "by": "oven", "time": 1}]}, machines=["oven"]
        )
        shop.submit("A", "cast", 80)
        if scrap:
            reject(shop, "oven", scrap)
        play_out(shop)
        shop.queue("B", "cast", 100)
        return shop.scheduler.outlook(0).forecasts[0].finish

    # 25 units came again for 80 good ones, and each operation starts with 20 good ones.
    assert finish_after(25) == pytest.approx(1.25 * finish_after(0), rel=0.01)


def test_a_wrong_done_is_taken_back_with_what_it_set_going(routed):
    shop = routed(valve(batch=2), machines=["tester"])
    shop.submit("A", "valve", 4)
    shop.finish("c1")
    shop.finish("c1")
    shop.finish("w1", at=5)
    assert shop.work() == {"w1": "A/build/2", "tester": "A/test/1"}
    for _ in range(2):
        undo(shop, task="A/build/1")
    assert (shop.work(), shop.book.notices.unread) == ({"w1": "A/build/1"}, {})
    assert [stint.seconds for stint in shop.task("w1").earlier] == [5]
    with pytest.raises(RefusedError, match="not the last Done"):
        undo(shop)
    assert sorted(dict(play_out(shop))) == ["A/build/1", "A/build/2", "A/test/1", "A/test/2"]
    assert counts(shop["A"]) == ("done", 4, 0, 0)


def test_a_done_stays_once_a_unit_is_built_on_it(shop):
    shop.finish("w1")
    shop.scheduler.report(0, shop.task("tester").progress(1))
    with pytest.raises(RefusedError, match="'test' has been built on it"):
        undo(shop)


def test_a_done_that_ended_an_order_is_taken_back_also_after_a_restart(routed, tmp_path):
    def restart(before=None):
        if before:
            store.save(before.scheduler.take_events())
            store.journal.snapshot(store.book, every=1)
            store.close()
        opened = BookStore(tmp_path)
        return opened, routed(PUMP, book=opened.book)

    store, shop = restart()
    shop.submit("A", "pump", 5, due=1)
    shop.submit("B", "pump", 1)
    shop.finish("c1")
    shop.finish("w1", at=9)
    store, shop = restart(shop)
    undo(shop)
    store, shop = restart(shop)
    assert (list(shop.book.open), counts(shop["A"])) == (["A", "B"], ("assembling", 0, 0, 0))
    assert (shop.book.units, shop.book.late, store.history(0, 9)) == (0, 0, ([], 0))
    shop.finish("w1", at=30)
    store, shop = restart(shop)
    assert [(order.id, order.worker_end) for order in store.history(0, 9)[0]] == [("A", 30)]
    assert (shop.book.units, shop.book.late, shop.book.finished["w1"]) == (5, 1, 1)
    store.close()


def test_a_late_press_is_dated_when_it_was_made_but_not_before_the_task(routed):
    for pressed_at, end in ((20, 20), (3, 10), (500, 100)):
        shop = routed(PUMP)
        shop.submit("A", "pump", 5, due=50)
        shop.finish("c1", at=10)
        shop.scheduler.worker_done(100, "w1", "A", pressed_at=pressed_at)
        assert (shop["A"].worker_end, shop.book.late) == (end, end > 50)
