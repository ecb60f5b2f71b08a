"""Keeping stations supplied, on the nodes' logic in one process."""

import json
import math
from itertools import combinations

import pytest
import yaml

from cell_model.plant.geometry import gap
from cell_model.state.supply import LineProgress
from cell_runtime import topics
from harness.command_line import call_cell
from harness.live_cell import box_in, forecast_in, order_in, parts_in, tally
from harness.plants import AUTOMOTIVE, PUMP_PARTS, pump_plant
from harness.shifts import contest_one_dock


def count_box(cell, box, quantity):
    assert cell.request("/api/boxes/count", {"box": box, "quantity": quantity})[0] == 200


def without_small_casings():
    plant = pump_plant(**{"small-casings": 0})
    plant["floor"]["markets"][0]["stock"]["small-casing"] = 0
    return plant


def test_while_a_market_lacks_one_part_other_orders_go_on_and_restocking_resumes_all(in_process):
    orders = "id,product,quantity\nsmall,pump-1,2\nlarge,pump-2,2\n"
    cell = in_process(without_small_casings(), orders)
    assert "small-casing" in cell.wait_alert("out_of_stock")["message"]
    assert cell.wait_order("large", "done")["cobot_end"] == 2 * 7
    state = cell.state()
    assert "small-casing" in forecast_in(state, "small")["reason"]
    assert order_in(state, "small")["picked"] == 0

    delivery = {"id": "truck-1", "market": "castings", "part": "small-casing", "quantity": 30}
    assert [cell.request("/api/markets/restock", delivery)[0] for _ in range(2)] == [200, 200]
    assert cell.request("/api/markets/restock", delivery | {"quantity": 31})[0] == 409
    cell.wait_order("small", "done")
    assert parts_in(cell.state())["small-casing"] == 30


def test_a_restarted_scheduler_gives_out_no_work_before_it_has_heard_the_stock(in_process):
    cell = in_process(without_small_casings(), "id,product,quantity\nsmall,pump-1,2\n")
    cell.kill("fleet", down_for=4)
    cell.kill("scheduler", down_for=1)
    cell.let_pass(20)
    assert cell.submit("large", 2, "pump-2") == 201
    assert [order["state"] for order in cell.let_pass(59)["orders"]] == ["queued", "queued"]

    # A wall second is 20 s.
    assert cell.wait_order("large", "done")["cobot_start"] == 4 * 20
    assert order_in(cell.state(), "small")["state"] == "queued"


def test_two_maus_that_want_one_dock_twenty_times_keep_apart_and_finish(in_process):
    cell = in_process()
    traffic = cell.record(topics.TRAFFIC)
    contest_one_dock(cell)
    floor = cell.plant_file.plant.floor
    gaps = [
        gap(floor.points(one.places), floor.points(other.places))
        for news in traffic
        for one, other in combinations(news.reservations, 2)
    ]
    assert min(gaps) >= 0.9


def test_a_walled_off_station_is_tried_by_each_mau_and_the_others_are_served(in_process):
    plant = pump_plant(bolts1=5, impellers=5)
    plant["floor"]["walls"] = [[[9, 7.8], [10, 7.8]]]
    cell = in_process(plant)
    parts = parts_in(cell.state())
    state = cell.wait(lambda s: box_in(s, "bolts1")["blocked"] and not s["trips"], "giving up")
    assert "a wall is in the way (3 attempts)" in box_in(state, "bolts1")["blocked"]

    count_box(cell, "bolts2", 42 - 30)
    state = cell.wait(lambda s: s["deliveries"] == 2 and not s["trips"], "the other stations")
    subjects = {alert["subject"] for alert in state["alerts"]}
    assert subjects == {"bolts1", "mau1", "mau2", "north-east to bench1"}
    assert [box_in(state, b)["quantity"] for b in ("bolts1", "bolts2", "impellers")] == [5, 160, 40]
    assert (parts_in(state), tally(state, "carried")) == (parts | {"bolt": parts["bolt"] - 30}, {})


