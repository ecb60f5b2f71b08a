"""Situations that only physics and Nav2 can bring about."""

import re
import time
from functools import partial

import pytest
from action_msgs.srv import CancelGoal
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from cell_interfaces.msg import Traffic
from cell_model.files.plant_file import read_plant
from cell_model.plant.floor import MAU_RADIUS
from harness.gazebo_watch import GazeboWatch, record_truth
from harness.live_cell import box_in, order_in, parts_in, tally, wait_until
from harness.plants import GEARBOX, PUMP_PARTS, PUMP_PLANT, orders_csv, pump_plant
from harness.shifts import contest_one_dock, finish_all_orders
from harness.stack import PATIENCE, crate, gazebo_service

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]

KITTING_DOCK = (8.1, 5.0)
PARTS = PUMP_PARTS | {"impeller": 805}


def test_another_floor_with_three_maus_runs_on_one_clock(launch_cell, connect):
    cell = launch_cell(GEARBOX / "plant.yaml", GEARBOX / "orders.csv")
    probe = connect(cell)
    watch = GazeboWatch(probe, read_plant(GEARBOX / "plant.yaml").plant)
    finish_all_orders(cell, orders=6, deliveries=3)
    assert len(watch.deliverers()) == 3
    assert watch.closest_approach() > 2 * MAU_RADIUS
    assert probe.node.count_publishers("/clock") == 1

    cell.wait(lambda s: all(m["place"] == m["id"] for m in s["maus"]), "the MAUs to be home")
    names = ("clock", "scheduler", "fleet", "supervisor", "benches", "cobot1", "scene", "progress")
    nodes = {name: cell.node(name) for name in names}
    before, began = {n: sum(node.cpu_times()[:2]) for n, node in nodes.items()}, time.monotonic()
    cell.let_pass(10)
    elapsed = time.monotonic() - began
    loads = {n: (sum(node.cpu_times()[:2]) - before[n]) / elapsed for n, node in nodes.items()}
    assert max(loads.values()) < 0.05, loads


def test_no_stock_is_credited_when_nav2_reports_success_beside_a_crate(launch_cell, connect):
    cell = launch_cell(pump_plant(impellers=5) | {"supervision": {"attempts": 1}})
    probe = connect(cell)
    gazebo_service(cell, "create/blocking", "EntityFactory", crate(*KITTING_DOCK))
    track = record_truth(probe, "mau1")
    wait_until(lambda: track and track[-1].pose.x > 6.7, "the last leg", PATIENCE)
    # Nav2's stock tolerances add up to more than this, and let it call the crate's side arrival.
    lax = Parameter("goal_checker.xy_goal_tolerance", value=0.6).to_parameter_msg()
    probe.call(SetParameters, "/cell/mau1/controller_server/set_parameters", parameters=[lax])

    assert "could not reach kitting: it stopped" in cell.wait_alert("trip_failed")["message"]
    state = cell.state()
    assert (box_in(state, "impellers")["quantity"], state["deliveries"]) == (5, 0)
    assert parts_in(state) == PARTS


def test_a_walled_off_dock_is_tried_a_bounded_number_of_times(launch_cell):
    plant = pump_plant(impellers=5, bolts2=5)
    plant["floor"]["walls"] = [[[2.1, 6.0], [2.1, 7.0]]]
    cell = launch_cell(plant)
    state = cell.wait(lambda s: any(a["subject"] == "impellers" for a in s["alerts"]), "an alert")
    blocked = box_in(state, "impellers")["blocked"]
    assert re.search(r"Nav2 gave up with [A-Z_]+ \(3 attempts\)", blocked)
    state = cell.wait(lambda state: state["deliveries"], "the other station to be served")
    assert (box_in(state, "impellers")["quantity"], box_in(state, "bolts2")["quantity"]) == (5, 160)


def test_two_maus_that_want_one_dock_twenty_times_never_touch(launch_cell, connect):
    cell = launch_cell()
    cell.patience = 1100
    watch = GazeboWatch(connect(cell), read_plant(PUMP_PLANT).plant)
    contest_one_dock(cell)
    assert watch.deliverers() == {"mau1", "mau2"}
    assert watch.closest_approach() > 2 * MAU_RADIUS
    assert max(watch.docking_errors()) <= 0.10


def test_with_the_laser_amcl_brings_a_mau_to_its_docks(launch_cell):
    cell = launch_cell(pump_plant(impellers=5), lidar="true", gz_args="--headless-rendering")
    cell.process_of("amcl", "/cell/mau1")
    state = cell.wait(lambda state: state["deliveries"], "the delivery")
    assert (box_in(state, "impellers")["quantity"], parts_in(state)) == (40, PARTS)


def test_a_mau_whose_nav2_never_comes_up_is_named_and_the_other_works(launch_cell):
    cell = launch_cell(pump_plant(impellers=5), orders_csv(1), ready=False)
    planner = cell.process_of("planner_server", "/cell/mau1")
    planner.suspend()
    cell.wait_ready()
    alert = cell.wait_alert("node_lost")
    assert (alert["subject"], "planner_server" in alert["message"]) == ("mau1", True)
    state = cell.wait(lambda state: state["deliveries"], "mau2 to deliver")
    assert (state["maus"][0]["state"], state["counts"]["done"]) == ("unavailable", 1)
    planner.resume()
    cell.wait(lambda state: not state["alerts"], "mau1 to join late")


