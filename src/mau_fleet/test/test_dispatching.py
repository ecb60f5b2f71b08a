import queue

import pytest

from cell_model.plant.floor import Battery
from cell_model.plant.supply_rules import SupplyRules
from cell_model.plant.what_if import WhatIf
from cell_model.state.forecast import Demand, Outlook
from cell_model.state.replies import RefusedError
from cell_model.state.supply import Lane, MauActivity, MauState, TripProgress
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.events import TripPlanned, TripRevised
from mau_fleet.planning.background import PlanningThread
from mau_fleet.planning.planner import plan_trips

LANE_TO_BENCH1 = Lane("bench1", "north-east")


def fleet_of(plant, maus=1, shelves=1, planner=None, **rules):
    plant = WhatIf(maus=maus, shelves=shelves).apply(plant.changed(supply=SupplyRules(**rules)))
    return Fleet(plant, plant.floor, planner=planner)


def count(fleet, now=0, **boxes):
    for box, quantity in boxes.items():
        fleet.inventory.count_box(box.replace("_", "-"), quantity)
    fleet.dispatch(now)
    return fleet.stock(now).trips


def done(fleet, trip, steps):
    fleet.report(0, TripProgress(trip.id, steps))
    return count(fleet)


def loads(trip):
    return [step.box for step in trip.steps if step.action == "load_full"]


def test_a_box_that_goes_low_joins_a_trip_without_a_change_to_its_firm_steps(plant):
    fleet = fleet_of(plant, shelves=2, policy="threshold")
    (before,) = count(fleet, impellers=5)
    (after,) = count(fleet, small_casings=5)
    assert (after.id, after.steps[: before.firm]) == (before.id, before.steps[: before.firm])
    assert [step.place for step in after.steps if step.action == "move"] == [
        "castings",
        "kitting",
        "castings",
    ]
    assert loads(after) == ["impellers", "small-casings"]


def fleet_with_one_load(plant):
    maus = (plant.floor.maus[0].changed(shelves=None, spare_shelf=False), *plant.floor.maus[1:])
    return fleet_of(plant.changed(floor=plant.floor.changed(maus=maus)), policy="threshold")


def test_a_mau_without_a_spare_shelf_never_has_two_boxes_on_board(plant):
    fleet = fleet_with_one_load(plant)
    (trip,) = count(fleet, impellers=5, small_casings=5)
    handled = [step.action for step in trip.steps if step.action != "move"]
    assert handled == ["load_full", "unload_full", "load_empty", "unload_empty"] * 2
    done(fleet, trip, len(trip.steps))
    assert (fleet.ledger.deliveries, fleet.ledger.tally("impeller").returned) == (2, 5)


def test_an_old_box_that_it_fails_to_take_stays_at_the_station(plant):
    fleet = fleet_with_one_load(plant)
    (trip,) = count(fleet, impellers=5)
    fleet.report(0, TripProgress(trip.id, 4, "the pick failed"))
    assert count(fleet) == ()
    assert (
        fleet.ledger.boxes["impellers"] == fleet.dispatcher.travel.boxes["impellers"].capacity + 5
    )
    assert fleet.ledger.tally("impeller").carried == 0


def test_a_box_that_was_refilled_by_hand_meanwhile_is_not_swapped(plant):
    fleet = fleet_of(plant, policy="threshold")
    (trip,) = count(fleet, impellers=5, bolts1=5)
    first, second = loads(trip)
    for box in (first, second):
        fleet.inventory.count_box(box, fleet.dispatcher.travel.boxes[box].capacity - 2)
    (trip,) = count(fleet)
    assert [step.action for step in trip.steps] == ["move", "load_full", "unload_full"]


@pytest.mark.parametrize(
    ("first_route", "revised"),
    [((0, 0, 0, 1, 2, 1, 2, 1, 2), False), ((0, 0, 0, 1, 1, 1, 2, 2, 2), True)],
    ids=["another order", "one drive less"],
)
def test_trips_are_revised_only_for_a_real_gain(plant, first_route, revised):
    """The three boxes share a market and a station. The second plan takes 2 and 1 together."""

    def planner(site, starts, jobs):
        return (first_route,) if len(starts) == 1 else ((0, 0, 2, 1, 2, 1, 2, 1), ())

    fleet = fleet_of(plant, maus=2, shelves=2, planner=planner, policy="threshold")
    for box in ("small-casings", "impellers", "large-casings"):
        fleet.inventory.count_box(box, 5)
    fleet.dispatch(0, ["mau2"])
    fleet.dispatch(0)
    assert any(isinstance(event, TripRevised) for event in fleet.take_events()) == revised


