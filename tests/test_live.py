"""What only real processes and DDS show. The nodes' logic is tested in one process."""

import json
import re
import time

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from cell_bringup import state_folder
from cell_interfaces.action import PickAndPlace, SupplyTrip
from cell_interfaces.msg import CellStatus, OrderBook, Stock, Traffic
from cell_interfaces.srv import ApproveSupply, CancelOrder, CountBox, SubmitOrder, WorkerDone
from harness import shifts
from harness.command_line import call_cell
from harness.live_cell import order_in, run_cell, tally, wait_until
from harness.plants import (
    PUMP_PLANT,
    orders_csv,
    pump_plant,
    routed_plant,
    small_plant,
    with_deep_bins,
)


def test_the_demo_finishes_every_order_at_speed_30_without_an_alert():
    demo = run_cell("demo", "--speed", 30, "--port", 0, "--json")
    assert demo.returncode == 0, demo.stderr
    summary = json.loads(demo.stdout)
    assert (summary["done"], summary["open"], summary["failed"]) == (8, 0, 0)
    assert summary["deliveries"] >= 2
    assert "mau1 fetches" in demo.stderr
    assert "mau2 fetches" in demo.stderr
    assert "ALERT" not in demo.stderr


def test_a_plain_rclpy_client_can_use_the_ros_interface(start_cell, connect):
    plant = with_deep_bins(pump_plant()) | {"supply": {"review": True, "policy": "threshold"}}
    for mau in plant["floor"]["maus"]:
        mau["battery"] = {"runtime": "1h", "charge_time": "1m"}
    cell = start_cell(plant, workers="manual")
    probe = connect(cell)
    submit_and_finish_an_order(probe)
    press_the_wired_button(cell, probe)
    approve_a_trip(probe)
    shifts.cancel_in_mid_pick(cell, probe)
    fail_a_pick_and_resume(cell, probe)
    send_and_cancel_a_goal(probe)


def submit_and_finish_an_order(probe):
    books = probe.record(OrderBook, "/cell/orders", latched=True)

    def order_once(state):
        return wait_until(lambda: [o for o in books[-1].orders if o.state == state], state)[0]

    answer = probe.call(SubmitOrder, "/cell/submit_order", product="pump-1", quantity=1)
    assert answer.accepted
    worker = order_once("assembling").worker
    assert not probe.call(WorkerDone, "/cell/worker_done", worker=worker, order="other").accepted
    for _ in range(2):
        assert probe.call(WorkerDone, "/cell/worker_done", worker=worker, order=answer.id).accepted
    assert (order_once("done").id, books[-1].done) == (answer.id, 1)

    late = probe.call(CancelOrder, "/cell/cancel_order", id=answer.id)
    assert (late.accepted, late.error_code) == (False, CancelOrder.Response.CONFLICT)
    empty = probe.call(SubmitOrder, "/cell/submit_order")
    assert (empty.accepted, empty.error_code) == (False, SubmitOrder.Response.INVALID)


def press_the_wired_button(cell, probe):
    assert cell.submit("wired") == 201
    worker = cell.wait_order("wired", "assembling")["worker"]
    button = probe.node.create_publisher(String, "/cell/done_button", 10)

    def is_done(state):
        # A press is lost until DDS has matched both ends, and ignored in an order's first second.
        button.publish(String(data=worker))
        return order_in(state, "wired")["state"] == "done"

    cell.wait(is_done, "the press to count")


def approve_a_trip(probe):
    stocks = probe.record(Stock, "/cell/stock", latched=True)
    traffic = probe.record(Traffic, "/cell/traffic", latched=True)
    maus = ("mau1", "mau2")
    levels = {mau: probe.record(BatteryState, f"/cell/{mau}/battery_state") for mau in maus}
    feedback = {
        mau: probe.record(
            SupplyTrip.Impl.FeedbackMessage, f"/cell/{mau}/supply_trip/_action/feedback"
        )
        for mau in maus
    }
    assert probe.call(CountBox, "/cell/count_box", box="large-casings", quantity=0).accepted
    stock = wait_until(lambda: stocks[-1].proposal and stocks[-1], "a plan")
    (mau,) = (trip.mau for trip in stock.proposed)
    assert probe.call(ApproveSupply, "/cell/approve_supply", plan=stock.proposal).accepted

    wait_until(lambda: stocks[-1].deliveries == 1 and feedback[mau], "the delivery")
    wait_until(lambda: any(0.9 < level.percentage < 1 for level in levels[mau]), "a lower charge")
    wait_until(
        lambda: any("kitting" in held.places for news in traffic for held in news.reservations),
        "the dock's reservation",
    )