def test_a_blocked_lane_is_named_and_avoided_over_a_restart_and_the_box_arrives(in_process):
    plant = pump_plant(impellers=5)
    plant["floor"]["walls"] = [[[5.25, 6.2], [5.25, 6.8]]]
    cell = in_process(plant)
    alert = cell.wait_alert("lane_blocked")
    assert (alert["subject"], alert["remedy"]) == ("north-west to north", "close_lane")
    cell.node("fleet").kill()
    cell.wait(lambda state: state["deliveries"] == 1 and not state["trips"], "the box")

    count_box(cell, "bolts1", 0)
    state = cell.wait(lambda state: state["deliveries"] == 2, "the next box")
    assert [(lane["end"], lane["tries"]) for lane in state["blocked_lanes"]] == [("north", 1)]
    assert (state["alerts"], "attempt" in cell.output) == ([alert], False)
    assert "north-west to north" in cell.command("status").stdout

    assert cell.command("lane", "open", "north", "north-west").returncode == 0
    assert cell.wait(lambda state: not state["alerts"], "no alert")["blocked_lanes"] == []


def test_at_double_drain_a_mau_charges_between_trips_and_is_never_stranded(in_process):
    plant = pump_plant()
    plant["floor"]["maus"].pop()
    plant["floor"]["junctions"]["mau2"] = [4, 1.4]
    plant["floor"]["maus"][0]["battery"] = {"runtime": 400, "charge_time": 30, "top_up": 0.1}
    plant["simulation"]["maus"] = [{"id": "mau1", "drain": 2}]
    cell = in_process(plant)
    reports = cell.record(topics.mau_state("mau1"))
    for done in range(1, 7):
        count_box(cell, "impellers", 0)
        cell.wait(lambda state, done=done: state["deliveries"] == done, f"delivery {done}")
    assert "ALERT" not in cell.output
    assert cell.output.count("mau1 goes to charge") >= 2
    assert 0.05 < min(report.battery for report in reports) < 0.6


def test_under_review_each_plan_waits_until_it_is_approved(in_process):
    cell = in_process(pump_plant(impellers=5) | {"supply": {"review": True}})
    plan = cell.wait_alert("plan_waiting")["subject"]
    assert cell.let_pass(200)["trips"] == []
    assert "castings, kitting, castings" in cell.command("status").stdout
    assert cell.request("/api/supply/approve", {"plan": "another"})[0] == 409
    assert cell.request("/api/supply/approve", {"plan": plan})[0] == 200
    assert cell.wait(lambda state: state["deliveries"] == 1, "the delivery")["alerts"] == []

    count_box(cell, "bolts1", 0)
    state = cell.let_pass(200)
    assert (state["deliveries"], state["trips"]) == (1, [])
    assert cell.command("approve", state["proposal"]).returncode == 0
    cell.wait(lambda state: state["deliveries"] == 2, "the next delivery")


def test_a_closed_lane_stays_closed_over_a_restart_and_its_box_comes_once_it_is_open(in_process):
    cell = in_process()
    assert cell.command("lane", "close", "bench1", "north-east").returncode == 0
    assert cell.command("count", "box", "bolts1", 0).returncode == 0
    cell.node("fleet").kill()
    refused = cell.command("lane", "close", "bench1", "middle")
    assert (refused.returncode, "north-east" in refused.stderr) == (2, True)
    assert "Open the lane" in cell.wait_alert("trip_failed")["message"]
    assert cell.let_pass(100)["trips"] == []

    assert cell.request("/api/lanes/open", {"start": "north-east", "end": "bench1"})[0] == 200
    state = cell.wait(lambda state: state["deliveries"], "the delivery")
    assert (state["alerts"], state["closed_lanes"]) == ([], [])
    assert parts_in(state)["bolt"] == PUMP_PARTS["bolt"] - 90