def test_a_mau_that_the_plan_leaves_idle_takes_the_boxes_that_it_has_left_out(plant):
    battery = Battery(runtime=600, charge_time=60)
    maus = tuple(mau.changed(battery=battery) for mau in plant.floor.maus)

    def all_to_the_first(site, starts, jobs):
        return plan_trips(site, starts[:1], jobs, plant.supply) + ((),) * (len(starts) - 1)

    plant = plant.changed(floor=plant.floor.changed(maus=maus))
    fleet = fleet_of(plant, maus=2, planner=all_to_the_first)
    trips = count(fleet, **{box.id: 0 for box in plant.floor.boxes})
    assert [trip.mau for trip in trips] == ["mau1", "mau2"]


def test_a_failed_maus_unstarted_boxes_go_to_the_other_and_its_cargo_stays(plant):
    fleet = fleet_of(plant, maus=2, policy="threshold")
    fleet.inventory.count_box("impellers", 5)
    fleet.inventory.count_box("small-casings", 5)
    fleet.dispatch(0, ["mau2"])
    (trip,) = fleet.stock(0).trips
    carried, unstarted = loads(trip)
    fleet.report(0, TripProgress(trip.id, 2))
    fleet.dispatch(0, ["mau1"])
    # The station cannot wait for the box on the failed MAU, so it is sent another.
    trips = {trip.mau: loads(trip) for trip in fleet.stock(0).trips}
    assert trips == {"mau1": [carried], "mau2": [carried, unstarted]}
    assert list(fleet.ledger.cargo["mau1"]) == [carried]


def test_a_box_goes_only_to_a_mau_with_a_shelf_for_it(plant):
    first, second = plant.floor.maus
    maus = (first.changed(shelves=[[{"A": 1}]]), second.changed(shelves=[[{"B": 1}, {"C": 1}]]))
    fleet = fleet_of(plant.changed(floor=plant.floor.changed(maus=maus)), maus=2)
    trips = count(fleet, impellers=5, bolts2=5)
    assert {trip.mau: loads(trip) for trip in trips} == {"mau1": ["bolts2"], "mau2": ["impellers"]}


def test_predictive_supply_leaves_so_as_to_arrive_just_before_a_box_is_dry(plant):
    fleet = fleet_of(plant, margin=10.0)
    # 40 bolts cover 10 units of 4, so the 11th would wait at 1000 + 10 * 2 s.
    demand = Demand("o", "pump-1", 30, None, "w1", 1000.0, 2.0, "assemble", "w1")
    fleet.depletion.expect(Outlook(1, 0, (), (demand,)))
    assert count(fleet, bolts1=40) == ()
    assert [box.dry_at for box in fleet.stock(0).boxes if box.dry_at] == [1020]
    leaves = fleet.dispatcher.wake
    (trip,) = count(fleet, now=leaves)
    arrives = leaves + fleet.dispatcher.travel.duration("mau1", "mau1", trip.steps[:5])
    assert 1020 - 10 - 30 < arrives <= 1020 - 10


@pytest.mark.parametrize("unit_time", [0.1, 12.0])
def test_a_nearly_full_box_is_not_swapped_for_work_that_is_only_planned(plant, unit_time):
    fleet = fleet_of(plant)
    demand = Demand("o", "pump-1", 99, None, "w1", 0.0, unit_time, "assemble", "w1")
    fleet.depletion.expect(Outlook(1, 0, (), (demand,)))
    assert [count(fleet, now, bolts1=130) for now in (0, 300, 9000)] == [()] * 3


@pytest.mark.parametrize(("policy", "boxes"), [("predictive", 2), ("threshold", 1)])
def test_only_predictive_supply_fills_a_free_shelf_with_a_box_due_soon(plant, policy, boxes):
    fleet = fleet_of(plant, shelves=3, policy=policy, fill_below=0.5)
    demand = Demand("o", "pump-1", 30, None, "w1", 900, 12, "assemble", "w1")
    fleet.depletion.expect(Outlook(1, 0, (), (demand,)))
    (trip,) = count(fleet, bolts1=60, bolts2=30)
    assert sorted(loads(trip)) == ["bolts1", "bolts2"][-boxes:]


def test_under_review_nothing_starts_until_the_plan_that_waits_is_approved(plant):
    fleet = fleet_of(plant, shelves=2, review=True)
    review = fleet.dispatcher.review
    with pytest.raises(RefusedError, match="No supply plan waits"):
        review.approve("")
    assert count(fleet, impellers=5) == ()
    first = fleet.stock(0).proposal
    assert count(fleet, bolts1=5) == ()
    stock = fleet.stock(0)
    assert not any(isinstance(event, TripPlanned) for event in fleet.take_events())
    with pytest.raises(RefusedError, match=f"Look at {stock.proposal}"):
        review.approve(first)
    assert review.approve(stock.proposal) == review.approve(stock.proposal) == stock.proposal
    (trip,) = count(fleet, bolts2=5)
    assert (trip.steps, trip.firm) == (stock.proposed[0].steps, len(trip.steps))
    assert done(fleet, trip, len(trip.steps)) == ()
    assert [loads(trip) for trip in fleet.stock(0).proposed] == [["bolts2"]]


