"""A VDA 5050 robot that fails, restarts or is moved by hand, in one process."""

import math
import random
from collections import Counter

import pytest

from cell_model.plant.robots import VERSIONS
from harness.live_cell import parts_in, tally
from harness.mqtt import agv_plant
from harness.vda_trip import BROKER, SWAP, finish, is_handling, one_trip, orders_of, until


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