def fail_a_pick_and_resume(cell, probe):
    statuses = probe.record(CellStatus, "/cell/status", latched=True)
    health = probe.record(DiagnosticArray, "/diagnostics", keep=lambda report: report.status[0])
    setting = Parameter("fail_picks", value=3).to_parameter_msg()
    answer = probe.call(SetParameters, "/cell/cobot1/set_parameters", parameters=[setting])
    assert answer.results[0].successful

    assert cell.submit("unlucky") == 201
    assert "(3 attempts)" in cell.wait_order("unlucky", "failed")["reason"]
    left = probe.call(GetParameters, "/cell/cobot1/get_parameters", names=["fail_picks"])
    assert left.values[0].integer_value == 0
    wait_until(lambda: "unlucky" in [alert.subject for alert in statuses[-1].alerts], "the alert")
    wait_until(lambda: health and health[-1].level == DiagnosticStatus.WARN, "a warning")

    resumed = cell.command("resume")
    assert resumed.returncode == 0, resumed.stderr
    wait_until(lambda: health[-1].level == DiagnosticStatus.OK, "the warning to go")
    listed = json.loads(cell.command("order", "list", "--json").stdout)
    assert order_in(listed, "unlucky")["state"] == "failed"


def send_and_cancel_a_goal(probe):
    cobot = ActionClient(probe.node, PickAndPlace, "/cell/cobot1/pick_and_place")
    assert cobot.wait_for_server(timeout_sec=60)
    counts = []
    goal = PickAndPlace.Goal(order="own", product="pump-1", quantity=1000)
    sent = cobot.send_goal_async(goal, lambda message: counts.append(message.feedback.picked))
    handle = probe.outcome(sent)
    wait_until(lambda: any(counts), "feedback of a unit")
    assert probe.outcome(handle.cancel_goal_async()).goals_canceling
    ended = probe.outcome(handle.get_result_async())
    assert ended.status == GoalStatus.STATUS_CANCELED
    assert ended.result.error_code == PickAndPlace.Result.CANCELLED
    assert ended.result.picked >= max(counts)


def with_a_packing_line(plant):
    """The pump shop with a paced line that uses one label in a cycle."""
    plant["lines"] = [
        {"id": "packing", "cycle_time": 10, "stations": [{"id": "pack", "parts": {"label": 1}}]}
    ]
    floor = plant["floor"]
    floor["stations"].append({"id": "pack", "at": [12.3, 8.6], "dock": [11.1, 8.6]})
    floor["lanes"].append(["north-east", "pack"])
    floor["markets"][1]["stock"]["label"] = 5000
    box = {"id": "labels", "part": "label", "type": "A", "station": "pack", "market": "fasteners"}
    floor["boxes"].append(box | {"capacity": 5000, "threshold": 10})
    return plant


def test_killed_nodes_are_started_again_and_lose_nothing(start_cell):
    plant = with_a_packing_line(with_deep_bins(pump_plant()))
    cell = start_cell(plant, shifts.FIVE_ORDERS, workers="manual")
    victims = ["scheduler", "fleet", "lines"]
    _, after = shifts.kill_after_two_of_five_orders(cell, victims, shifts.press_done_until)
    shifts.kill_the_cobot_in_mid_goal(cell)

    cycles = after["lines"][0]["cycles"]
    state = cell.wait(lambda state: state["lines"][0]["cycles"] > cycles, "the line to go on")
    assert tally(state, "used")["label"] == state["lines"][0]["cycles"]
    for victim in (*victims, "supervisor", "cobot1"):
        assert f"The {victim} node was killed" in cell.output


def test_ctrl_c_and_a_killed_launcher_leave_no_process_and_lose_nothing(start_cell, in_process):
    cell = shifts.interrupt_in_mid_delivery(start_cell)
    assert [cell.submit(f"more-{number}") for number in range(5)] == [201] * 5
    assert cell.children()
    cell.process.kill()
    cell.process.wait()
    wait_until(lambda: not cell.children(), "the nodes to end")

    with state_folder.locked(cell.state_folder):
        state = in_process(unix_time=time.time()).wait_all_ended()
    assert state["counts"] == {"open": 0, "done": 2 + 5, "cancelled": 0, "failed": 0}


def test_a_second_cell_is_refused_what_the_first_one_holds(start_cell, tmp_path):
    cell = start_cell(small_plant(), orders_csv(1), workers="manual")
    other = ("run", PUMP_PLANT, "--state", tmp_path / "other")
    for second, words in [
        (call_cell("run", PUMP_PLANT, "--state", cell.state_folder), ("locked", "--state")),
        (call_cell(*other, "--port", cell.port), (f"Port {cell.port} is in use", "--port")),
        (cell.command(*other), (f"domain {cell.domain}", "ROS_DOMAIN_ID")),
    ]:
        assert second.returncode == 2
        assert all(word in second.stderr for word in words), second.stderr
    shifts.press_done_until(cell, 1)


def test_a_routing_runs_on_a_machines_node_which_loses_nothing_when_it_is_killed(start_cell):
    cell = start_cell(routed_plant(), orders_csv(3, product="valve"))
    cell.wait(lambda _: "Finished unit 1 of task" in cell.logs, "the machine's first unit")
    cell.node("cnc").kill()
    state = cell.wait(lambda s: not s["counts"]["open"] and not tally(s, "in_work"), "the end")
    assert order_in(state, "o1")["state"] == "done"
    assert tally(state, "used") == {"blank": 3, "impeller": 3, "bolt": 12}
    milled = re.findall(r"Finished unit \d+ of task \S+", cell.logs)
    assert len(milled) == len(set(milled))
