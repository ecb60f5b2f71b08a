"""MAUs out of service, and boxes fetched by hand. The pump shop has 800 impellers in its market."""

import pytest

from cell_model.commands.supply import ClearMau, CloseLane, FetchBox, RetryTrips
from cell_model.plant.what_if import WhatIf
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import (
    BoxToFetch,
    Lane,
    MauActivity,
    MauState,
    TripProgress,
    WithdrawnMau,
)
from mau_fleet.commands import FleetCommands
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.ledger import Ledger


def stand(fleet, mau, place):
    x, y = fleet.floor.places[place]
    fleet.locate(0, MauState(mau, x, y, 0, MauActivity.IDLE, place, None, None))


def impellers(fleet):
    """In the box, in the market, and on MAUs."""
    ledger = fleet.ledger
    in_market = ledger.markets["castings", "impeller"]
    return ledger.boxes["impellers"], in_market, ledger.tally("impeller").carried


def refusal(handler, command):
    with pytest.raises(RefusedError) as caught:
        handler(command)
    return caught.value.reason, str(caught.value)


@pytest.fixture
def fleet(plant):
    """mau1 stands in the aisle with 40 impellers, for a box that has 5."""
    fleet = Fleet(plant, plant.floor)
    fleet.inventory.count_box("impellers", 5)
    fleet.dispatch(0)
    fleet.report(0, TripProgress("trip-1", 2))
    stand(fleet, "mau1", "north")
    assert (fleet.ledger.trips["trip-1"].mau, impellers(fleet)) == ("mau1", (5, 760, 40))
    return fleet


@pytest.fixture
def commands(fleet):
    return FleetCommands(fleet)


def test_a_disabled_mau_keeps_its_lanes_and_box_and_another_brings_a_second(fleet):
    fleet.withdrawals.follow(["cobot1", "mau1"])
    fleet.dispatch(0)
    stock = fleet.stock(0)
    assert stock.withdrawn == (WithdrawnMau("mau1", True, False, ("north",), ("impellers",)),)
    assert [(trip.mau, len(trip.steps)) for trip in stock.trips] == [("mau1", 5), ("mau2", 7)]
    assert stock.by_hand == ()


@pytest.mark.parametrize(
    ("steps", "parts", "deliveries"),
    [(None, (5, 800, 0), 0), (4, (5, 800, 0), 0), (5, (40, 765, 0), 1)],
    ids=["as reported", "in mid-swap", "after the swap"],
)
def test_clearing_books_what_the_steps_say_and_only_once(fleet, commands, steps, parts, deliveries):
    fleet.withdrawals.follow(["mau1"])
    command = ClearMau(id="mau1", steps=steps)
    assert f"with {parts[1] - 760} of impeller belongs in castings" in commands.clear_mau(command)
    commands.clear_mau(command)
    stand(fleet, "mau1", "north")
    fleet.report(0, TripProgress("trip-1", 5))
    assert (impellers(fleet), fleet.ledger.deliveries) == (parts, deliveries)
    assert fleet.traffic.published().reservations[0].places == ("mau1",)
    assert fleet.stock(0).withdrawn == (WithdrawnMau("mau1", True, True),)
    replayed = Ledger()
    for event in fleet.take_events():
        replayed.apply(event)
    assert (replayed.markets, replayed.cleared) == (fleet.ledger.markets, {"mau1"})


def test_a_wrong_clearing_is_refused_with_the_fix_and_changes_nothing(fleet, commands):
    reason, words = refusal(commands.clear_mau, ClearMau(id="mau1"))
    assert (reason, "out of service first" in words) == (Reason.CONFLICT, True)
    fleet.withdrawals.follow(["mau1"])
    fleet.take_events()
    assert refusal(commands.clear_mau, ClearMau(id="cobot1"))[0] is Reason.UNKNOWN
    for steps in (1, 6):
        assert "It is 2 to 5" in refusal(commands.clear_mau, ClearMau(id="mau1", steps=steps))[1]
    assert fleet.take_events() == []


