"""What the cell does with an arm under ros2_control, in one process."""

import math
import random
import shutil
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
import yaml
from playwright.sync_api import expect

from cell_model.files.pose_file import read_poses
from cell_model.state.goals import KitPart, PickGoal
from cobot_sim.layout import Layout
from cobot_sim.picker import Picker
from harness.command_line import call_cell
from harness.in_process import InProcessCell
from harness.model_arm import ModelArm
from harness.pages import button
from harness.plants import ROOT, as_files, orders_csv, pump_plant, routed_plant, small_plant

TAUGHT = ROOT / "examples" / "taught_arm"


@pytest.fixture
def start(tmp_path):
    def start(plant, orders, turn_wrist=0.0):
        (tmp_path / "state").mkdir()
        cell = InProcessCell(*as_files(tmp_path, plant, orders), tmp_path / "state", speed=2)
        cell.settings = replace(cell.settings, arm="ros2_control")
        checked = cell.inputs.plant_file.plant
        (cobot,) = checked.cobots
        layout = Layout(checked, cobot.id)
        names = [joint.name for joint in layout.model.arm_joints]
        positions = dict(zip(names, layout.visit("").tray.above, strict=True))
        positions["wrist_3_joint"] += turn_wrist
        spots = {name: spot.down for name, spot in layout.spots.items()}
        if cobot.urdf:
            taught = read_poses(TAUGHT / "poses.yaml").spots
            positions = dict(taught["tray"].above)
            spots = {name: tuple(spot.down.values()) for name, spot in taught.items()}
        arm = ModelArm(cell.clock, positions, spots, cobot.ros2_control.gripper)
        cell.logic_of["cobot"] = arm.node
        return running.enter_context(closing(cell)).start(), arm

    with ExitStack() as running:
        yield start


def until(cell, condition):
    deadline = cell.clock.now + 900
    while not condition():
        assert cell.clock.now < deadline, cell.logs
        cell.run_for(0.1)


def finish(cell, arm, units):
    """The order is picked, and exactly its parts have gone from their bins to a tray."""
    until(cell, lambda: f"Set down unit {units} " in cell.logs)
    order = cell.wait_order("o1", "done")
    assert (order["picked"], cell.state()["alerts"], arm.holds) == (units, [], None)
    taken = {source: count for (source, target), count in arm.moved.items() if "tray" in target}
    assert (taken, len(arm.moved)) == ({"bin/small-casing": units, "bin/impeller": units}, 2)


def kill_outright(cell, name="cobot1"):
    cell.hosts[name].logic.close = lambda: None
    cell.kill(name)


def test_a_slider_at_a_tenth_causes_no_time_out(start):
    tight = {"attempts": 1, "time_factor": 1, "time_margin": 1}
    cell, arm = start(pump_plant() | {"supervision": tight}, orders_csv(1))
    arm.slider = 0.1
    finish(cell, arm, 1)


def test_a_ur10e_serves_the_pump_shop_and_a_ur3e_cannot_reach(start, tmp_path):
    cell, arm = start(
        pump_plant() | {"cobots": [{"id": "cobot1", "model": "ur10e"}]}, orders_csv(1)
    )
    finish(cell, arm, 1)
    small = pump_plant() | {"cobots": [{"id": "cobot1", "model": "ur3e"}]}
    run = call_cell("check", as_files(tmp_path / "small", small, None)[0])
    assert "0.52 m from its base, and the arm reaches from 0.24 to 0.44 m" in run.stderr


def test_a_wrist_that_is_a_full_turn_off_is_not_unwound(start):
    cell, arm = start(pump_plant(), orders_csv(1), turn_wrist=-math.tau + 0.01)
    finish(cell, arm, 1)
    assert arm.travelled["wrist_3_joint"] < 0.1


@pytest.mark.parametrize("lost", ["in the bin", "on the way"])
def test_a_part_that_the_gripper_does_not_hold_is_not_counted(start, lost):
    cell, arm = start(pump_plant(), orders_csv(2))
    until(cell, lambda: arm.moved and (arm.holds or lost == "in the bin"))
    if lost == "in the bin":
        arm.missing = 1
    else:
        arm.holds = None
    finish(cell, arm, 2)


def test_an_empty_bin_fails_the_order(start):
    cell, arm = start(pump_plant(), orders_csv(2))
    arm.missing = 99
    assert "The gripper came up empty" in cell.wait_alert("pick_failed")["message"]
    assert (cell.wait_order("o1", "failed")["picked"], arm.moved) == (0, {})