@pytest.mark.parametrize(("bolts", "low"), [(3, True), (5, True), (6, False)])
def test_a_cut_off_box_with_too_few_for_a_unit_is_low_whatever_its_threshold(
    in_process, bolts, low
):
    plant = pump_plant()
    plant["floor"]["boxes"][3]["threshold"] = 0
    cell = in_process(plant)
    assert cell.command("lane", "close", "bench1", "north-east").returncode == 0
    count_box(cell, "bolts1", bolts)

    # A pump-2 takes 6 bolts. The pages show a box as low by these two fields.
    state = cell.let_pass(60)
    box = box_in(state, "bolts1")
    assert (box["quantity"] <= box["threshold"]) is low
    alerts = [(alert["kind"], alert["subject"]) for alert in state["alerts"]]
    assert alerts == ([("trip_failed", "bolts1")] if low else [])


@pytest.mark.parametrize("victim", ["lines", "fleet"])
def test_paced_lines_stop_for_a_dry_box_and_lose_no_cycle_with_a_node(in_process, victim):
    plant = yaml.safe_load(AUTOMOTIVE.read_text())
    plant["floor"]["boxes"][0]["quantity"] = 0
    cell = in_process(plant, speed=100)
    state = cell.wait(lambda state: state["lines"][1]["cycles"], "a cycle")
    wheels, _ = state["lines"]
    assert (wheels["cycles"], wheels["waiting_for"]) == (0, ["hub-bolts"])
    parts = parts_in(state)

    refilled_at = cell.wait(lambda state: state["lines"][0]["cycles"], "the first wheels")["time"]
    cell.node(victim).kill()
    state = cell.wait(lambda state: state["lines"][1]["cycles"] >= 8, "more axles")
    assert (parts_in(state), state["alerts"]) == (parts, [])
    # Every model takes six of these.
    assert tally(state, "used")["pipe-clip"] == 6 * 8
    assert len(json.loads(cell.command("status", "--json").stdout)["lines"]) == 2
    assert "wheel-line" in cell.command("status").stdout

    cell.wait(lambda state: state["lines"][1]["cycles"] > 8, "the eighth axle to be finished")
    report = json.loads(cell.command("replay", cell.state_folder, "--json").stdout)
    spent = next(one["seconds"] for one in report["resources"] if one["id"] == wheels["id"])
    assert spent["waiting_for_parts"] == pytest.approx(refilled_at, abs=0.1)
    assert report["supply"]["starved_time"] >= spent["waiting_for_parts"]
    assert report["output"] >= 8


def one_line(quantity, **mau):
    """A line that takes a bolt every 10 s, from a box of 400."""
    box = {"id": "bolts", "part": "bolt", "station": "post", "market": "store", "capacity": 400}
    floor = {
        "size": [10, 6],
        "stations": [{"id": "post", "at": [8, 3], "dock": [6.5, 3]}],
        "markets": [{"id": "store", "at": [0.9, 3], "dock": [2.1, 3], "stock": {"bolt": 5000}}],
        "boxes": [box | {"threshold": 5, "quantity": quantity}],
        "maus": [{"id": "mau1", "home": [4, 1], **mau}],
        "junctions": {"crossing": [4, 3]},
        "lanes": [["store", "crossing", "post"], ["mau1", "crossing"]],
    }
    line = {"id": "line", "cycle_time": 10, "stations": [{"id": "post", "parts": {"bolt": 1}}]}
    return {"version": 1, "lines": [line], "floor": floor}


@pytest.mark.parametrize("policy", ["predictive", "threshold"])
def test_a_line_that_reports_many_cycles_at_once_gets_its_box_at_once(in_process, policy):
    cell = in_process(one_line(400) | {"supply": {"policy": policy}})
    cell.kill("lines", down_for=math.inf)
    cell.outsider.publisher(topics.LINE_PROGRESS)(LineProgress("line", 400, 0.0))
    assert len(cell.state()["trips"]) == 1


def test_a_box_that_falls_to_half_in_a_maus_shift_is_swapped_before_its_end(in_process, tmp_path):
    # It is half empty after 100 s, and would be dry after 2,100 s.
    shifts = [{"id": "early", "start": 0, "end": 600}]
    cell = in_process(one_line(210, shifts=["early"]) | {"shifts": shifts}, speed=100)
    assert cell.let_pass(600)["deliveries"] == 1
    twin = call_cell("simulate", tmp_path / "plant.yaml", "--duration", 600, "--json")
    assert json.loads(twin.stdout)["supply"]["deliveries"] == 1
