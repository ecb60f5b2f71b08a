"""The `cell` command and the ROS interface of a running cell."""

import json
import re
import socket

import pytest
from std_msgs.msg import String

from cell_interfaces.msg import OrderBook
from cell_interfaces.srv import CancelOrder, SubmitOrder, WorkerDone
from harness.live_cell import order_in, run_cell, wait_until
from harness.plants import PUMP_PLANT, as_files, orders_csv, small_plant


def test_the_demo_finishes_every_order_at_speed_30_without_an_alert():
    demo = run_cell("demo", "--speed", 30, "--port", 0, "--json")
    assert demo.returncode == 0, demo.stderr
    summary = json.loads(demo.stdout)
    assert (summary["done"], summary["open"], summary["failed"]) == (8, 0, 0)
    assert summary["deliveries"] >= 2
    assert "mau1 fetches" in demo.stderr
    assert "mau2 fetches" in demo.stderr
    assert "ALERT" not in demo.stderr


def test_an_rclpy_client_submits_an_order_and_sees_it_done(start_cell, connect):
    probe = connect(start_cell(small_plant(), workers="manual"))
    books = probe.record(OrderBook, "/cell/orders", latched=True)

    def reaches(order_id, state):
        wait_until(lambda: (order_id, state) in [(o.id, o.state) for o in books[-1].orders], state)

    answer = probe.call(SubmitOrder, "/cell/submit_order", product="pump-1", quantity=3)
    assert answer.accepted
    reaches(answer.id, "assembling")
    assert not probe.call(WorkerDone, "/cell/worker_done", worker="w1", order="other").accepted
    for _ in range(2):
        assert probe.call(WorkerDone, "/cell/worker_done", worker="w1", order=answer.id).accepted
    reaches(answer.id, "done")
    assert books[-1].done == 1

    late = probe.call(CancelOrder, "/cell/cancel_order", id=answer.id)
    assert (late.accepted, late.error_code) == (False, CancelOrder.Response.CONFLICT)
    empty = probe.call(SubmitOrder, "/cell/submit_order")
    assert (empty.accepted, empty.error_code) == (False, SubmitOrder.Response.INVALID)


def test_a_wired_done_button_finishes_the_order_on_the_bench(start_cell, connect):
    cell = start_cell(small_plant(workers=2), orders_csv(1, 1), workers="manual")
    button = connect(cell).node.create_publisher(String, "/cell/done_button", 10)
    wait_until(button.get_subscription_count, "the benches node")
    state = cell.wait(lambda state: all(w["order"] for w in state["workers"]), "both benches")
    other, pressed = (worker["order"] for worker in state["workers"])
    cell.let_pass(40)
    button.publish(String(data="w2"))
    cell.wait_order(pressed, "done")
    assert order_in(cell.state(), other)["state"] == "assembling"


@pytest.mark.slow
def test_the_command_line_runs_a_shift(start_cell):
    cell = start_cell(small_plant())
    assert "paused" in cell.command("pause").stdout
    name = "[bold]a/b"
    assert (
        cell.command("order", "submit", "pump-1", 2, "--id", name, "--due", "+1h").returncode == 0
    )
    fresh = json.loads(cell.command("order", "submit", "pump-1", 1, "--json").stdout)["id"]
    refused = cell.command("order", "submit", "pump1", 1)
    assert (refused.returncode, "Did you mean 'pump-1'" in refused.stderr) == (2, True)
    assert cell.command("order", "cancel", fresh).returncode == 0

    status = json.loads(cell.command("status", "--json").stdout)
    assert status["mode"] == "paused"
    assert [order["state"] for order in status["orders"]] == ["queued", "cancelled"]
    assert 3600 < status["orders"][0]["due"] < 3600 + status["time"]
    assert cell.command("resume").returncode == 0
    cell.wait_order(name, "done")
    assert name in cell.command("order", "list").stdout
    assert cell.request("/api/workers/w1/break", {"away": True})[0] == 200
    shown = cell.command("status").stdout
    assert "1 done, 1 cancelled" in shown
    assert re.search(r"w1 +on a break", shown)


def test_an_order_is_not_picked_before_its_release(start_cell):
    cell = start_cell(
        small_plant(), "id,product,quantity,release\nlater,pump-1,1,1m\nnow,pump-1,1,\n"
    )
    assert 60 <= cell.wait_order("later", "done")["cobot_start"] < 120
    assert order_in(cell.state(), "now")["cobot_start"] < 60