@pytest.mark.parametrize(
    ("trouble", "words"),
    [({"active": False}, "has not finished its goal"), ({"slider": 0}, "protective stop")],
)
def test_an_arm_that_has_stopped_goes_on_only_after_a_resume(start, trouble, words):
    cell, arm = start(pump_plant() | {"supervision": {"attempts": 1}}, orders_csv(2))
    until(cell, lambda: arm.moved and arm.holds and arm.is_moving)
    vars(arm).update(trouble)
    alert = cell.wait_alert("arm_stopped")
    assert (words in alert["message"], alert["remedy"]) == (True, "start")
    cell.let_pass(5)
    arm.active, arm.slider = True, 1.0
    arm.positions["shoulder_pan_joint"] += 0.3
    stood = dict(arm.positions)
    kill_outright(cell)
    assert [alert["kind"] for alert in cell.let_pass(60)["alerts"]] == ["arm_stopped"]
    assert arm.positions == stood
    cell.command("resume")
    finish(cell, arm, 2)


def test_a_halt_stops_it_in_mid_move_and_a_cancel_puts_the_part_back(start):
    cell, arm = start(pump_plant(), orders_csv(2))
    until(cell, lambda: arm.holds and arm.is_moving)
    cell.command("halt")
    cell.let_pass(0.3)
    stood, held = dict(arm.positions), arm.holds
    cell.cancel("o1")
    cell.let_pass(30)
    assert (arm.positions, arm.holds) == (stood, held)
    cell.command("resume")
    cell.let_pass(20)
    assert (cell.wait_order("o1", "cancelled")["picked"], arm.moved, arm.holds) == (0, {}, None)


@pytest.mark.parametrize("seed", range(8))
def test_no_part_is_moved_twice_whenever_its_node_is_killed(start, seed):
    chance = random.Random(seed)
    cell, arm = start(pump_plant() | {"supervision": {"attempts": 20}}, orders_csv(3))
    for _ in range(6):
        cell.run_for(chance.uniform(5, 12))
        kill_outright(cell)
    finish(cell, arm, 3)


def test_an_arm_that_is_jogged_before_it_has_let_go_returns_to_the_tray(start):
    cell, arm = start(pump_plant(), orders_csv(1))
    until(cell, lambda: arm.holds)
    arm.jammed = True
    cell.wait_alert("arm_stopped")
    arm.positions["shoulder_pan_joint"] += 0.3
    arm.reset_gripper()
    cell.command("resume")
    finish(cell, arm, 1)


def test_a_unit_that_is_let_go_after_a_cancel_does_not_count_for_the_next_order(start):
    cell, arm = start(small_plant(), None)
    product = cell.inputs.plant_file.plant.products[0].id
    cell.let_pass(2)
    node = cell.hosts["cobot1"].logic
    node._take(PickGoal("a", product, 1))
    arm.jammed = True
    until(cell, lambda: arm.holds and "tray" in arm.place)
    cell.run_for(1)
    node.picker.cancel()
    node._take(PickGoal("b", product, 1))
    arm.jammed = False
    cell.run_for(0.5)
    assert node.picker.count == ("b", 0)


def test_a_slow_arm_puts_its_part_back_without_a_time_out(start):
    tight = {"attempts": 1, "time_factor": 1, "time_margin": 1}
    cell, arm = start(pump_plant() | {"supervision": tight}, orders_csv(2))
    until(cell, lambda: arm.holds and "tray" in arm.place)
    arm.slider = 0.1
    cell.cancel("o1")
    while arm.holds or arm.is_moving:
        assert cell.let_pass(0.5)["alerts"] == []
    cell.wait_order("o1", "cancelled")


def test_a_gripper_that_was_closed_by_hand_in_a_halt_is_opened_again(start):
    cell, arm = start(pump_plant() | {"supervision": {"attempts": 1}}, orders_csv(1))
    until(cell, lambda: arm.is_moving)
    cell.command("halt")
    cell.let_pass(1)
    arm.is_closed = True
    cell.command("resume")
    finish(cell, arm, 1)


def test_it_takes_no_work_while_a_joint_is_silent_though_others_are_heard(start):
    cell, arm = start(pump_plant(), None)
    cell.let_pass(2)
    arm.silent.add("elbow_joint")
    assert "no joint states come" in cell.wait_alert("node_lost")["message"]


def test_a_part_of_a_cancelled_order_goes_back_though_the_next_order_sees_a_kill(start):
    cell, arm = start(pump_plant(), orders_csv(1, 1))
    until(cell, lambda: arm.holds and "tray" in arm.place)
    cell.cancel("o1")
    kill_outright(cell)
    until(cell, lambda: "o2 is being picked" in cell.logs and arm.place == "the floor")
    kill_outright(cell)
    until(cell, lambda: not arm.holds)
    assert arm.moved == {}


