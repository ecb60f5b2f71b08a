import json
import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest
import yaml

from cell_bringup import cli

EXAMPLES = Path(__file__).parents[3] / "examples"
PUMPS, SHIFTS = (
    (EXAMPLES / name / "plant.yaml", "--orders", EXAMPLES / name / "orders.csv")
    for name in ("pump_cell", "shift_cell")
)


@pytest.fixture
def cell(monkeypatch, capsys):
    """Run `cell simulate`, and return its status, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["cell", "simulate", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            cli.main()
        return end.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def files(tmp_path):
    def write(orders, cobot_time=2, assembly_time=4, **sections):
        product = {"id": "p", "cobot_time": cobot_time, "assembly_time": assembly_time}
        plant = {"version": 1, "products": [product], "cobots": [{"id": "c"}]}
        plant |= {"workers": [{"id": "w"}], **sections}
        (tmp_path / "plant.yaml").write_text(yaml.safe_dump(plant))
        (tmp_path / "orders.csv").write_text(orders)
        return tmp_path / "plant.yaml", "--orders", tmp_path / "orders.csv"

    return write


def test_the_json_has_what_outside_programs_rely_on(cell):
    status, output, _ = cell(*PUMPS, "--json")
    run = json.loads(output)
    assert (status, run["policy"], run["output"]) == (0, "lookahead", 20)
    assert set(run["supply"]) >= {"starved_time", "distance", "deliveries"}
    assert run["makespan"] == max(order["worker_end"] for order in run["orders"])
    assert [order["id"] for order in run["orders"]] == [f"CP-{n}" for n in range(1, 9)]
    for order in run["orders"]:
        assert order["cobot_start"] < order["cobot_end"] <= order["worker_start"]
        assert order["worker"] in order["reason"]
        forecast = order["forecast"]
        assert forecast["earliest"] <= forecast["finish"] <= forecast["latest"]


def test_the_seed_is_the_plants_unless_one_is_given(cell):
    seeds = ((), ("--seed", 1), ("--seed", 0))
    own, same, other = (json.loads(cell(*SHIFTS, "--json", "--policy=edd", *s)[1]) for s in seeds)
    assert own == same
    assert own["makespan"] != other["makespan"]
    assert own["start"] == "2024-01-01T06:00:00"


def test_a_comparison_keeps_the_chosen_policy_on_top(cell, tmp_path):
    alone = json.loads(cell(*PUMPS, "--json", "--policy=edd")[1])
    flags = ("--json", "--policy=edd", "--compare", "--report", tmp_path / "r.html")
    run = json.loads(cell(*PUMPS, *flags)[1])
    compared = {entry["policy"]: entry["makespan"] for entry in run.pop("compare")}
    assert run == alone
    assert compared["edd"] == alone["makespan"]
    assert {"lookahead", "fcfs", "johnson"} < set(compared)
    assert (tmp_path / "r.html").read_text().count("Gantt chart of") == len(compared)


def test_the_summary_shows_ids_as_typed(cell, files):
    plant = files("id,product,quantity,due\n[/red],p,3,10\n", workers=[{"id": "[b]:smile:"}])
    status, output, _ = cell(*plant, "--policy=fcfs")
    assert status == 0
    assert "Makespan 18 s: 1 of 1 order done, 3 units." in output
    assert "1 order late, by 8 s in all: [/red] by 8 s." in output
    assert ["[b]:smile:", "67%", "12", "s", "6", "s"] in map(str.split, output.splitlines())


def test_dates_count_from_the_start_which_is_today_unless_given(cell, files):
    plant = files("id,product,quantity,release\no,p,1,2027-04-05 07:00\n")
    given = json.loads(cell(*plant, "--json", "--policy=fcfs", "--start=2027-04-05 06:00")[1])
    assert given["makespan"] == 3606
    days = {datetime.now().astimezone().date()}
    _, output, errors = cell(*plant, "--json", "--policy=fcfs")
    days.add(datetime.now().astimezone().date())
    assert datetime.fromisoformat(json.loads(output)["start"]).date() in days
    assert "--start" in errors


@pytest.mark.parametrize(
    ("option", "value", "fix"),
    [
        ("--policy", "lookahed", "Did you mean 'lookahead'"),
        ("--duration", "soon", "--duration: 'soon' is not a time"),
        ("--duration", "0", "--duration: '0' is out of range"),
        ("--start", "8h", "--start: '8h' is not a date"),
        ("--start", "03/04/2027", "YYYY-MM-DD"),
        ("--report", "missing/r.html", "--report: missing/r.html cannot be written"),
        ("--report", ".", "--report: . cannot be written"),
        ("--report", "orders.csv", "is an input of this run"),
        ("--orders", "none.csv", "none.csv"),
    ],
)
def test_a_bad_option_is_named_before_the_run(cell, files, monkeypatch, option, value, fix):
    plant = files("id,product,quantity\no,p,1\n")
    monkeypatch.chdir(plant[0].parent)
    monkeypatch.delattr("cell_twin.sim.twin.simulate")
    status, output, errors = cell(*plant, option, value)
    assert (status, output) == (2, "")
    assert fix in errors


def test_an_order_that_nobody_has_the_skill_for_is_refused(cell, files):
    status, _, errors = cell(
        *files("id,product,quantity\no,p,1\n", workers=[{"id": "w", "skills": []}])
    )
    assert status == 2
    assert "orders.csv:2: product: nobody has the skill" in errors


@pytest.mark.parametrize(("flags", "expected"), [((), 2), (("--duration", "1h"), 0)])
def test_a_stuck_plant_is_named_and_still_reported(cell, files, tmp_path, flags, expected):
    shifts = {
        "shifts": [{"id": "s", "start": 0, "end": "9s"}],
        "workers": [{"id": "w", "shifts": ["s"]}],
    }
    plant = files("id,product,quantity\nfirst,p,1\nsecond,p,5\n", **shifts)
    report = tmp_path / "r.html"
    status, output, errors = cell(*plant, "--policy=fcfs", "--json", "--report", report, *flags)
    assert (status, json.loads(output)["output"]) == (expected, 1)
    assert "'second': No shift is left" in errors
    assert "No shift is left" in report.read_text()


def test_a_researchers_policy_installs_and_runs(files, tmp_path):
    pytest.importorskip("hatchling")
    uv = pytest.importorskip("uv").find_uv_bin()
    source = shutil.copytree(EXAMPLES / "own_policy", tmp_path / "source")
    offline = ("--offline", "--no-index", "--no-cache", "--no-build-isolation")
    target = ("--python", sys.executable, "--target", tmp_path / "site")
    subprocess.run([uv, "pip", "install", *offline, *target, source], check=True)
    # By due time the short order would go first, but the long one has less time to spare.
    plant = files("id,product,quantity,due\nshort,p,1,50\nlong,p,10,60\n")
    path = os.pathsep.join([str(tmp_path / "site"), *filter(None, [os.getenv("PYTHONPATH")])])
    command = [sys.executable, "-c", "from cell_bringup.cli import main; main()", "simulate"]
    output = subprocess.check_output(
        [*command, *plant, "--policy", "least-slack", "--json"],
        env=os.environ | {"PYTHONPATH": path},
    )
    run = json.loads(output)
    assert run["policy"] == "least-slack"
    assert [order["worker_end"] for order in run["orders"]] == [64, 60]
