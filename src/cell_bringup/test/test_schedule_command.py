"""`cell plan schedule`, and `cell simulate` on routings."""

import json

import pytest

from cell_bringup import cli

SHOP = """
version: 1
machines: [{id: saw}, {id: drill}]
products:
  - {id: a, routing: [{id: cut, by: saw, time: 9}, {id: bore, by: drill, time: 2}]}
  - {id: b, routing: [{id: cut, by: saw, time: 2}, {id: bore, by: drill, time: 9}]}
simulation:
  machines: [{id: saw, mtbf: 1, mttr: 100}]
"""
ORDERS = "id,product,quantity\nA,a,1\nB,b,1\n"

LAMPS = """
version: 1
products:
  - {id: lamp, cobot_time: 5, assembly_time: 20, kit_parts: {shade: 1}, bench_parts: {screw: 3}}
cobots: [{id: cobot1}]
workers: [{id: w1}]
floor:
  size: [11, 7]
  stations:
    - {id: kitting, cobot: cobot1, at: [7, 3], dock: [5.6, 3]}
    - {id: bench1, worker: w1, at: [7, 4.05], dock: [7, 5.2]}
  markets:
    - {id: store, at: [0.9, 3], dock: [2.1, 3], stock: {shade: 8, screw: 9000}}
  boxes:
    - {id: shades, part: shade, station: kitting, market: store, capacity: 12, threshold: 3}
    - {id: screws, part: screw, station: bench1, market: store, capacity: 45, threshold: 9}
  maus:
    - {id: mau1, home: [4, 1.2]}
  junctions: {crossing: [4, 3], corner: [4, 6.2], top: [7, 6.2]}
  lanes:
    - [store, crossing, kitting]
    - [mau1, crossing, corner, top, bench1]
"""
TOO_MANY_LAMPS = (
    "id,product,quantity,release,due,priority\nfiller,lamp,15,,,0\nrush,lamp,10,1m,20m,5\n"
)


@pytest.fixture
def cell(monkeypatch, capsys, tmp_path):
    def run(command, plant, orders, *options):
        (tmp_path / "plant.yaml").write_text(plant)
        (tmp_path / "orders.csv").write_text(orders)
        files = (tmp_path / "plant.yaml", "--orders", tmp_path / "orders.csv")
        monkeypatch.setattr("sys.argv", ["cell", *command.split(), *map(str, (*files, *options))])
        monkeypatch.setattr("signal.signal", lambda *_: None)
        with pytest.raises(SystemExit) as end:
            cli.main()
        return end.value.code or 0, *capsys.readouterr()

    return run


def test_a_schedule_has_the_standard_times_and_johnsons_order(cell):
    status, out, _ = cell("plan schedule", SHOP, ORDERS, "--time-limit", 0.05, "--json")
    plan = json.loads(out)
    assert (status, plan["makespan"], plan["lateness"]) == (0, 13, 0)
    rows = {(row["order"], *row["by"], row["start"], row["end"]) for row in plan["operations"]}
    assert rows == {
        ("B", "saw", 0, 2),
        ("A", "saw", 2, 11),
        ("B", "drill", 2, 11),
        ("A", "drill", 11, 13),
    }


def test_a_schedule_is_a_table_and_a_gantt_chart(cell, tmp_path):
    report = tmp_path / "plan.html"
    status, out, _ = cell("plan schedule", SHOP, ORDERS, "--time-limit", 0.05, "--report", report)
    assert status == 0
    assert out.split("\n")[1].split() == ["B", "cut", "saw", "1", "1", "0:00:00", "0:00:02"]
    assert "Makespan 13 s" in out
    assert "Gantt chart" in report.read_text()


def test_a_schedule_takes_the_parts_for_granted(cell):
    status, out, _ = cell("plan schedule", LAMPS, TOO_MANY_LAMPS, "--time-limit", 0, "--json")
    assert (status, sum(row["units"] for row in json.loads(out)["operations"])) == (0, 2 * 25)


@pytest.mark.parametrize("limit", ["-1", "inf", "nan"])
def test_a_time_limit_out_of_range_is_refused(cell, limit):
    status, _, err = cell("plan schedule", SHOP, ORDERS, "--time-limit", limit)
    assert status == 2
    assert "--time-limit" in err


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "johnson"])
def test_scarce_parts_go_to_the_urgent_order_and_the_other_is_named(cell, policy):
    status, out, err = cell("simulate", LAMPS, TOO_MANY_LAMPS, "--policy", policy, "--json")
    states = {order["id"]: order["state"] for order in json.loads(out)["orders"]}
    assert (status, states) == (2, {"filler": "queued", "rush": "done"})
    assert "'filler': There is too little shade" in err


def test_a_comparison_leaves_out_a_policy_that_takes_no_routings(cell):
    status, out, err = cell("simulate", SHOP, ORDERS, "--compare", "--json")
    assert status == 0
    assert {"lookahead", "fcfs", "edd"} == {run["policy"] for run in json.loads(out)["compare"]}
    assert "johnson is left out" in err
