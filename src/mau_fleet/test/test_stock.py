import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.errors import UnknownEventError
from cell_model.plant.supply_rules import SupplyRules
from cell_model.plant.what_if import WhatIf
from cell_model.state.forecast import Demand, Outlook
from cell_model.state.orders import BookState, Order, OrderState
from cell_model.state.replies import RefusedError
from cell_model.state.supply import TripProgress
from cell_model.state.tasks import Draw
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger import Ledger
from mau_fleet.inventory.ledger_store import LedgerStore

AT_START = {"small-casing": 418, "large-casing": 420, "impeller": 812, "bolt": 5132}
revisions = count(1)


def tell(fleet, order_id="o", state=OrderState.PICKING, start_revision=0, now=0, **units):
    draws = (
        Draw("pick", "cobot1", units.get("picked", 0)),
        Draw("assemble", units.get("worker", "w1"), units.get("begun", 0)),
    )
    revision = next(revisions)
    order = Order(order_id, "pump-1", 99, state=state, revision=revision, draws=draws)
    book = BookState(revision, 0, "fcfs", False, start_revision, (order,), (), 1, 0, 0, 0)
    fleet.follow(book)
    fleet.dispatch(now)
    return book


def report(fleet, done, failure=None, trip=0):
    fleet.report(0, TripProgress(fleet.stock(0).trips[trip].id, done, failure))
    fleet.dispatch(0)


def level(fleet, box):
    return next(entry for entry in fleet.stock(0).boxes if entry.id == box)


def totals(fleet):
    stock = fleet.stock(0)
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
    assert fleet.stock(0).trips == ()
    tell(fleet, picked=2)
    tell(fleet, picked=3)
    (trip,) = fleet.stock(0).trips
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
    assert (level(fleet, "impellers").quantity, fleet.stock(0).deliveries) == (40, 1)
    report(fleet, 7)
    assert fleet.ledger.markets["castings", "impeller"] == 800 - 40 + 9
    assert fleet.stock(0).trips == ()


def stored(folder, fleet, snapshot=False):
    """The ledger as a restart finds it."""
    with closing(LedgerStore(folder)) as store:
        store.journal.append(0.0, fleet.take_events())
        if snapshot:
            store.journal.snapshot(fleet.ledger, every=1)
            assert store.journal.restore(Ledger)[0] == fleet.ledger
    with closing(LedgerStore(folder)) as store:
        return store.ledger


def test_an_ended_order_is_not_drawn_again_by_a_repeat_or_after_a_restart(plant, fleet, tmp_path):
    book = tell(fleet, state=OrderState.DONE, picked=1, worker="w1", begun=1)
    rebuilt = Fleet(plant, plant.floor, stored(tmp_path, fleet))
    for one in (fleet, rebuilt):
        one.follow(book)
        assert (level(one, "impellers").quantity, level(one, "bolts1").quantity) == (11, 86)
    assert rebuilt.stock(0) == fleet.stock(0)


def test_parts_that_a_worker_used_beyond_the_count_are_paid_by_the_next_refill(fleet):
    tell(fleet, state=OrderState.DONE, worker="w2", begun=12)
    assert level(fleet, "bolts2").quantity == 0
    report(fleet, 5)
    assert level(fleet, "bolts2").quantity == 160 - (48 - 42)
    assert totals(fleet) == AT_START


def test_a_failed_trip_credits_nothing_and_each_mau_tries_once_until_the_next_start(fleet):
    tell(fleet, picked=3)
    report(fleet, 2, "walled off")
    back, second = fleet.stock(0).trips
    assert (back.mau, [step.action for step in back.steps]) == ("mau1", ["move", "unload_full"])
    assert (second.mau, level(fleet, "impellers").blocked) == ("mau2", None)
    report(fleet, 2)
    report(fleet, 2, "walled off")
    report(fleet, 0, "wheel broken")
    assert [(fault.mau, fault.place) for fault in fleet.stock(0).faults] == [
        ("mau1", "kitting"),
        ("mau2", "kitting"),
        ("mau2", None),
    ]
    assert fleet.stock(0).trips == ()
    impellers = level(fleet, "impellers")
    assert (impellers.quantity, impellers.blocked) == (9, "walled off")

    tell(fleet, picked=3, start_revision=1)
    (trip,) = fleet.stock(0).trips
    assert (trip.mau, trip.steps[0].place) == ("mau2", "kitting"), "with the box that it carries"
    report(fleet, 5)
    assert fleet.ledger.markets["castings", "impeller"] == 800 - 40 + 9


@pytest.mark.parametrize(("done", "maus"), [(1, ["mau2"]), (2, ["mau1", "mau2"])])
def test_a_lost_mau_keeps_what_it_carries_and_another_brings_the_box(fleet, done, maus):
    tell(fleet, picked=2)
    report(fleet, done)
    fleet.dispatch(0, unavailable=["mau1"])
    assert [trip.mau for trip in fleet.stock(0).trips] == maus
    assert totals(fleet) == AT_START


def test_the_last_parts_of_a_market_go_only_to_a_dry_station(fleet):
    fleet.inventory.count_market("castings", "impeller", 5)
    tell(fleet, picked=9)
    assert fleet.stock(0).trips == ()
    fleet.inventory.count_market("castings", "small-casing", 0)
    tell(fleet, picked=12)
    report(fleet, 7)
    assert level(fleet, "impellers").quantity == 5


def test_a_count_for_an_unknown_part_is_refused(fleet):
    with pytest.raises(RefusedError, match="Did you mean 'bolt'"):
        fleet.inventory.count_market("fasteners", "bolts", 1)


