"""Changing orders, one by one and from a list, and putting the clock right."""

from dataclasses import replace

import pytest

from cell_model.commands.orders import (
    ChangeOrder,
    ImportOrders,
)
from cell_model.state.order_changes import ListRow
from cell_model.state.orders import Detail, OrderRequest
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.tasks import OrderProgress, Stage
from cell_scheduler.book.order_book import OrderBook

YEAR = 365 * 86400.0
MONDAY_NOON = 1_799_064_000.0  # 2027-01-04 in UTC.


@pytest.fixture
def shop(new_shop):
    """Orders of 5 units in each state, named after it."""
    shop = new_shop("fcfs")
    for name in ("done", "assembling", "buffered", "picking", "queued", "cancelled"):
        shop.submit(name, 5)
    for _ in range(3):
        shop.cobot_done()
    shop.worker_done("done")
    shop.scheduler.report(shop.now, OrderProgress("picking", Stage.PICK, 2))
    shop.scheduler.cancel(shop.now, "cancelled")
    assert all(order.state == order.id for order in shop.scheduler.book.orders.values())
    return shop


def change(shop, order, **values):
    return shop.scheduler.change(shop.now, ChangeOrder(id=order, **values))


def listed(*rows, **flags):
    orders = (OrderRequest(**{"product": "pump", "quantity": 5} | row) for row in rows)
    return ImportOrders(orders=tuple(orders), **flags)


@pytest.mark.parametrize(
    ("values", "allowed"),
    [
        ({"quantity": 9}, {"queued", "picking"}),
        ({"quantity": 3}, {"queued", "picking"}),
        ({"quantity": 2}, {"queued"}),
        ({"release": 900.0}, {"queued"}),
        ({"due": -900.0}, {"queued", "picking", "buffered", "assembling"}),
        ({"priority": 4}, {"queued", "picking", "buffered", "assembling"}),
        ({"priority": 4, "release": 900.0}, {"queued"}),
    ],
)
def test_an_order_changes_as_far_as_the_work_done_allows(shop, values, allowed):
    for name, before in dict(shop.scheduler.book.orders).items():
        if name in allowed:
            assert values.items() <= vars(change(shop, name, **values)).items()
            continue
        with pytest.raises(RefusedError, match="too late") as caught:
            change(shop, name, **values)
        assert (caught.value.reason, shop[name]) == (Reason.CONFLICT, before)


def test_a_repeated_change_does_nothing_even_once_it_would_be_too_late(shop):
    change(shop, "picking", quantity=7)
    shop.cobot_done()
    revision = shop.scheduler.book.revision
    assert change(shop, "picking", quantity=7).picked == 7
    assert shop.scheduler.book.revision == revision


