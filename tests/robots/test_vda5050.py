"""What the cell does with a VDA 5050 robot, in one process."""

import json
import math
import random
from collections import Counter

import pytest

from cell_model.plant.robots import VERSIONS
from harness.command_line import call_cell
from harness.live_cell import box_in, parts_in, tally
from harness.mqtt import agv_plant
from harness.plants import PUMP_ORDERS, as_files, orders_csv
from harness.shifts import finish_all_orders

BROKER = "mqtt://127.0.0.1:1883"
SWAP = [("pick", "castings"), ("drop", "kitting"), ("pick", "kitting"), ("drop", "castings")]


def one_trip(version="2.0", **mau):
    """The pump shop with one AGV, and only the impellers low."""
    plant = agv_plant(BROKER, version=version, impellers=5, bolts2=160)
    plant["floor"]["maus"] = [plant["floor"]["maus"][0] | mau]
    plant["floor"]["lanes"][0].remove("mau2")
    return plant


def until(cell, condition, seconds=600):
    deadline = cell.clock.now + seconds
    while not condition():
        assert cell.clock.now < deadline, cell.logs
        cell.run_for(0.2)


def is_handling(robot):
    return "RUNNING" in robot.actions.values()


def finish(cell, handled=SWAP):
    """The trip ends with one box swapped, in the books as on the floor."""
    robot = cell.robots["mau1"]
    until(cell, lambda: len(robot.handled) >= 4 and robot.point == (4, 8.6))
    state = cell.let_pass(30)
    assert (robot.handled, state["alerts"], tally(state, "carried")) == (handled, [], {})
    assert (box_in(state, "impellers")["quantity"], state["deliveries"]) == (40, 1)


def orders_of(robot):
    return [message for topic, message in robot.received if topic == "order"]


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


def test_a_failed_pick_is_tried_again_and_then_named_in_the_robots_words(vda_cell):
    cell = vda_cell(one_trip())
    cell.robots["mau1"].failing = ["pick"] * 3
    message = cell.wait_alert("trip_failed")["message"]
    assert "could not load at castings: handlingError: the lift is jammed (3 attempts)" in message
    assert tally(cell.state(), "carried") == {}
    cell.command("resume")
    finish(cell)


@pytest.mark.parametrize("done_before", range(4))
@pytest.mark.parametrize("down_for", [0.5, 20])
def test_a_driver_killed_in_a_pick_or_a_drop_repeats_nothing(vda_cell, done_before, down_for):
    cell = vda_cell(one_trip() | {"supervision": {"attempts": 1}})
    robot = cell.robots["mau1"]
    until(cell, lambda: len(robot.handled) == done_before and is_handling(robot))
    cell.kill_outright("mau1", down_for)
    finish(cell)


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("senses_loads", [False, True])
def test_the_shift_lead_is_asked_only_if_a_restarted_robot_cannot_tell(
    vda_cell, senses_loads, finished
):
    cell = vda_cell(one_trip())
    robot, link = cell.robots["mau1"], cell.links["mau1"]
    robot.senses_loads = senses_loads
    until(cell, lambda: is_handling(robot))
    link.is_cut = True
    until(cell, lambda: bool(robot.handled) == finished)
    robot.restart()
    link.is_cut = False
    if not senses_loads:
        assert "load full at castings" in cell.wait_alert("count_needed")["message"]
        cell.kill("supervisor")
        cell.kill_outright("mau1")
        cell.let_pass(60)
        assert (len(robot.handled), robot.point) == (finished, (2.1, 6.5))
        assert "Enter 1 to 2" in cell.wait_alert("count_needed")["message"]
        assert cell.command("count", "work", "mau1", 1 + finished).returncode == 0
    finish(cell)


def go_silent(link):
    link.is_cut = True


def go_manual(link):
    link.robot.switch("MANUAL")


def talk_nonsense(link):
    link.robot.overrides = {"driving": "perhaps"}


