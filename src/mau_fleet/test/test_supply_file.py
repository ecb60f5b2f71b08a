"""The supply file, and the command that reads it."""

import json
from pathlib import Path

import pytest

from cell_model.errors import InputError
from mau_fleet.planning.supply_file import read_supply

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "examples" / "supply" / "three_boxes.json"
ONE_BOX = """\
{"places": ["depot", "m1", "s1"], "distance": [[0, 5, 9], [5, 0, 7], [9, 7, 0]],
 "handling_time": 21,
 "maus": [{"id": "mau1", "at": "depot", "speed": 1.0, "shelves": [[{"A": 2}, {"D": 1}]]}],
 "boxes": [{"id": "b1", "type": "A", "market": "m1", "station": "s1"}],
 "weights": {"time": 0.5, "distance": 0.5}}
"""
BOX = '{"id": "b1", "type": "A", "market": "m1", "station": "s1"}'


@pytest.fixture
def write(tmp_path):
    def write(*changes, encoding="utf-8"):
        text = ONE_BOX
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        path = tmp_path / "supply.json"
        path.write_text(text, encoding=encoding)
        return path

    return write


def plan(*arguments):
    # This package does not depend on the command's, so colcon may test it without that.
    app = pytest.importorskip("cell_bringup.commands.offline.plan").app
    from typer.testing import CliRunner

    result = CliRunner().invoke(app, ["supply", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def refusal(path):
    with pytest.raises(InputError) as error:
        read_supply(path)
    lines = str(error.value).splitlines()
    assert all(line.startswith(str(path)) and line.isprintable() for line in lines)
    return lines


@pytest.mark.parametrize("method", ["best", "sampling"])
def test_one_box_takes_the_seven_tasks(write, method):
    result = json.loads(plan(write(), "--json", "--method", method))
    assert (result["time"], result["distance"]) == (19 + 4 * 21, 5 + 7 + 7)
    assert result["optimal"] == (method == "best")
    assert [(step["action"], step["place"], step["box"]) for step in result["trips"]["mau1"]] == [
        ("move", "m1", "b1"),
        ("load_full", "m1", "b1"),
        ("move", "s1", "b1"),
        ("load_empty", "s1", "b1"),
        ("unload_full", "s1", "b1"),
        ("move", "m1", "b1"),
        ("unload_empty", "m1", "b1"),
    ]


@pytest.mark.parametrize("method", ["best", "sampling"])
def test_no_boxes_are_an_empty_plan(write, method):
    path = write((BOX, ""))
    result = json.loads(plan(path, "--json", "--method", method))
    assert result == {"time": 0, "distance": 0, "cost": 0, "optimal": True, "trips": {"mau1": []}}
    assert plan(path) == "The file has no boxes.\n"


def test_the_docs_show_what_the_example_prints():
    assert plan(EXAMPLE) in (ROOT / "docs" / "supply-planner.md").read_text()


def test_ids_stay_text_in_the_table(write):
    assert "[bold]b1[/] :smile:" in plan(write(('"b1"', '"[bold]b1[/] :smile:"')))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "samplign"], "Did you mean 'sampling'"),
        (["--effort", "nan"], "--effort: nan is out of range"),
        (["--effort", "-1"], "Give 0 to 100"),
        (["--sampling-rate", "10000", "--max-alternatives", "100000"], "would take too long"),
    ],
)
def test_a_bad_option_is_refused(write, arguments, message):
    boxes = ", ".join(BOX.replace("b1", f"b{index}") for index in range(6))
    with pytest.raises(InputError, match=message):
        plan(write((BOX, boxes)), *arguments)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(write, encoding):
    assert read_supply(write(("b1", "Größe"), encoding=encoding)).boxes[0].id == "Größe"


def test_weights_are_optional_and_a_number_can_be_an_id(write):
    supply = read_supply(
        write((',\n "weights": {"time": 0.5, "distance": 0.5}', ""), ('"b1"', "7"))
    )
    assert (supply.weights.time, supply.weights.distance, supply.boxes[0].id) == (0.5, 0.5, "7")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (ONE_BOX, " ", "is empty"),
        (ONE_BOX, "[]", "is not a supply file"),
        ("21,", "21", ":3: is not JSON at column 2"),
        ("21", "[" * 30 + "]" * 30, "is nested too deeply"),
        ("21", "[" * 100_000, "is nested too deeply"),
        ("21", "9" * 5000, "handling_time: '999"),
        ("21", "null", "handling_time: is null"),
        ("21", '21, "handling_time": 2', "handling_time: is repeated"),
        (' "handling_time": 21,', "", "'handling_time' is missing"),
        ('"weights"', '"weigths"', "weigths: unknown key. Did you mean 'weights'?"),
        ('"speed"', r'"\u001b[2J": 1, "speed"', r"maus[0]['\x1b[2J']: unknown key"),
        ('"speed"', r'"\ud800": 1, "speed"', "maus[0]"),
        ("[5, 0, 7]", "[5, 0]", "distance[1]: has 2 entries. Give it 3"),
        ("[5, 0, 7], ", "", "distance: has 2 rows. Give it 3"),
        ("[5, 0, 7]", "[5, 0, -7]", "distance[1][2]: '-7' is too small"),
        ("[5, 0, 7]", "[5, 0, NaN]", "distance[1][2]: 'nan' is not a number"),
        ("[5, 0, 7]", "[5, 0, 1e999]", "distance[1][2]: 'inf' is not a number"),
        ("1.0", "0", "maus[0].speed: '0' is too small"),
        ("1.0", "true", "maus[0].speed: 'true' is not a number"),
        (
            '"at": "depot"',
            '"at": "Depot"',
            "maus[0].at: 'Depot' is no place. Did you mean 'depot'?",
        ),
        ('"station": "s1"', '"station": "x"', "boxes[0].station: 'x' is no place"),
        ('"type": "A"', '"type": "C"', "boxes[0].type: box 'b1' fits no shelf"),
        ('{"D": 1}', '{"D": 0}', "maus[0].shelves[0][1].D: '0' is too small"),
        ('[[{"A": 2}, {"D": 1}]]', "[]", "maus[0].shelves: the list is too short"),
        ('[{"A": 2}, {"D": 1}]', ", ".join(['[{"A": 1}]'] * 9), "Keep to 8 entries"),
        ('"b1"', r'"b\n1"', "boxes[0].id: 'b\\n1' holds a control character"),
        (BOX, f"{BOX}, {BOX}", "boxes[1].id: 'b1' is used twice"),
        (BOX, ", ".join(BOX.replace("b1", f"b{i}") for i in range(1001)), "Keep to 1000 entries"),
        ('0.5, "distance": 0.5', '0, "distance": 0', "weights: both weights are 0"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_field(write, old, new, message):
    (line,) = refusal(write((old, new)))
    assert message in line


def test_all_faults_are_reported_at_once(write):
    path = write(("1.0", "0"), ('"type": "A"', '"type": "C"'), ('"m1"', '"depot"'))
    fields = [line.split(": ")[1] for line in refusal(path)]
    assert fields == ["maus[0].speed", "places[1]", "boxes[0].market", "boxes[0].type"]
