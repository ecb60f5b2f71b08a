from contextlib import closing
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.journal import Journal
from cell_model.orders import BookState, Order, OrderState
from cell_model.refusal import RefusedError
from cell_model.supply import TripProgress
from mau_fleet import events
from mau_fleet.fleet import Fleet

AT_START = {"small-casing": 418, "large-casing": 420, "impeller": 812, "bolt": 5132}
revisions = count(1)


def tell(fleet, order_id="o", state=OrderState.PICKING, start_revision=0, **fields):
    revision = next(revisions)
    order = Order(order_id, "pump-1", 99, state=state, cobot="cobot1", revision=revision, **fields)
    book = BookState(revision, 0, "fcfs", False, start_revision, (order,), (), 1, 0, 0, 0)
    fleet.follow(book)
    fleet.dispatch()
    return book


def report(fleet, done, failure=None, trip=0):
    fleet.report(TripProgress(fleet.stock().trips[trip].id, done, failure))
    fleet.dispatch()


def level(fleet, box):
    return next(entry for entry in fleet.stock().boxes if entry.id == box)


def totals(fleet):
    stock = fleet.stock()
    return {
        t.part: t.carried
        + t.in_work
        + t.used
        + t.set_aside
        - t.owed
        + sum(store.quantity for store in stock.boxes + stock.markets if store.part == t.part)
        for t in stock.parts
    }


@pytest.fixture
def fleet(plant):
    return Fleet(plant, plant.floor)


def test_a_box_at_its_threshold_starts_one_trip_of_kousis_seven_tasks(fleet):
    tell(fleet, picked=1)
    assert fleet.stock().trips == ()
    tell(fleet, picked=2)
    tell(fleet, picked=3)
    (trip,) = fleet.stock().trips
    assert trip.mau == "mau1", "the nearer one"
    assert [(step.action, step.place) for step in trip.steps] == [
        ("move", "castings"),
        ("load_full", "castings"),
        ("move", "kitting"),
        ("load_empty", "kitting"),
        ("unload_full", "kitting"),
        ("move", "castings"),
        ("unload_empty", "castings"),
    ]


def test_a_box_is_credited_when_it_is_set_down_and_the_rest_goes_back(fleet):
    tell(fleet, picked=3)
    report(fleet, 4)
    assert level(fleet, "impellers").quantity == 9
    report(fleet, 5)
    assert (level(fleet, "impellers").quantity, fleet.stock().deliveries) == (40, 1)
    report(fleet, 7)
    assert fleet.ledger.markets["castings", "impeller"] == 800 - 40 + 9
    assert fleet.stock().trips == ()


def test_an_ended_order_is_not_drawn_again_by_a_repeat_or_after_a_restart(plant, fleet, tmp_path):
    book = tell(fleet, state=OrderState.DONE, picked=1, worker="w1", begun=1)
    with closing(Journal(tmp_path / "j.sqlite", events.KINDS)) as journal:
        journal.append(fleet.take_events())
        rebuilt = Fleet(plant, plant.floor, journal.read())
    for one in (fleet, rebuilt):
        one.follow(book)
        assert (level(one, "impellers").quantity, level(one, "bolts1").quantity) == (11, 86)
    assert rebuilt.stock() == fleet.stock()


def test_parts_that_a_worker_used_beyond_the_count_are_paid_by_the_next_refill(fleet):
    tell(fleet, state=OrderState.DONE, worker="w2", begun=12)
    assert level(fleet, "bolts2").quantity == 0
    report(fleet, 5)
    assert level(fleet, "bolts2").quantity == 160 - (48 - 42)
    assert totals(fleet) == AT_START


def test_a_failed_trip_credits_nothing_and_is_not_repeated_until_the_next_start(fleet):
    tell(fleet, picked=3)
    report(fleet, 2, "walled off")
    assert [step.action for step in fleet.stock().trips[0].steps] == ["move", "unload_full"]
    report(fleet, 0, "wheel broken")
    report(fleet, 2)
    assert fleet.stock().trips[0].failure == "wheel broken"
    assert (level(fleet, "impellers").quantity, level(fleet, "impellers").blocked) == (
        9,
        "walled off",
    )

    tell(fleet, picked=3, start_revision=1)
    report(fleet, 2)
    assert fleet.ledger.markets["castings", "impeller"] == 800
    assert [(trip.mau, len(trip.steps)) for trip in fleet.stock().trips] == [("mau2", 7)]


@pytest.mark.parametrize(("done", "mau"), [(1, "mau2"), (2, "mau1")])
def test_a_lost_mau_hands_its_trip_over_unless_it_carries_the_box(fleet, done, mau):
    tell(fleet, picked=2)
    report(fleet, done)
    fleet.dispatch(unavailable=["mau1"])
    assert [trip.mau for trip in fleet.stock().trips] == [mau]


def test_the_last_parts_of_a_market_go_only_to_a_dry_station(fleet):
    fleet.count_market("castings", "impeller", 5)
    tell(fleet, picked=9)
    assert fleet.stock().trips == ()
    fleet.count_market("castings", "small-casing", 0)
    tell(fleet, picked=12)
    report(fleet, 7)
    assert level(fleet, "impellers").quantity == 5


def test_a_count_for_an_unknown_part_is_refused(fleet):
    with pytest.raises(RefusedError, match="Did you mean 'bolt'"):
        fleet.count_market("fasteners", "bolts", 1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 7)), max_size=40))
def test_parts_are_conserved_whatever_happens(plant, moves):
    fleet = Fleet(plant, plant.floor)
    endings = (OrderState.DONE, OrderState.CANCELLED)
    for number, (kind, size) in enumerate(moves):
        trips = fleet.stock().trips
        if kind < 2:
            worker = f"w{size % 2 + 1}"
            tell(fleet, str(number), endings[kind], picked=size, worker=worker, begun=size)
        elif kind == 2:
            tell(fleet, str(number), start_revision=number)
        elif trips:
            report(fleet, size, "failed" if kind == 4 else None, trip=size % len(trips))
        assert totals(fleet) == AT_START
        assert all(0 <= box.quantity <= box.capacity for box in fleet.stock().boxes)