def lose_the_broker(link):
    link.trouble = "the broker is away"


def leave_a_will(link):
    link.publish("connection", {"connectionState": "CONNECTIONBROKEN"})
    link.is_cut = True


def fail_fatally(link):
    link.robot.complain("motor", "FATAL", "too hot\n<b>")


def pause_by_hand(link):
    link.robot.paused = True


def press_the_stop(link):
    link.robot.overrides = {"safetyState": {"eStop": "MANUAL", "fieldViolation": False}}


def change_maps(link):
    position = {"x": 1, "y": 1, "theta": 0, "mapId": "cellar", "positionInitialized": True}
    link.robot.overrides = {"agvPosition": position}


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        (go_silent, "stopped sending its state"),
        (go_manual, "'MANUAL' mode"),
        (talk_nonsense, "makes no sense (driving: "),
        (lose_the_broker, "the broker is away"),
        (leave_a_will, "'CONNECTIONBROKEN'"),
        (fail_fatally, "motor: too hot <b>"),
        (pause_by_hand, "not by the cell"),
        (press_the_stop, "emergency stop"),
        (change_maps, "on the map 'cellar'"),
    ],
)
def test_a_robot_in_trouble_keeps_its_lanes_and_is_named(vda_cell, trouble, words):
    cell = vda_cell(one_trip() | {"supervision": {"attempts": 1}}, speed=1)
    robot, link = cell.robots["mau1"], cell.links["mau1"]
    until(cell, lambda: robot.point[0] > 4.5)
    trouble(link)
    assert words in cell.wait_alert("node_lost")["message"]
    sent = len(robot.received)
    cell.let_pass(100)
    assert cell.held("mau1")[-2:] == ("middle", "kitting")
    if trouble is go_manual:
        assert robot.received[sent:] == []
    assert robot.paused == (trouble is pause_by_hand)
    link.is_cut, link.trouble = False, None
    robot.mode, robot.overrides, robot.errors, robot.paused = "AUTOMATIC", {}, [], False
    finish(cell)