def test_a_pause_and_a_slow_clock_cause_no_time_out_and_teach_the_same_pace(launch_cell):
    plant = pump_plant(impellers=5)
    plant["simulation"]["workers"] = [
        {"id": w, "assembly_time": {"pump-1": 9}} for w in ("w1", "w2")
    ]
    # Johnson's rule picks the small order first, and gives each worker one.
    cell = launch_cell(plant, orders_csv(1, 2), policy="johnson")
    cell.wait_order("o1", "assembling")
    cell.wait(lambda state: state["maus"][0]["state"] == "moving", "a moving MAU")

    def stays_calm(until, but=()):
        def check(state):
            assert [alert["kind"] for alert in state["alerts"]] == list(but)
            return until(state)

        return cell.wait(check, until)

    gazebo_service(cell, "control", "WorldControl", "pause: true")
    paused_at, resume_at = cell.state()["time"], time.monotonic() + 60
    cell.wait_alert("clock_stopped")
    state = stays_calm(lambda _: time.monotonic() > resume_at, but=["clock_stopped"])
    assert state["time"] - paused_at < 0.5
    assert order_in(state, "o2")["state"] == "picking"
    gazebo_service(cell, "control", "WorldControl", "pause: false")
    cell.wait(lambda state: not state["alerts"], "the alert to end")
    stays_calm(lambda state: order_in(state, "o2")["state"] == "assembling")

    gazebo_service(cell, "set_physics", "Physics", "max_step_size: 0.01, real_time_factor: 0.3")
    began = (cell.state()["time"], time.monotonic())
    state = stays_calm(lambda state: state["counts"]["done"] == 2 and state["deliveries"])
    assert (state["time"] - began[0]) / (time.monotonic() - began[1]) < 0.4
    # One sample each, so the standard of 12 s still has a little weight.
    paused, slowed = (worker["paces"][0]["unit_time"] for worker in state["workers"])
    assert paused == pytest.approx(slowed, abs=0.4)
    assert 9 <= paused < 10
    assert "attempt" not in cell.output


def test_ctrl_c_in_mid_delivery_leaves_nothing_and_the_next_launch_goes_on(launch_cell):
    plant = pump_plant(impellers=5)
    cell = launch_cell(plant)
    before = cell.wait(
        lambda state: tally(state, "carried") and state["maus"][0]["x"] > 4.5, "a box on its way"
    )
    assert cell.interrupt() == 0
    assert cell.children() == []
    ours = "clock|scheduler|fleet|supervisor|web|benches|progress|scene|cobot1|mau1|mau2"
    assert not re.search(rf"\[({ours})-\d+\]: process has died", cell.output)

    again = launch_cell(plant)
    assert again.state()["time"] >= before["time"]
    after = again.wait(lambda state: state["deliveries"], "the same box to arrive")
    assert (box_in(after, "impellers")["quantity"], parts_in(after)) == (40, PARTS)
    assert "ALERT" not in again.output


def test_a_mau_whose_navigator_dies_does_not_drive_its_leg_to_the_end(launch_cell, connect):
    plant = pump_plant(impellers=5)
    plant["floor"]["maus"][0]["speed"] = 0.4
    cell = launch_cell(plant)
    track = record_truth(connect(cell), "mau1")
    cell.wait(lambda state: tally(state, "carried"), "the long leg")
    wait_until(lambda: track[-1].pose.x > 2.5, "the MAU to get going", PATIENCE)
    struck = len(track)
    cell.process_of("bt_navigator", "/cell/mau1").kill()
    still = wait_until(lambda: next((t for t in track[struck:] if t.speed < 0.02), None), "a stop")
    assert still.pose.x < 6.0, "the leg ends at 6.5"
    cell.wait(lambda state: state["deliveries"], "the trip to go on")


@pytest.mark.parametrize("trouble", ["controller_server", "velocity_smoother", "goal"])
def test_at_full_speed_a_failure_stops_the_wheels_and_keeps_the_lane(launch_cell, connect, trouble):
    cell = launch_cell(pump_plant(impellers=5))
    probe = connect(cell)
    track, traffic = (
        record_truth(probe, "mau1"),
        probe.record(Traffic, "/cell/traffic", latched=True),
    )
    # An aborted plan fails the goal from within Nav2, as a blocked path would.
    cancel = partial(probe.call, CancelGoal, "/cell/mau1/follow_path/_action/cancel_goal")
    fail = cancel if trouble == "goal" else cell.process_of(trouble, "/cell/mau1").kill
    cell.wait(lambda state: tally(state, "carried"), "the long leg")
    wait_until(lambda: 3 < track[-1].pose.x < 5 and track[-1].speed > 0.75, "full speed", PATIENCE)

    struck = len(track) - 1
    fail()
    still = wait_until(lambda: next((t for t in track[struck:] if t.speed < 0.02), None), "a stop")
    assert still.time - track[struck].time <= 1.0
    assert {"north-west", "north"} <= set(traffic[-1].reservations[0].places)
    cell.wait(lambda state: state["deliveries"], "the trip to go on")
