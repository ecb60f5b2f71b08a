"""`ros2 launch` as a user meets it."""

import os
import re
import shutil
import signal
import sys
from pathlib import Path

import pytest

from harness import stack
from harness.live_cell import order_in, wait_until
from harness.plants import PUMP_PLANT, ROOT, orders_csv, pump_plant, small_plant

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]


def test_the_kinematic_cell_under_launch_testing():
    path = os.pathsep.join([str(ROOT / "tests"), os.environ["PYTHONPATH"]])
    test = Path(__file__).with_name("kinematic_launch.py")
    run = stack.tool(stack.isolation() | {"PYTHONPATH": path}, "launch_test", test)
    assert (run.returncode, run.stderr.count("Ran 1 test")) == (0, 2), run.stdout + run.stderr


def test_every_argument_is_described():
    shown = stack.tool(stack.isolation(), *stack.launch_command(), "--show-args").stdout
    named = set(re.findall(r"^    '(\w+)':", shown, re.MULTILINE))
    assert named >= {"plant", "orders", "state", "port", "policy", "workers"}
    assert named >= {"sim", "headless", "lidar", "rviz"}
    assert "no description given" not in shown


def test_ros2_service_call_places_cancels_and_finishes_orders_in_gazebo(launch_cell):
    cell = launch_cell(workers="manual")

    def call(service, kind, request):
        command = ("ros2", "service", "call", f"/cell/{service}", f"cell_interfaces/srv/{kind}")
        answer = stack.tool(cell.variables, *command, request).stdout
        assert "accepted=True" in answer, answer

    call("submit_order", "SubmitOrder", "{product: pump-1, quantity: 3}")
    call("submit_order", "SubmitOrder", "{id: big, product: pump-2, quantity: 9}")
    order = cell.wait_order("order-1", "assembling")
    call("cancel_order", "CancelOrder", "{id: big}")
    cell.wait_order("big", "cancelled")
    assert order_in(cell.state(), "order-1")["state"] == "assembling"
    call("worker_done", "WorkerDone", f"{{worker: {order['worker']}, order: order-1}}")
    cell.wait_order("order-1", "done")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"orders": "id,product,quantity\na,pump-9,1\n"}, "orders.csv:2: product"),
        ({"speed": "fast"}, "speed is 'fast'"),
        ({"use_sim_time": "false"}, "Gazebo cannot run on wall time"),
        ({"external": "mau9"}, "no device 'mau9'"),
        ({"nav2_params": PUMP_PLANT}, "is not a Nav2 parameter file"),
        ({"gz_args": "--no-such-option"}, "Gazebo has ended"),
    ],
)
def test_a_launch_that_cannot_start_ends_with_the_reason(launch_cell, arguments, words):
    cell = launch_cell(ready=False, **arguments)
    assert cell.process.wait(120) != 0
    assert words in cell.output


def test_a_node_that_cannot_start_again_ends_the_launch_with_the_reason(launch_cell):
    cell = launch_cell(small_plant(), sim="kinematic")
    (cell.state_folder / "plant-in-use.yaml").write_text("version: 1\n")
    cell.node("cobot1").kill()
    assert cell.process.wait(120) != 0
    assert re.search(r"\[launch\].*is missing", cell.output)
    assert cell.children() == []


def test_in_another_namespace_gazebo_and_nav2_leave_the_global_names_alone(launch_cell, connect):
    cell = launch_cell(pump_plant(impellers=5), namespace="line_2")
    cell.wait(lambda state: state["deliveries"], "a delivery")
    node = connect(cell).node
    wait_until(lambda: node.count_publishers("/line_2/mau2/odom"), "the bridge")
    topics = {name for name, _ in node.get_topic_names_and_types()}
    assert {name for name in topics if not name.startswith("/line_2/")} <= {
        *("/rosout", "/parameter_events", "/diagnostics")
    }


def test_sigterm_to_the_launch_leaves_no_process(launch_cell):
    cell = launch_cell(small_plant(), orders_csv(1))
    cell.wait_order("o1", "done")
    cell.process.send_signal(signal.SIGTERM)
    wait_until(lambda: not cell.children(), "every child to end")


def test_the_world_and_the_pages_load_with_no_network_and_an_empty_cache(tmp_path):
    alone = ("unshare", "--net", "--map-root-user")
    if not shutil.which("ip") or stack.tool({}, *alone, "true").returncode:
        pytest.skip("this user cannot make a network namespace, or has no 'ip'")
    # Only Gazebo's cache moves: pip's user folder is found through HOME too.
    empty = {"GZ_HOMEDIR": str(tmp_path), "GZ_FUEL_CACHE_PATH": str(tmp_path / "models")}
    inner = f"{__file__}::test_the_world_and_the_pages_load"
    script = 'ip link set lo up && exec "$0" -m pytest --require-stack -q "$1"'
    run = stack.tool(empty, *alone, "sh", "-c", script, sys.executable, inner)
    assert (run.returncode, "1 passed" in run.stdout) == (0, True), run.stdout
    assert not list(tmp_path.rglob("model.sdf"))


def test_the_world_and_the_pages_load(launch_cell):
    cell = launch_cell()
    assert cell.state()["unavailable"] == []
    models = stack.tool(cell.variables, "gz", "model", "--list").stdout
    assert all(f"- {name}" in models for name in ("cobot1", "mau1", "mau2")), models
    for page in ("/", "/worker/w1"):
        assets = re.findall(r'(?:src|href)="([^"]+\.(?:js|css))"', cell.page(page))
        assert assets
        assert all(asset.startswith("/") and cell.page(asset) for asset in assets)


def test_the_unit_tests_are_collected_and_pass_with_ros_sourced():
    run = stack.tool({}, sys.executable, "-m", "pytest", "-q", str(ROOT / "src" / "mau_fleet"))
    assert (run.returncode, "skipped" in run.stdout) == (0, False), run.stdout