def test_a_restocking_adds_once_and_its_id_names_it_alone(fleet):
    assert [fleet.inventory.restock("d1", "fasteners", "bolt", 100) for _ in range(2)] == [5100] * 2
    assert [fleet.inventory.restock("", "fasteners", "bolt", 1) for _ in range(2)] == [5101, 5102]
    with pytest.raises(RefusedError, match="give it a new id"):
        fleet.inventory.restock("d1", "fasteners", "bolt", 7)


def test_a_recounted_box_is_sent_for_and_one_that_cannot_hold_the_count_is_refused(fleet):
    fleet.inventory.count_box("bolts1", 3)
    fleet.dispatch(0)
    assert [trip.steps[0].box for trip in fleet.stock(0).trips] == ["bolts1"]
    with pytest.raises(RefusedError, match="holds 160 at most"):
        fleet.inventory.count_box("bolts1", 161)


@pytest.fixture(scope="module")
def variants(plant):
    """The plant by its number of shelves, whether plans are reviewed, and the spare shelf."""

    def floor(spare):
        maus = tuple(mau.changed(spare_shelf=spare) for mau in plant.maus)
        return plant.floor.changed(maus=maus)

    return {
        (shelves, review, spare): WhatIf(shelves=shelves).apply(
            plant.changed(supply=SupplyRules(review=review), floor=floor(spare))
        )
        for spare in (False, True)
        for shelves in (1, 2, 3)
        for review in (False, True)
    }


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    moves=st.lists(st.tuples(st.integers(0, 10), st.integers(0, 7)), min_size=10, max_size=60),
    shelves=st.integers(1, 3),
    review=st.booleans(),
    spare_shelf=st.booleans(),
)
def test_parts_are_conserved_whatever_happens(variants, moves, shelves, review, spare_shelf):
    plant = variants[shelves, review, spare_shelf]
    fleet, expected = Fleet(plant, plant.floor), dict(AT_START)
    endings = (OrderState.DONE, OrderState.CANCELLED)
    stock = fleet.stock(0)
    for number, (kind, size) in enumerate(moves):
        if kind < 2:
            worker = f"w{size % 2 + 1}"
            tell(fleet, str(number), endings[kind], picked=size, worker=worker, begun=size)
        elif kind == 2:
            tell(fleet, str(number), start_revision=number)
        elif kind == 3:
            fleet.inventory.restock(str(number), "castings", "impeller", size)
            expected["impeller"] += size
        elif kind == 4:
            fleet.inventory.count_market("fasteners", "bolt", 30 * size)
            expected["bolt"] += 30 * size - stock.markets[-1].quantity
        elif kind == 5:
            fleet.dispatch(0, [f"mau{size % 2 + 1}"])
        elif stock.proposal:
            fleet.dispatcher.review.approve(stock.proposal)
        elif stock.trips:
            trip = stock.trips[size % len(stock.trips)]
            done = min(trip.done + size, trip.firm)
            report(fleet, done, "failed" if kind == 6 else None, trip=stock.trips.index(trip))
        stock = fleet.stock(0)
        assert totals(fleet) == expected == {tally.part: tally.received for tally in stock.parts}
        assert all(box.quantity >= 0 for box in stock.boxes)
        assert all(box.quantity <= box.capacity for box in stock.boxes) or not spare_shelf
        assert all(market.quantity >= 0 for market in stock.markets)
        assert all(len(cargo) <= shelves for cargo in fleet.ledger.cargo.values())
    with tempfile.TemporaryDirectory() as folder:
        rebuilt = stored(Path(folder), fleet, snapshot=len(stock.trips) % 2)
    assert Fleet(plant, plant.floor, rebuilt).stock(0).parts == stock.parts


def test_parts_picked_beyond_a_lowered_quantity_are_set_aside(fleet):
    tell(fleet, state=OrderState.DONE, picked=101)
    impellers = next(tally for tally in fleet.stock(0).parts if tally.part == "impeller")
    assert (impellers.used, impellers.set_aside) == (99, 2)


def test_two_workers_of_one_order_draw_each_at_their_own_bench(fleet):
    draws = (Draw("assemble", "w1", 3), Draw("assemble", "w2", 2))
    fleet.inventory.draw(Order("o", "pump-1", 4, state=OrderState.DONE, draws=draws))
    assert (level(fleet, "bolts1").quantity, level(fleet, "bolts2").quantity) == (90 - 12, 42 - 8)
    assert (fleet.ledger.tally("bolt").used, fleet.ledger.tally("bolt").set_aside) == (16, 4)


def test_what_an_order_has_drawn_counts_once_against_all_its_batches(fleet):
    tell(fleet, begun=10)
    batches = [
        Demand("o", "pump-1", 10, None, "w1", start, 10.0, "assemble", "w1")
        for start in (-100.0, 0.0, 100.0)
    ]
    fleet.depletion.expect(Outlook(0, 0, (), tuple(batches)))
    assert fleet.depletion.dry_at(0)["bolts1"] == 120, "90 bolts last for 22 units of 4"


@pytest.mark.parametrize("unit_time", [5, 20])
def test_the_forecast_follows_the_pace_of_the_draws_and_ignores_a_break(fleet, unit_time):
    demand = Demand("o", "pump-1", 99, None, "w1", 0.0, 10.0, "assemble", "w1")
    fleet.depletion.expect(Outlook(0, 0, (), (demand,)))
    for unit in range(6):
        now = unit * unit_time + (900 if unit > 3 else 0)
        tell(fleet, now=now, begun=unit + 1)
    # 66 bolts are left, for 16 units after the one in hand.
    assert fleet.depletion.dry_at(now)["bolts1"] == now + 17 * unit_time


def test_an_event_that_the_ledger_does_not_know_is_an_error():
    with pytest.raises(UnknownEventError, match="TripProgress"):
        Ledger().apply(TripProgress("trip-1", 1))