def test_a_cleared_mau_works_again_only_from_its_home(fleet):
    fleet.withdrawals.follow(["mau1", "mau2"])
    fleet.withdrawals.clear("mau1")
    fleet.withdrawals.follow(["mau2"])
    fleet.dispatch(0)
    assert (fleet.stock(0).trips, fleet.traffic.published().cleared) == ((), ("mau1",))
    stand(fleet, "mau1", "mau1")
    fleet.dispatch(0)
    assert [trip.mau for trip in fleet.stock(0).trips] == ["mau1"]


def test_a_mau_can_leave_the_plant_once_it_is_cleared(plant, fleet):
    floor = plant.floor.changed(maus=plant.floor.maus[1:], lanes=plant.floor.lanes[1:])
    floor = floor.changed(lanes=(("north-west", "south-west", "mau2"), *floor.lanes))
    smaller = plant.changed(floor=floor)
    fleet.withdrawals.follow(["mau1"])
    assert list(Fleet(smaller, floor, fleet.ledger).incompatibilities())
    fleet.withdrawals.clear("mau1")
    without = Fleet(smaller, floor, fleet.ledger)
    without.dispatch(0)
    assert list(without.incompatibilities()) == []
    assert (without.stock(0).withdrawn, without.stock(0).trips[0].mau) == ((), "mau2")


def test_with_no_mau_left_a_box_is_fetched_by_hand_and_no_part_appears(fleet, commands):
    fleet.withdrawals.follow(["mau1", "mau2"])
    assert fleet.stock(0).by_hand == (
        BoxToFetch("impellers", "impeller", "castings", "kitting", 35),
    )
    received = fleet.ledger.received["impeller"]
    for _ in range(2):
        answer = commands.fetch_box(FetchBox(id="a", box="impellers", quantity=30))
    assert (answer, impellers(fleet)) == ("Box impellers holds 35.", (35, 730, 40))
    assert (fleet.stock(0).by_hand, fleet.ledger.received["impeller"]) == ((), received)


@pytest.mark.parametrize(
    ("move", "box", "quantity", "reason", "words"),
    [
        ("b", "impellers", 35, Reason.INVALID, "room for 34 more"),
        ("b", "bolts2", 11, Reason.INVALID, "fasteners has only 10 of bolt"),
        ("b", "impeller", 1, Reason.UNKNOWN, "impellers"),
        ("a", "impellers", 2, Reason.CONFLICT, "new id"),
    ],
)
def test_a_move_that_cannot_be_is_refused(fleet, commands, move, box, quantity, reason, words):
    fleet.inventory.count_market("fasteners", "bolt", 10)
    fleet.inventory.fetch("a", "impellers", 1)
    found, message = refusal(commands.fetch_box, FetchBox(id=move, box=box, quantity=quantity))
    assert (found, words in message, impellers(fleet)) == (reason, True, (6, 759, 40))


def test_a_retry_forgets_the_failures_of_that_mau_alone(fleet, commands):
    fleet.report(0, TripProgress("trip-1", 2, "no path"))
    fleet.dispatch(0)
    fleet.report(0, TripProgress(fleet.ledger.trip_of("mau2").id, 0, "no path"))
    commands.retry_trips(RetryTrips(mau="mau2"))
    assert [fault.mau for fault in fleet.stock(0).faults] == ["mau1"]
    assert refusal(commands.retry_trips, RetryTrips(mau="w1"))[0] is Reason.UNKNOWN


@pytest.mark.parametrize("dry_run", [False, True])
def test_closing_a_lane_that_traps_a_mau_warns_that_it_will_drive_over_it(plant, dry_run):
    plant = WhatIf(maus=1).apply(plant)
    fleet = Fleet(plant, plant.floor)
    close = FleetCommands(fleet).close_lane
    stand(fleet, "mau1", "kitting")
    assert close(CloseLane(start="bench1", end="north-east", dry_run=True)).more == {
        "warning": False
    }
    reply = close(CloseLane(start="middle", end="kitting", dry_run=dry_run))
    assert "mau1 has no other way home, and will drive over it." in reply.message
    assert reply.more == {"warning": True}
    assert fleet.traffic.published().closed == (() if dry_run else (Lane("middle", "kitting"),))
