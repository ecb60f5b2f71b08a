import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_model.errors import InputError

EXAMPLES = Path(__file__).parents[3] / "examples"
FRAMES, THREE = EXAMPLES / "welding" / "frames.csv", EXAMPLES / "welding" / "three_jobs.json"
PART = EXAMPLES / "machining" / "example-09.json"


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).stdout


def document(*words):
    return json.loads(run(*words, "--json"))


@pytest.mark.parametrize("method", ["best", "sequential", "parallel", "milp"])
def test_a_welding_plan_is_printed_by_job_index(method):
    plan = document("plan", "welding", THREE, "--method", method)
    # City and road share a machine, 210 + 260 + 70 + 75, and cargo has the other, 480.
    assert (plan["cycle_time"], plan["optimal"]) == (1095, True)
    assert (plan["order"], plan["assignment"]) == ([0, 1, 2], [0, 0, 1])


def test_names_stay_text_in_the_table_and_the_report(tmp_path):
    name = "<script>[/b]"
    (tmp_path / "cell.csv").write_text(FRAMES.read_text().replace("tandem", name))
    table = run("plan", "welding", tmp_path / "cell.csv", "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert any(line.startswith(name) for line in table.splitlines())
    assert "&lt;script&gt;[/b]" in page
    assert "<script" not in page


def test_the_front_is_printed_and_drawn_with_its_knee(tmp_path):
    front = document("plan", "machining", PART, "--report", tmp_path / "report.html")
    assert list(front["front"][0]) == ["cycle_time", "cost", "availability", "machine", "speed"]
    assert f"knee: point {front['knee']}" in (tmp_path / "report.html").read_text()
    assert f"{front['knee']} (knee)" in run("plan", "machining", PART)
    (shortest,) = document("plan", "machining", PART, "--no-breakdowns")["front"]
    assert (shortest["cycle_time"], shortest["availability"]) == (69, 1)


def test_a_saved_welding_plan_is_played(tmp_path):
    plan = document("plan", "welding", FRAMES, "--reorder")
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    played = document("simulate", FRAMES, "--plan", tmp_path / "plan.json", "--duration", "2d")
    assert played["cycles"] == 2 * 86400 // plan["cycle_time"]
    assert played["cycle_time"]["mean"] == played["cycle_time"]["planned"] == plan["cycle_time"]


def test_a_point_of_a_saved_front_is_played_and_a_seed_repeats_it(tmp_path):
    front = document("plan", "machining", PART, "--method", "mopso")
    (tmp_path / "plan.json").write_text(json.dumps(front))
    words = ("simulate", PART, "--plan", tmp_path / "plan.json", "--point", 3, "--cycles", 200)
    played = document(*words, "--report", tmp_path / "report.html")
    assert played["cycle_time"]["planned"] == pytest.approx(front["front"][3]["cycle_time"])
    assert played == document(*words) != document(*words, "--seed", 1)
    assert "Cycle times" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((PART, "--maus", 2), "--maus: does not apply to the file of a machining cell"),
        ((PART, "--point", 100), "Give 0 to 99"),
        ((PART, "--cycles", 10**12), "out of range"),
        ((PART, "--plan", THREE), "has no front"),
        ((FRAMES, "--plan", PART), "order: does not fit this cell"),
        ((FRAMES, "--variation", -1), "--variation: -1 is out of range"),
        ((EXAMPLES / "pump_cell" / "plant.yaml", "--cycles", 50), "does not apply"),
    ],
)
def test_options_that_do_not_fit_the_file_are_refused(words, message):
    with pytest.raises(InputError, match=message):
        run("simulate", *words)


def test_an_availability_out_of_reach_names_the_file_and_the_most_there_is(tmp_path):
    (tmp_path / "cell.json").write_text('{"operations": [10, 8, 7], "least_availability": 0.99}')
    with pytest.raises(InputError, match=r"cell.json: least_availability: 0.99 .* exceeds 0.969"):
        run("plan", "machining", tmp_path / "cell.json")


def test_a_cell_with_too_many_shocks_to_play_is_told_to_have_fewer(tmp_path):
    file = tmp_path / "cell.json"
    file.write_text('{"operations": [1000], "shocks": 1000000, "least_availability": 0}')
    with pytest.raises(InputError, match=r"shocks: .* too many to play\. Write fewer"):
        run("simulate", file)
