"""The `cell` command, and starting a cell again on other files."""

import json
import re
import socket

import pytest

from cell_model.errors import InputError
from harness.command_line import call_cell
from harness.live_cell import tally
from harness.plants import PUMP_PLANT, as_files, orders_csv, pump_plant, small_plant


def test_the_command_line_runs_a_shift(in_process):
    cell = in_process(small_plant())
    assert "paused" in cell.command("pause").stdout
    cell.let_pass(100)
    name = "[bold]a/b"
    submitted = cell.command("order", "submit", "pump-1", 2, "--id", name, "--due", "+1h")
    assert submitted.returncode == 0
    fresh = json.loads(cell.command("order", "submit", "pump-1", 1, "--json").stdout)["id"]
    refused = cell.command("order", "submit", "pump1", 1)
    assert (refused.returncode, "Did you mean 'pump-1'" in refused.stderr) == (2, True)
    assert cell.command("order", "cancel", fresh).returncode == 0

    status = json.loads(cell.command("status", "--json").stdout)
    assert status["mode"] == "paused"
    assert [order["state"] for order in status["orders"]] == ["queued", "cancelled"]
    assert status["orders"][0]["due"] == 100 + 3600
    assert cell.command("resume").returncode == 0
    assert cell.wait_order(name, "done")["worker_end"] == 100 + 2 * (2 + 4)
    assert name in cell.command("order", "list").stdout
    assert cell.request("/api/workers/w1/break", {"away": True})[0] == 200
    shown = cell.command("status").stdout
    assert "1 done, 1 cancelled" in shown
    assert re.search(r"w1 +on a break", shown)


def test_files_that_contradict_the_state_folder_change_nothing(in_process):
    cell = in_process(small_plant(), orders_csv(1), workers="manual")
    cell.wait_order("o1", "assembling")
    cell.stop()
    with pytest.raises(InputError, match="needs the worker 'w1'"):
        in_process(small_plant() | {"workers": [{"id": "anna"}]}, orders_csv(1, 5))

    cell = in_process(small_plant(), orders_csv(5))
    assert [(order["id"], order["quantity"]) for order in cell.state()["orders"]] == [("o1", 1)]
    assert "differ from the list, and are left as they are: 1" in " ".join(cell.prepared.notes)


def test_a_floor_added_later_is_not_charged_for_earlier_orders(in_process):
    cell = in_process(small_plant(), orders_csv(3))
    cell.wait_order("o1", "done")
    cell.stop()
    cell = in_process(orders=orders_csv(3, 1))
    cell.wait_order("o2", "done")
    assert tally(cell.state(), "used") == {"small-casing": 1, "impeller": 1, "bolt": 4}


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("old", "new", "orders", "words"),
    [
        ("cobot_time: 6.0", "cobot_tme: 6.0", None, ("plant.yaml:9", "Did you mean 'cobot_time'")),
        ("at: [9.5, 6.05]", "at: [91.5, 6.05]", None, ("plant.yaml:39", "off the floor")),
        ("", "", "id,product,quantity\na,pump-1,1\nb,pump-1,x\n", ("orders.csv:3", "Write")),
    ],
)
def test_a_broken_file_names_the_line_and_the_fix(tmp_path, command, old, new, orders, words):
    plant = tmp_path / "plant.yaml"
    plant.write_text(PUMP_PLANT.read_text().replace(old, new))
    _, orders = as_files(tmp_path, plant, orders)
    run = call_cell(command, plant, *(("--orders", orders) if orders else ()))
    assert (run.returncode, run.stdout) == (2, "")
    assert all(word in run.stderr for word in words), run.stderr
    assert "Traceback" not in run.stderr


def test_check_names_what_the_arm_would_hit(tmp_path):
    walled = pump_plant()
    walled["floor"]["walls"] = [[[9.2, 5.5], [9.0, 5.9]]]
    checked = call_cell("check", as_files(tmp_path, walled, None)[0])
    said = " ".join((checked.stdout + checked.stderr).split())
    assert checked.returncode == 0
    assert "floor.walls[0]: 'cobot1' would hit the wall on its way from 'bin/" in said


def test_check_prints_the_orders_as_understood(tmp_path):
    text = "ID;Product;Qty;Release;Due;Priority\n007;pump-1;3,0;1m30s;2027-04-03 14:00;2\n"
    plant, orders = as_files(tmp_path, small_plant(), text)
    assert json.loads(call_cell("check", plant, "--orders", orders, "--json").stdout)["orders"] == [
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
        run = call_cell("run", PUMP_PLANT, "--port", port, XDG_STATE_HOME=str(tmp_path))
    assert (run.returncode, list(tmp_path.iterdir())) == (2, [])
