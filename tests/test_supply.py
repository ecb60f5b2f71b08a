"""Keeping stations supplied, on the live nodes."""

import json
from itertools import combinations

import pytest
import yaml
from sensor_msgs.msg import BatteryState

from cell_interfaces.msg import Traffic
from cell_interfaces.srv import ApproveSupply
from cell_model.files.plant_file import read_plant
from cell_model.plant.floor import MAU_CLEARANCE
from cell_model.plant.geometry import gap
from harness.live_cell import box_in, forecast_in, freeze, order_in, parts_in, tally, wait_until
from harness.plants import AUTOMOTIVE, PUMP_PARTS, PUMP_PLANT, pump_plant
from harness.shifts import contest_one_dock


def count_box(cell, box, quantity):
    assert cell.request("/api/boxes/count", {"box": box, "quantity": quantity})[0] == 200


def without_small_casings():
    plant = pump_plant(**{"small-casings": 0})
    plant["floor"]["markets"][0]["stock"]["small-casing"] = 0
    return plant


def test_while_a_market_lacks_one_part_other_orders_go_on_and_restocking_resumes_all(start_cell):
    orders = "id,product,quantity\nsmall,pump-1,2\nlarge,pump-2,2\n"
    cell = start_cell(without_small_casings(), orders, speed=30)
    assert "small-casing" in cell.wait_alert("out_of_stock")["message"]
    cell.wait_order("large", "done")
    state = cell.wait(
        lambda state: "small-casing" in (forecast_in(state, "small") or {}).get("reason", ""),
        "the forecast to name the part",
    )
    assert order_in(state, "small")["picked"] == 0

    delivery = {"id": "truck-1", "market": "castings", "part": "small-casing", "quantity": 30}
    assert [cell.request("/api/markets/restock", delivery)[0] for _ in range(2)] == [200, 200]
    assert cell.request("/api/markets/restock", delivery | {"quantity": 31})[0] == 409
    cell.wait_order("small", "done")
    assert parts_in(cell.state())["small-casing"] == 30


@pytest.mark.slow
def test_a_restarted_scheduler_gives_out_no_work_before_it_has_heard_the_stock(start_cell):
    cell = start_cell(without_small_casings(), "id,product,quantity\nsmall,pump-1,2\n", speed=30)
    fleet = freeze(cell.node("fleet"))
    cell.node("scheduler").kill()
    wait_until(lambda: cell.submit("large", 2, "pump-2") in (200, 201), "the scheduler")
    cell.let_pass(60)
    fleet.resume()
    assert order_in(cell.state(), "small")["state"] == "queued"
    cell.wait_order("large", "done")


@pytest.mark.slow
def test_two_maus_that_want_one_dock_twenty_times_keep_apart_and_finish(start_cell, connect):
    cell = start_cell(speed=30)
    traffic = connect(cell).record(Traffic, "/cell/traffic", latched=True)
    contest_one_dock(cell)
    floor = read_plant(PUMP_PLANT).plant.floor
    for news in traffic:
        for one, other in combinations(news.reservations, 2):
            assert gap(floor.points(one.places), floor.points(other.places)) >= MAU_CLEARANCE


@pytest.mark.slow
def test_a_walled_off_station_is_tried_by_each_mau_and_the_others_are_served(start_cell):
    plant = pump_plant(bolts1=5, impellers=5)
    plant["floor"]["walls"] = [[[9, 7.8], [10, 7.8]]]
    cell = start_cell(plant, speed=30)
    parts = parts_in(cell.wait(lambda state: state["parts"], "the stock"))
    state = cell.wait(lambda s: box_in(s, "bolts1")["blocked"] and not s["trips"], "giving up")
    assert "a wall is in the way (3 attempts)" in box_in(state, "bolts1")["blocked"]

    count_box(cell, "bolts2", 42 - 30)
    state = cell.wait(lambda s: s["deliveries"] == 2 and not s["trips"], "the other stations")
    assert {alert["subject"] for alert in state["alerts"]} == {"bolts1", "mau1", "mau2"}
    assert [box_in(state, b)["quantity"] for b in ("bolts1", "bolts2", "impellers")] == [5, 160, 40]
    assert (parts_in(state), tally(state, "carried")) == (parts | {"bolt": parts["bolt"] - 30}, {})


