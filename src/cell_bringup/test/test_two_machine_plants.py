"""The machining and welding cells as plants, against their offline planners and the manual."""

import json
from pathlib import Path

from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_scheduler.machining import plan_machining, read_machining
from cell_scheduler.welding import plan_welding, read_welding

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"


def makespan(tmp_path, example, orders, policy):
    path = tmp_path / "orders.csv"
    rows = (f"o{index},{product},{units}\n" for index, (product, units) in enumerate(orders))
    path.write_text("id,product,quantity\n" + "".join(rows))
    plant = EXAMPLES / example / "plant.yaml"
    words = ["simulate", str(plant), "--orders", str(path), "--policy", policy, "--json"]
    return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)["makespan"]


def figure(page, row):
    """Return the seconds in the row of a page's table that starts with these words."""
    lines = (ROOT / "docs" / page).read_text("utf-8").splitlines()
    (line,) = (one for one in lines if one.startswith(f"| {row}"))
    return float(line.split("|")[-2].replace(",", ""))


def test_the_machining_cell_runs_in_the_offline_planners_cycle(tmp_path):
    part = read_machining(EXAMPLES / "machining/example-01.json")
    planned = plan_machining(part, breakdowns=False).front[0].cycle_time
    assert planned == figure("machining.md", "the offline planner") == 29
    for policy in ("fcfs", "lookahead"):
        few, more = (makespan(tmp_path, "machining_cell", [("shaft", n)], policy) for n in (2, 12))
        assert (
            (more - few) / 10 == figure("machining.md", f"the plant, under `{policy}`") == planned
        )


def test_the_welding_cell_runs_in_the_offline_planners_cycle(tmp_path):
    frames = read_welding(EXAMPLES / "welding/frames.csv")
    lap = [(frame, 1) for frame in frames.jobs]
    two, three = (makespan(tmp_path, "welding_cell", lap * laps, "fcfs") for laps in (2, 3))
    planned = plan_welding(frames).cycle_time
    assert planned == figure("welding.md", "the offline planner, in the file's order")
    assert three - two == figure("welding.md", "the plant, under `fcfs`") == planned
    reordered = plan_welding(frames, reorder=True).cycle_time
    assert reordered == figure("welding.md", "the offline planner, with `--reorder`")