@pytest.mark.parametrize(
    ("order", "values", "reason"),
    [
        ("queued", {}, Reason.INVALID),
        ("x", {"due": 1.0}, Reason.UNKNOWN),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(shop, order, values, reason):
    with pytest.raises(RefusedError) as caught:
        change(shop, order, **values)
    assert caught.value.reason is reason


def test_units_that_the_arm_picked_before_it_heard_of_a_lower_quantity_are_booked(shop):
    change(shop, "picking", quantity=3)
    shop.scheduler.report(shop.now, OrderProgress("picking", Stage.PICK, 99))
    assert (shop["picking"].state, shop["picking"].picked, shop["picking"].quantity) == (
        "buffered",
        5,
        3,
    )


def test_a_new_due_time_moves_an_order_up_even_in_a_long_plan(new_shop):
    shop = new_shop("lookahead", searching=True)
    for number in range(210):
        shop.queue(f"o{number}", due=10_000.0 + number)
    shop.dispatch()
    change(shop, "o209", due=12.0)
    shop.dispatch()
    shop.cobot_done()
    assert shop.ids("picking") == ["o209"]


def test_a_list_is_compared_without_being_applied_and_new_orders_are_added(shop):
    rows = [{"id": "queued", "quantity": 8, "due": 600.0}, {"id": "buffered"}, {"id": "new"}]
    result = shop.scheduler.import_list(shop.now, listed(*rows, closed=("picking", "done")))
    assert [(d.order, d.field, d.stored, d.listed) for d in result.differences] == [
        ("queued", "quantity", "5", "8"),
        ("queued", "due", "none", "0:10:00"),
    ]
    assert (result.added, result.changed, shop["queued"].quantity) == (1, 0, 5)
    assert (result.missing, result.closed) == (("assembling",), ("picking",))
    assert len(shop.scheduler.book.open) == 5


def test_an_update_is_applied_whole_or_not_at_all(shop):
    rows = [{"id": "queued", "quantity": 8}, {"id": "new"}, {"id": "buffered", "quantity": 6}]
    revision = shop.scheduler.book.revision
    preview = shop.scheduler.import_list(shop.now, listed(*rows, update=True, dry_run=True))
    assert [difference.blocks for difference in preview.differences] == [False, True]
    with pytest.raises(RefusedError) as caught:
        shop.scheduler.import_list(shop.now, listed(*rows, update=True))
    assert (caught.value.reason, caught.value.more["refused"]) == (Reason.CONFLICT, [2])
    assert shop.scheduler.book.revision == revision

    results = [
        shop.scheduler.import_list(shop.now, listed(*rows[:2], update=True)) for _ in range(2)
    ]
    assert [(r.added, r.changed, len(r.differences)) for r in results] == [(1, 1, 1), (0, 0, 0)]
    assert shop["queued"].quantity == 8


def test_values_without_a_bearing_on_the_work_do_not_hold_an_update_up(shop):
    rows = [{"id": "done", "due": 5.0}, {"id": "picking", "release": 900.0, "priority": 2}]
    result = shop.scheduler.import_list(shop.now, listed(*rows, update=True))
    assert [d.obstacle for d in result.differences] == ["it is done", "its pick has begun", None]
    assert (shop["done"].due, shop["picking"].release, shop["picking"].priority) == (None, 0, 2)


@pytest.mark.parametrize("order", ["assembling", "done"])
@pytest.mark.parametrize(
    ("remaining", "produced", "needed"), [(2, 3, None), (2, 0, "2"), (5, 3, "8"), (4, 5, "9")]
)
def test_units_that_a_list_counts_as_made_may_be_the_cells_own(
    shop, order, remaining, produced, needed
):
    row = listed({"id": order, "quantity": remaining}, rows=(ListRow(produced),))
    differences = shop.scheduler.import_list(shop.now, row).differences
    assert [(d.listed, d.blocks) for d in differences] == ([(needed, True)] if needed else [])


def test_a_list_that_lags_behind_a_change_or_a_cancellation_by_hand_holds_no_update_up(new_shop):
    shop = new_shop("fcfs")
    shop.scheduler.import_list(0.0, listed({"id": "lowered"}, {"id": "cancelled"}))
    change(shop, "lowered", quantity=4)
    shop.scheduler.cancel(0.0, "cancelled")
    shop.play_out()
    again = listed(
        {"id": "lowered"}, {"id": "cancelled", "quantity": 7}, {"id": "new"}, update=True
    )
    result = shop.scheduler.import_list(shop.now, again)
    assert (result.added, [d.obstacle for d in result.differences]) == (
        1,
        ["it is done", "it is cancelled"],
    )


def test_an_update_leaves_alone_a_rush_and_what_the_list_has_no_column_for(shop):
    change(shop, "queued", due=500.0)
    shop.scheduler.rush(shop.now, "queued")
    update = listed({"id": "queued", "quantity": 6}, fields=("quantity", "priority"), update=True)
    assert len(shop.scheduler.import_list(shop.now, update).differences) == 1
    assert (shop["queued"].quantity, shop["queued"].due, shop["queued"].priority) == (6, 500, 1)
    assert change(shop, "queued", priority=1).request.priority == 1


def test_details_are_compared_one_by_one_and_updated(shop):
    def with_details(*headers, **details):
        row = {"id": "new", "details": tuple(Detail(*pair) for pair in details.items())}
        return shop.scheduler.import_list(
            shop.now, listed(row, headers=headers, update=True)
        ).differences

    with_details(Customer="Acme", Note="oak")
    assert [(d.field, d.stored, d.listed) for d in with_details(Customer="Acme", Note="ash")] == [
        ("Note", "oak", "ash")
    ]
    assert shop["new"].details[1] == Detail("Note", "ash")
    assert len(with_details("Note", "Colour", Colour="red")) == 2
    assert shop["new"].details == (Detail("Colour", "red"), Detail("Customer", "Acme"))
    with pytest.raises(RefusedError, match="cannot be taken"):
        with_details(Note="x" * 501)


def test_a_duration_in_a_list_counts_from_the_first_import(shop):
    same = listed({"id": "new", "due": 600.0}, rows=(ListRow(due_is_duration=True),), update=True)
    shop.scheduler.import_list(100.0, same)
    assert shop.scheduler.import_list(400.0, same).differences == ()
    assert shop["new"].due == 700
    shop.scheduler.correct_clock(400.0, unix_time=-YEAR)
    assert shop.scheduler.import_list(400.0, same).differences == ()
    assert shop.scheduler.entered_ahead_of_time(400.0) == ["new"]


def test_a_corrected_clock_keeps_the_orders_dates_and_follows_the_true_shifts(new_shop):
    day = {"id": "day", "start": "08:00", "end": "16:00", "days": ["mon"]}
    shop = new_shop("fcfs", workers=[{"shifts": ["day"]}], shifts=[day], timezone="UTC")
    scheduler = shop.scheduler
    scheduler.open(0.0, MONDAY_NOON)
    shop.queue("dated", release=7200.0, due=10_000.0)
    shop.now = YEAR
    scheduler.stop(shop.now)
    shop.submit("at once", release=YEAR)
    assert scheduler.views.workers()[0].away == "off_shift"

    assert [scheduler.correct_clock(shop.now, MONDAY_NOON + 60) for _ in range(2)] == [YEAR - 60, 0]
    scheduler.start(shop.now)
    shop.dispatch()
    clock = scheduler.views.clock()
    assert [clock.text(at) for at in (shop.now, shop["dated"].release, shop["dated"].due)] == [
        *("2027-01-04 12:01:00", "2027-01-04 14:00:00", "2027-01-04 14:46:40")
    ]
    assert clock.past_text(shop["dated"].accepted_at) == "2027-01-04 12:00:00"
    assert (shop.ids("picking"), scheduler.views.workers()[0].away) == (["at once"], None)

    replayed, history = OrderBook(), scheduler.take_events()
    for event in history:
        replayed.apply(event)
    assert replayed == scheduler.book
    assert [event.time for event in history] == sorted(event.time for event in history)


def test_people_read_dates_once_a_time_lies_outside_the_first_day(new_shop):
    shop = new_shop("fcfs")
    shop.scheduler.open(0.0, MONDAY_NOON)
    shop.submit("soon", release=600.0)
    assert "release at 0:10:00" in shop.forecasts()["soon"].reason
    shop.scheduler.submit(0.0, replace(shop["soon"].request, id="overdue", due=-5.0))
    assert "release at 2027-01-0" in shop.forecasts()["soon"].reason