def test_a_proposal_is_withdrawn_once_its_box_needs_no_refill(plant):
    fleet = fleet_of(plant, review=True)
    count(fleet, impellers=5)
    count(fleet, impellers=40)
    assert fleet.stock(0).proposal is None


def test_a_closed_lane_blocks_the_boxes_behind_it_until_it_is_open_again(plant):
    fleet = fleet_of(plant)
    fleet.set_lane(LANE_TO_BENCH1, closed=True)
    (trip,) = count(fleet, bolts1=5, bolts2=5)
    assert loads(trip) == ["bolts2"]
    assert [box.id for box in fleet.stock(0).boxes if box.blocked] == ["bolts1"]
    fleet.set_lane(LANE_TO_BENCH1, closed=False)
    assert loads(count(fleet)[0]) == ["bolts2", "bolts1"]


def test_a_box_on_its_way_to_a_station_that_is_then_cut_off_goes_back(plant):
    fleet = fleet_of(plant)
    done(fleet, count(fleet, bolts1=5)[0], 2)
    fleet.set_lane(LANE_TO_BENCH1, closed=True)
    fleet.locate(0, MauState("mau1", 0, 0, 0, MauActivity.WAITING, "fasteners", "bench1", "t"))
    assert [step.action for step in count(fleet)[0].steps] == ["move", "unload_full"]


@pytest.mark.parametrize(
    ("end", "words"), [("nort-east", "There is no place"), ("middle", "No straight lane")]
)
def test_a_lane_that_is_none_is_refused(plant, end, words):
    with pytest.raises(RefusedError, match=f"{words}.*north-east"):
        fleet_of(plant).set_lane(Lane("bench1", end), closed=True)


@pytest.mark.parametrize(("level", "action"), [(0.2, "charge"), (0.79, "unload_empty")])
def test_no_trip_starts_that_the_battery_cannot_finish(plant, level, action):
    battery = Battery(runtime=600, charge_time=60, level=level)
    maus = tuple(mau.changed(battery=battery) for mau in plant.floor.maus)
    fleet = fleet_of(plant.changed(floor=plant.floor.changed(maus=maus)))
    (trip,) = count(fleet, impellers=5)
    assert trip.steps[-1].action == action


def with_charger(plant, **battery):
    """The pump shop, with a battery for mau1 and a charger at the far end."""
    floor = plant.floor
    first = floor.maus[0].changed(battery=Battery(runtime=1200, charge_time=60, **battery))
    floor = floor.changed(
        maus=(first, floor.maus[1]),
        chargers={"plug": (11.5, 8.6)},
        lanes=(*floor.lanes, ("north-east", "plug")),
    )
    return fleet_of(plant.changed(floor=floor), maus=2)


@pytest.mark.parametrize(("level", "goes"), [(0.97, False), (0.6, True)])
def test_a_top_up_must_gain_more_than_the_drive_takes(plant, level, goes):
    assert bool(count(with_charger(plant, level=level, top_up=1))) == goes


@pytest.mark.parametrize("top_up", [0, 0.8])
def test_a_mau_out_of_range_of_a_charger_stays_at_home_until_it_is_charged(plant, top_up):
    fleet = with_charger(plant, level=0.01, top_up=top_up)
    assert [(trip.mau, loads(trip)) for trip in count(fleet, impellers=5)] == [
        ("mau2", ["impellers"])
    ]
    (fault,) = fleet.stock(0).faults
    assert (fault.mau, "too low to reach a charger" in fault.reason) == ("mau1", True)
    fleet.withdrawals.retry("mau1")
    count(fleet)
    assert fleet.stock(0).faults == (fault,)
    fleet.dispatcher.charging.read(0, "mau1", 0.2, MauActivity.IDLE)
    assert [trip.steps[-1].place for trip in count(fleet) if trip.mau == "mau1"] == ["plug"]
    assert fleet.stock(0).faults == ()


def test_the_planning_thread_answers_a_large_problem_when_it_is_asked_again(automotive):
    answered = queue.Queue()
    planner = PlanningThread(automotive.supply, lambda: answered.put(None))
    fleet = fleet_of(automotive, shelves=3, planner=planner)
    empty = {box.id: 0 for box in automotive.floor.boxes[:6]}
    assert count(fleet, **empty) == ()
    while not (trips := count(fleet)):
        answered.get(timeout=120)
    planner.close()
    assert set(loads(trips[0])) >= set(empty)


def test_a_problem_that_has_changed_while_it_was_planned_is_not_waited_for_again(automotive):
    answered = queue.Queue()
    planner = PlanningThread(automotive.supply, lambda: answered.put(None))
    fleet = fleet_of(automotive, shelves=3, planner=planner, policy="threshold")
    *first, last = (box.id for box in automotive.floor.boxes[:6])
    assert count(fleet, **dict.fromkeys(first, 0)) == ()
    answered.get(timeout=120)
    (trip,) = count(fleet, **{last: 0})
    planner.close()
    assert set(loads(trip)) >= {*first, last}