def test_a_robot_that_was_driven_elsewhere_by_hand_goes_on_from_there(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    until(cell, lambda: robot.point[0] > 4.5)
    robot.switch("MANUAL")
    cell.moved_by_hand = True
    robot.point = (12, 5)
    robot.switch("AUTOMATIC")
    assert "off the lanes" in cell.wait_alert("node_lost")["message"]
    robot.point = (6.5, 1.4)
    until(cell, lambda: robot.driving)
    cell.moved_by_hand = False
    finish(cell)


@pytest.mark.parametrize(("point", "words"), [((3, 6.5), "another place"), ((4, 6.5), "of mau1")])
def test_a_robot_that_is_put_on_anothers_lanes_stays_where_it_is(vda_cell, point, words):
    cell = vda_cell(agv_plant(BROKER, impellers=5, bolts2=160))
    until(cell, lambda: cell.robots["mau1"].driving)
    cell.command("halt")
    cell.moved_by_hand = True
    robot = cell.robots["mau2"]
    robot.point = point
    robot.switch("MANUAL")
    cell.let_pass(1)
    robot.switch("AUTOMATIC")
    cell.let_pass(10)
    assert words in cell.wait_alert("node_lost")["message"]
    cell.robots["mau1"].paused = True
    cell.robots["mau1"].ignores.add("stopPause")
    cell.command("resume")
    cell.let_pass(100)
    assert (robot.point, cell.held("mau2")) == (point, ("mau2",))


def test_an_error_about_something_else_is_no_rejection_of_a_pick(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    until(cell, lambda: robot.point[0] < 2.5)
    robot.ignores.add("order")
    until(cell, lambda: orders_of(robot)[-1]["nodes"][0]["actions"])
    robot.complain("validationError", "WARNING", "unreadable", "another id")
    cell.let_pass(1)
    robot.ignores.clear()
    finish(cell)
    assert len({one["orderId"] for one in orders_of(robot) if one["nodes"][0]["actions"]}) == 4


def test_a_pick_that_ends_while_the_robot_is_out_of_service_is_booked(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    robot.ignores.add("startPause")
    until(cell, lambda: is_handling(robot))
    cell.command("resource", "disable", "mau1")
    assert tally(cell.let_pass(10), "carried") == {"impeller": 40}
    cell.command("resource", "enable", "mau1")
    finish(cell)


def test_a_pick_that_a_person_finishes_is_asked_about_and_not_repeated(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    until(cell, lambda: is_handling(robot))
    robot.switch("MANUAL")
    cell.let_pass(5)
    robot.loads = [{}]
    robot.handled.append(SWAP[0])
    robot.switch("AUTOMATIC")
    assert "its loads have changed" in cell.wait_alert("count_needed")["message"]
    cell.command("count", "work", "mau1", 2)
    finish(cell)


def test_a_robot_that_restarts_elsewhere_without_its_load_has_not_delivered_it(vda_cell):
    cell = vda_cell(one_trip())
    robot = cell.robots["mau1"]
    until(cell, lambda: robot.handled and is_handling(robot))
    cell.moved_by_hand = True
    robot.point, robot.loads = (4, 8.6), []
    robot.restart()
    assert "unload full at kitting" in cell.wait_alert("count_needed")["message"]
    assert cell.state()["deliveries"] == 0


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


def strike(cell, chance):
    """Bring about one fault, and return what ends it."""
    name = chance.choice(list(cell.links))
    link = cell.links[name]
    kind = chance.choice(["driver", "broker", "robot", "silence", "manual", "pick", "halt", "node"])
    if kind == "driver" and cell.hosts[name].alive:
        cell.kill_outright(name, chance.choice([0.5, 8]))
    elif kind == "node" and cell.hosts[node := chance.choice(["fleet", "supervisor"])].alive:
        cell.kill(node)
    elif kind == "broker":
        link.trouble = "the broker is away"
    elif kind == "robot":
        leave_a_will(link)
        link.robot.restart()
    elif kind == "silence":
        link.is_cut = True
    elif kind == "manual":
        link.robot.switch("MANUAL")
    elif kind == "pick":
        link.robot.failing = [chance.choice(["pick", "drop"])]
    elif kind == "halt":
        cell.command("halt")
    cell.run_for(chance.choice([1, 5, 40]))
    link.is_cut, link.trouble, link.robot.mode = False, None, "AUTOMATIC"
    if kind == "halt":
        cell.command("resume")


@pytest.mark.parametrize("seed", range(6))
def test_the_books_have_what_the_robots_did_whatever_fails(vda_cell, seed):
    chance = random.Random(seed)
    plant = agv_plant(BROKER, version=VERSIONS[seed % 3], impellers=5, bolts1=5, bolts2=5)
    plant["supervision"] = {"attempts": 10}
    cell = vda_cell(plant, seed=seed, loss=0.1 * (seed % 2))
    parts = parts_in(cell.wait(lambda state: state["parts"], "the stock"))
    for _ in range(8):
        cell.run_for(chance.uniform(0, 12))
        strike(cell, chance)
    robots = cell.robots.values()
    homes = [(4, 8.6), (4, 1.4)]
    until(cell, lambda: sum(len(robot.handled) for robot in robots) >= 12, 2000)
    until(cell, lambda: all(map(lambda r, home: math.dist(r.point, home) < 0.1, robots, homes)))
    state = cell.let_pass(200)
    assert (state["alerts"], state["trips"], tally(state, "carried")) == ([], [], {})
    drops = Counter(place for robot in robots for kind, place in robot.handled if kind == "drop")
    # A box may be brought twice, if another MAU has stood in for one that then came back.
    swaps = [drops[place] for place in ("kitting", "bench1", "bench2")]
    assert (min(swaps), state["deliveries"], parts_in(state)) == (1, sum(swaps), parts)
    assert [robot.loads for robot in robots] == [[], []]