@pytest.mark.slow
def test_at_double_drain_a_mau_charges_between_trips_and_is_never_stranded(start_cell, connect):
    plant = pump_plant()
    plant["floor"]["maus"].pop()
    plant["floor"]["junctions"]["mau2"] = [4, 1.4]
    plant["floor"]["maus"][0]["battery"] = {"runtime": 400, "charge_time": 30, "top_up": 0.1}
    plant["simulation"]["maus"] = [{"id": "mau1", "drain": 2}]
    cell = start_cell(plant, speed=40)
    battery = connect(cell).record(BatteryState, "/cell/mau1/battery_state")
    for done in range(1, 7):
        count_box(cell, "impellers", 0)
        state = cell.wait(lambda state, done=done: state["deliveries"] == done, f"delivery {done}")
        assert state["alerts"] == []
    assert cell.output.count("mau1 goes to charge") >= 2
    assert 0.05 < min(level.percentage for level in battery) < 0.6


@pytest.mark.slow
def test_under_review_a_plan_waits_until_it_is_approved_over_http_or_ros(start_cell, connect):
    cell = start_cell(pump_plant(impellers=5) | {"supply": {"review": True}}, speed=30)
    plan = cell.wait_alert("plan_waiting")["subject"]
    assert cell.let_pass(20)["trips"] == []
    assert "castings, kitting, castings" in cell.command("status").stdout
    assert cell.request("/api/supply/approve", {"plan": "another"})[0] == 409
    assert cell.request("/api/supply/approve", {"plan": plan})[0] == 200
    cell.wait(lambda state: state["deliveries"] == 1 and not state["alerts"], "the delivery")

    count_box(cell, "bolts1", 0)
    plan = cell.wait(lambda state: state["proposal"], "the next plan")["proposal"]
    assert connect(cell).call(ApproveSupply, "/cell/approve_supply", plan=plan).accepted
    cell.wait(lambda state: state["deliveries"] == 2, "the next delivery")


@pytest.mark.slow
def test_a_closed_lane_stays_closed_over_a_restart_and_its_box_comes_once_it_is_open(start_cell):
    cell = start_cell(speed=30)
    assert cell.command("lane", "close", "bench1", "north-east").returncode == 0
    assert cell.command("count", "box", "bolts1", 0).returncode == 0
    cell.node("fleet").kill()
    cell.wait(lambda _: "The fleet node was killed" in cell.output, "the restart")
    refused = cell.command("lane", "close", "bench1", "middle")
    assert (refused.returncode, "north-east" in refused.stderr) == (2, True)
    assert "Open the lane" in cell.wait_alert("trip_failed")["message"]
    assert cell.state()["trips"] == []

    assert cell.request("/api/lanes/open", {"start": "north-east", "end": "bench1"})[0] == 200
    state = cell.wait(lambda state: state["deliveries"] and not state["alerts"], "the delivery")
    assert (state["closed_lanes"], parts_in(state)["bolt"]) == ([], PUMP_PARTS["bolt"] - 90)


@pytest.mark.parametrize("victim", ["lines", pytest.param("fleet", marks=pytest.mark.slow)])
def test_paced_lines_stop_for_a_dry_box_and_lose_no_cycle_with_a_node(start_cell, victim):
    plant = yaml.safe_load(AUTOMOTIVE.read_text())
    plant["floor"]["boxes"][0]["quantity"] = 0
    cell = start_cell(plant, speed=100)
    state = cell.wait(lambda state: state["lines"] and state["lines"][1]["cycles"], "a cycle")
    wheels, _ = state["lines"]
    assert (wheels["cycles"], wheels["waiting_for"]) == (0, ["hub-bolts"])
    parts, dry_since_the_start = parts_in(state), state["time"]

    cell.wait(lambda state: state["lines"][0]["cycles"], "the first wheels")
    cell.node(victim).kill()
    state = cell.wait(lambda s: s["lines"][1]["cycles"] >= 8 and not s["alerts"], "more axles")
    assert parts_in(state) == parts
    # Every model takes six of these.
    assert tally(state, "used")["pipe-clip"] == 6 * state["lines"][1]["cycles"]
    assert len(json.loads(cell.command("status", "--json").stdout)["lines"]) == 2
    assert "wheel-line" in cell.command("status").stdout

    report = json.loads(cell.command("replay", cell.state_folder, "--json").stdout)
    spent = next(one["seconds"] for one in report["resources"] if one["id"] == wheels["id"])
    assert report["supply"]["starved_time"] >= spent["waiting_for_parts"] > dry_since_the_start
    assert report["output"] >= 8