def test_it_tends_a_machine_and_works_beside_a_person(start):
    cell, arm = start(routed_plant(), orders_csv(2, product="valve"))
    until(cell, lambda: arm.moved["tray/cnc", "tray"] == 2)
    cell.wait_order("o1", "done")
    assert (arm.moved["tray", "tray/cnc"], sum(arm.moved.values())) == (2, 6)


def test_an_arm_with_only_a_urdf_is_taught_and_then_works(start, tmp_path):
    shutil.copy(TAUGHT / "scara.urdf", tmp_path)
    plant = yaml.safe_load((TAUGHT / "plant.yaml").read_text())
    cell, arm = start(plant, orders_csv(2, product="clamp"))
    assert "no pose for bin above, bin down, tray above" in cell.wait_alert("node_lost")["message"]
    assert "tray, tray/w1" in cell.command("teach", "scara", "tray/w2", "down").stderr
    wanted = read_poses(TAUGHT / "poses.yaml")
    for name, spot in wanted.spots.items():
        for height in ("down", "above"):
            arm.positions.update(getattr(spot, height))
            cell.let_pass(0.2)
            assert "is moving" in cell.command("teach", "scara", name, height).stderr
            cell.let_pass(1)
            assert cell.command("teach", "scara", name, height).returncode == 0
    assert read_poses(tmp_path / "poses.yaml") == wanted
    cell.wait_order("o1", "done")
    assert arm.moved == {("bin", "tray"): 2}


def test_a_pose_is_taught_on_the_overview(start, tmp_path, page):
    shutil.copy(TAUGHT / "scara.urdf", tmp_path)
    cell, _ = start(yaml.safe_load((TAUGHT / "plant.yaml").read_text()), None)
    cell.wait_alert("node_lost")
    page.goto(cell.url)
    button(page, "Check devices").click()
    page.get_by_label("Spot").fill("tray")
    button(page, "Store the arm's pose").click()
    expect(page.get_by_text("is stored in poses.yaml")).to_be_visible()
    assert read_poses(tmp_path / "poses.yaml").spots["tray"].above["shoulder"] == 1.2


def test_the_goal_names_the_parts_and_their_bins(start, monkeypatch):
    goals, take = [], Picker.take
    monkeypatch.setattr(Picker, "take", lambda self, goal: goals.append(goal) or take(self, goal))
    cell, _ = start(pump_plant(), orders_csv(1))
    until(cell, lambda: goals)
    kit = {KitPart("impeller", 1, "impellers"), KitPart("small-casing", 1, "small-casings")}
    assert set(goals[0].parts) == kit


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "ur7"}, "there are no figures for 'ur7'"),
        ({"model": "UR3e"}, "Add a floor"),
        ({"urdf": "scara.urdf"}, "Add 'poses: poses.yaml'"),
        ({"urdf": "none.urdf", "poses": "poses.yaml"}, "none.urdf"),
        ({"urdf": "plant.yaml", "poses": "poses.yaml"}, "plant.yaml:1: is not XML"),
        ({"urdf": "scara.urdf", "poses": "poses.yaml"}, "has no joint 'left_finger_joint'"),
        ({"poses": "plant.yaml"}, "unknown key"),
        ({"ros2_control": {"joints": ["a"]}}, "six joints"),
        ({"ros2_control": {"joints": list("abcdea")}}, "'a' is used twice"),
    ],
)
def test_a_mistake_in_an_arms_description_is_named(tmp_path, keys, words):
    shutil.copy(TAUGHT / "scara.urdf", tmp_path)
    plant, _ = as_files(tmp_path, small_plant() | {"cobots": [{"id": "arm", **keys}]}, None)
    run = call_cell("check", plant)
    assert (run.returncode, words in run.stderr) == (2, True), run.stderr


@pytest.mark.parametrize(
    "keys",
    [{"poses": "poses.yaml"}, {"ros2_control": {"action": "/arm/follow_joint_trajectory"}}],
)
def test_two_arms_cannot_share_their_poses_or_their_controller(tmp_path, keys):
    cobots = [{"id": "left", **keys}, {"id": "right", **keys}]
    run = call_cell("check", as_files(tmp_path, small_plant() | {"cobots": cobots}, None)[0])
    assert (run.returncode, "is used twice" in run.stderr) == (2, True), run.stderr