@pytest.mark.slow
def test_killing_the_launcher_leaves_no_process_and_loses_no_order(start_cell):
    cell = start_cell(small_plant(), workers="manual")
    assert [cell.submit(f"o{number}") for number in range(5)] == [201] * 5
    cell.process.kill()
    wait_until(lambda: not cell.children(), "the nodes to end")
    assert start_cell(small_plant()).wait_all_ended()["counts"]["done"] == 5


def test_a_second_cell_is_refused_what_the_first_one_holds(start_cell, tmp_path):
    cell = start_cell(small_plant(), orders_csv(1))
    other = ("run", PUMP_PLANT, "--state", tmp_path / "other")
    for second, words in [
        (run_cell("run", PUMP_PLANT, "--state", cell.state_folder), ("locked", "--state")),
        (run_cell(*other, "--port", cell.port), (f"Port {cell.port} is in use", "--port")),
        (cell.command(*other), (f"domain {cell.domain}", "ROS_DOMAIN_ID")),
    ]:
        assert second.returncode == 2
        assert all(word in second.stderr for word in words), second.stderr
    cell.wait_order("o1", "done")


@pytest.mark.slow
def test_files_that_contradict_the_state_folder_change_nothing(start_cell, tmp_path):
    cell = start_cell(small_plant(), orders_csv(1), workers="manual")
    cell.wait_order("o1", "assembling")
    cell.interrupt()
    renamed = small_plant()
    renamed["workers"] = [{"id": "anna"}]
    files = as_files(tmp_path / "edited", renamed, orders_csv(1, 5))
    run = run_cell("run", files[0], "--orders", files[1], "--state", cell.state_folder)
    assert (run.returncode, "needs the worker 'w1'" in run.stderr) == (2, True), run.stderr

    cell = start_cell(small_plant(), orders_csv(5))
    assert [(order["id"], order["quantity"]) for order in cell.state()["orders"]] == [("o1", 1)]
    assert "differ from the list, and are left as they are: 1" in cell.output


@pytest.mark.slow
def test_a_floor_added_later_is_not_charged_for_earlier_orders(start_cell):
    cell = start_cell(small_plant(), orders_csv(3))
    cell.wait_order("o1", "done")
    cell.interrupt()
    cell = start_cell(orders=orders_csv(3, 1))
    cell.wait_order("o2", "done")
    state = cell.wait(lambda state: any(part["used"] for part in state["parts"]), "the booking")
    assert [part["used"] for part in state["parts"]] == [1, 0, 1, 4]


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("old", "new", "orders", "words"),
    [
        ("cobot_time: 6.0", "cobot_tme: 6.0", None, ("plant.yaml:9", "Did you mean 'cobot_time'")),
        ("at: [9.5, 6.05]", "at: [11.5, 6.05]", None, ("plant.yaml:39", "reach")),
        ("", "", "id,product,quantity\na,pump-1,1\nb,pump-1,x\n", ("orders.csv:3", "Write")),
    ],
)
def test_a_broken_file_names_the_line_and_the_fix(tmp_path, command, old, new, orders, words):
    plant = tmp_path / "plant.yaml"
    plant.write_text(PUMP_PLANT.read_text().replace(old, new))
    _, orders = as_files(tmp_path, plant, orders)
    run = run_cell(command, plant, *(("--orders", orders) if orders else ()))
    assert (run.returncode, run.stdout) == (2, "")
    assert all(word in run.stderr for word in words), run.stderr
    assert "Traceback" not in run.stderr


def test_check_prints_the_orders_as_understood(tmp_path):
    text = "ID;Product;Qty;Release;Due;Priority\n007;pump-1;3,0;1m30s;2027-04-03 14:00;2\n"
    plant, orders = as_files(tmp_path, small_plant(), text)
    assert json.loads(run_cell("check", plant, "--orders", orders, "--json").stdout)["orders"] == [
        {
            "id": "007",
            "product": "pump-1",
            "quantity": 3,
            "release": 90,
            "due": "2027-04-03T14:00:00",
            "priority": 2,
            "details": [],
        }
    ]


def test_a_port_that_another_program_has_leaves_no_state_folder_behind(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        run = run_cell("run", PUMP_PLANT, "--port", port, XDG_STATE_HOME=str(tmp_path))
    assert (run.returncode, list(tmp_path.iterdir())) == (2, [])
