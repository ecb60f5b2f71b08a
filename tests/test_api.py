"""The API of a running cell, held against its OpenAPI document and its other interfaces."""

import json
import subprocess
import sys

import openpyxl
from prometheus_client.parser import text_string_to_metric_families

from cell_runtime.host import HEARTBEAT_PERIOD
from harness.command_line import call_cell
from harness.live_cell import environment
from harness.plants import PUMP_ORDERS, small_plant

HOSTILE = ["=1+1", "<b>\"x\"</b> & [red]'y'[/red]", "@SUM(1);-2"]

# Nothing is taken from the answers, which hold random ids, so every run sends the same requests.
SCHEMATHESIS_TOML = """
seed = 1
suppress-health-check = ["all"]
generation = {max-examples = 5, database = "none"}
phases.coverage.unexpected-methods = ["PUT"]
phases.fuzzing.extra-data-sources.responses = false
phases.stateful.enabled = false
"""
# The seed does not reach the coverage phase.
RUN_SCHEMATHESIS = """
from hypothesis import settings
settings.register_profile("repeatable", derandomize=True)
settings.load_profile("repeatable")
from schemathesis.cli import schemathesis
schemathesis()
"""


def test_schemathesis_finds_no_server_error_and_no_undocumented_answer(in_process, tmp_path):
    cell = in_process(orders=PUMP_ORDERS, workers="manual", policy="fcfs")
    cell.wait_ready()
    (tmp_path / "schemathesis.toml").write_text(SCHEMATHESIS_TOML)
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    # In a process of its own, because Hypothesis draws constants from whatever has been imported.
    run = subprocess.run(
        [
            *(sys.executable, "-c", RUN_SCHEMATHESIS, "run", f"{cell.url}/api/openapi.json"),
            *("--checks", checks, "--exclude-path-regex", "/events$"),
        ],
        cwd=tmp_path,
        env=environment(PYTHONHASHSEED="0"),
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    paths = cell.request("/api/openapi.json")[1]["paths"]
    operations = sum(len(paths[path]) for path in paths if not path.endswith("/events"))
    assert f"Tested: {operations}\n" in run.stdout
    assert cell.state()["counts"]["cancelled"], "no request got as far as the book"


def test_commands_do_what_the_pages_do_and_text_stays_text(in_process, tmp_path):
    product, worker = HOSTILE[0], f"Jo {HOSTILE[1]}"
    plant = small_plant() | {"workers": [{"id": worker}]}
    plant["products"][0]["id"] = product
    cell = in_process(plant, workers="manual")
    book = openpyxl.Workbook()
    for values in [("id", "product", "quantity"), *((name, product, 1) for name in HOSTILE)]:
        book.active.append(values)
        for entry in book.active[book.active.max_row][:2]:
            entry.data_type = "s"
    book.save(tmp_path / "orders.xlsx")

    def run(*words):
        done = cell.command(*words)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("pause")
    assert "added: 3" in run("order", "import", tmp_path / "orders.xlsx")
    run("order", "rush", HOSTILE[2])
    run("order", "cancel", HOSTILE[0])
    run("resume")
    cell.wait_order(HOSTILE[2], "assembling")
    run("worker", "call", worker)
    assert cell.wait_alert("help_called")["subject"] == worker
    run("worker", "done", worker, HOSTILE[2])
    assert all(name in run("order", "list") for name in HOSTILE)
    cell.let_pass(cell.settings.speed * HEARTBEAT_PERIOD)  # The tree is published with each beat.
    assert "Calls for help  [success]" in run("tree")

    families = text_string_to_metric_families(cell.page("/metrics"))
    samples = {(s.name, *s.labels.values()): s.value for one in families for s in one.samples}
    assert samples["cell_orders_ended_total", "done"] == samples["cell_alerts", "help_called"] == 1

    run("history", "--out", tmp_path / "history.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "history.xlsx").active)[1:]
    assert [(row[0].value, row[1].value, row[1].data_type) for row in rows] == [
        *((HOSTILE[0], product, "s"), (HOSTILE[2], product, "s"))
    ]
    lines = cell.page("/api/history/export").splitlines()[1:]
    assert [line.split(",")[:2] for line in lines] == [
        ["'=1+1", "'=1+1"],
        ["'@SUM(1);'-2", "'=1+1"],
    ]

    run("worker", "answer", worker)
    run("worker", "forget", worker)
    assert [order["worker"] for order in json.loads(run("history", "--json"))["orders"]] == [
        None
    ] * 2
    cell.stop()
    assert cell.log_lines
    assert all(worker not in line for line in cell.log_lines)
    assert call_cell("worker", "forget", worker, "--state", cell.state_folder).returncode == 0
