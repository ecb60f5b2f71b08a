"""What the cell does with a VDA 5050 robot, in one process."""

import json

import pytest

from cell_model.plant.robots import VERSIONS
from harness.command_line import call_cell
from harness.live_cell import tally
from harness.mqtt import agv_plant
from harness.plants import PUMP_ORDERS, as_files, orders_csv
from harness.shifts import finish_all_orders
from harness.vda_trip import BROKER, SWAP, finish, is_handling, one_trip, orders_of, until


@pytest.mark.parametrize("version", VERSIONS)
def test_two_robots_get_reserved_lanes_as_the_base_and_the_rest_as_the_horizon(vda_cell, version):
    cell = vda_cell(agv_plant(BROKER, version=version, impellers=2, bolts2=5), orders_csv(3))
    finish_all_orders(cell, orders=1, deliveries=1)
    first, update = [one for one in orders_of(cell.robots["mau2"]) if len(one["nodes"]) > 1][:2]
    assert first["nodes"][0]["nodeId"] == "mau2"
    sent = [one for robot in cell.robots.values() for one in orders_of(robot)]
    assert any(not node["released"] for order in sent for node in order["nodes"])
    assert any(order["orderUpdateId"] for order in sent)
    assert update["headerId"] > first["headerId"]


def test_stock_moves_only_when_the_robot_has_finished_the_action(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    robot.ignores.add("handling")
    assert "has not ended its loading" in cell.wait_alert("node_lost")["message"]
    assert tally(cell.let_pass(300), "carried") == {}
    robot.ignores.clear()
    finish(cell)
    (pick, *_) = (
        node["actions"][0] for o in orders_of(robot) for node in o["nodes"] if node["actions"]
    )
    assert {one["key"]: one["value"] for one in pick["actionParameters"]} == {
        "stationName": "castings",
        "loadId": "impellers",
        "stationType": "floor",
        "loadType": "EPAL",
        "duration": 2,
    }


@pytest.mark.parametrize("in_a_pick", [False, True])
def test_a_halt_pauses_the_robot_until_the_resume_also_over_a_restart(vda_cell, in_a_pick):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    until(cell, lambda: is_handling(robot) if in_a_pick else robot.point[0] > 4.5)
    cell.command("halt")
    until(cell, lambda: robot.paused, seconds=1)
    stood = (robot.point, list(robot.handled))
    cell.kill_outright("mau1")
    assert [alert["kind"] for alert in cell.let_pass(200)["alerts"]] == ["halted"]
    assert (robot.point, robot.handled) == stood
    copy = cell.state_folder.with_name("copy")
    assert call_cell("backup", cell.state_folder, copy).returncode == 0
    assert (copy / "mau1.paused").exists()
    cell.kill_outright("mau1")
    cell.command("resume")
    finish(cell)


def test_a_robot_that_ignores_a_pause_has_its_order_cancelled(vda_cell):
    cell = vda_cell(one_trip(speed=0.2), speed=1)
    robot = cell.robots["mau1"]
    robot.ignores.add("startPause")
    until(cell, lambda: robot.point[0] > 4.1)
    cell.command("halt")
    until(cell, lambda: not robot.driving, seconds=8)
    assert "does not obey startPause" in cell.wait_alert("node_lost")["message"]


def test_an_order_is_repeated_unchanged_until_it_is_confirmed(vda_cell):
    cell = vda_cell(one_trip() | {"supervision": {"time_margin": 500}})
    robot = cell.robots["mau1"]
    robot.ignores.add("order")
    until(cell, lambda: len(orders_of(robot)) == 4)
    assert len({(one["orderId"], one["orderUpdateId"]) for one in orders_of(robot)}) == 1
    assert "does not confirm its order" in cell.wait_alert("trip_failed")["message"]
    robot.ignores.clear()
    cell.command("resume")
    until(cell, lambda: robot.point[0] < 2.5)
    robot.ignores.add("order")
    assert "does not confirm its order" in cell.wait_alert("node_lost")["message"]
    robot.ignores.clear()
    finish(cell)


def test_a_robot_charges_and_is_believed_when_it_ends_that_below_full(vda_cell):
    cell = vda_cell(one_trip("3.0", battery={"runtime": 3600, "charge_time": 100, "top_up": 1}))
    robot = cell.robots["mau1"]
    robot.level, robot.full_at = 8.0, 85.0
    until(cell, lambda: robot.charging)
    assert robot.handled == []
    finish(cell)
    until(cell, lambda: robot.level == 85)
    cell.let_pass(20)
    asked = len(robot.received)
    state = cell.let_pass(600)
    assert (state["trips"], state["alerts"], state["maus"][0]["battery"]) == ([], [], 0.85)
    assert (len(robot.received), len(robot.instant_actions) <= 12) == (asked, True)


def test_the_factsheet_limits_orders_and_parameters(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    parameters = [{"key": "duration", "valueDataType": "STRING"}]
    actions = [{"actionType": name, "actionParameters": parameters} for name in ("pick", "drop")]
    limits = {"maxArrayLens": {"order.nodes": 3}, "timing": {"minOrderInterval": 1}}
    robot.factsheet = {"protocolFeatures": {"agvActions": actions}, "protocolLimits": limits}
    finish(cell)
    assert max(len(order["nodes"]) for order in orders_of(robot)) == 3
    drop = next(o for o in reversed(orders_of(robot)) if o["nodes"][0]["actions"])["nodes"][0]
    given = {one["key"]: one["value"] for one in drop["actions"][0]["actionParameters"]}
    assert given == {"stationType": "floor", "loadType": "EPAL", "duration": "2"}

    cell.links["mau1"].publish("factsheet", {"protocolFeatures": {"agvActions": actions[:1]}})
    assert "lists no action drop" in cell.wait_alert("node_lost")["message"]


def test_a_robot_without_a_position_is_driven_from_node_to_node(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    robot.overrides = {"agvPosition": None}
    assert "reports no position" in cell.wait_alert("node_lost")["message"]
    robot.last = ("mau1", 0)
    until(cell, lambda: robot.point[0] > 4.5)
    robot.switch("MANUAL")
    cell.let_pass(5)
    robot.switch("AUTOMATIC")
    assert "out of range" in cell.wait_alert("trip_failed")["message"]
    assert cell.held("mau1")[:2] == ("north-west", "north")


def test_a_node_that_the_robot_cannot_reach_blocks_the_lane(vda_cell):
    cell = vda_cell(one_trip("3.0"))
    robot = cell.robots["mau1"]
    for x in (4.5, 5):
        until(cell, lambda x=x: robot.point[0] > x)
        robot.complain("NODE_UNREACHABLE", "CRITICAL", "a crate")
    assert "north" in cell.wait_alert("lane_blocked")["message"]
    until(cell, lambda: len(robot.handled) == 4)
    assert robot.handled == SWAP


def test_the_twin_simulates_such_a_robot_like_any_other(tmp_path):
    def simulated(plant):
        plant, orders = as_files(tmp_path, plant, PUMP_ORDERS)
        return json.loads(call_cell("simulate", plant, "--orders", orders, "--json").stdout)

    plant = agv_plant(BROKER)
    with_agvs = simulated(plant)
    for mau in plant["floor"]["maus"]:
        del mau["vda5050"]
    assert with_agvs == simulated(plant)
    assert with_agvs["makespan"] > 0
