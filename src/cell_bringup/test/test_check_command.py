import re
from html import unescape
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_model.errors import InputError

EXAMPLES = Path(__file__).parents[3] / "examples"
VALVES = EXAMPLES / "valve_shop/plant.yaml"
TWO_SHIFTS = """\
version: 1
products: [{id: V10, cobot_time: 30, assembly_time: 240}]
cobots: [{id: c1}]
workers: [{id: w1, shifts: [early]}, {id: w2, shifts: [late]}]
shifts:
  - {id: early, start: "06:00", end: "14:00"}
  - {id: late, start: "14:00", end: "22:00"}
"""


def check(*words):
    result = CliRunner().invoke(app, ["check", *map(str, words)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def written(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    "orders",
    [
        "valve_shop/orders.csv",
        "valve_shop/short-orders.csv",
        "machining_cell/orders.csv",
        "welding_cell/orders.csv",
    ],
)
def test_the_routed_examples_are_sound_and_get_no_note(orders):
    orders = EXAMPLES / orders
    printed = check(orders.with_name("plant.yaml"), "--orders", orders)
    assert [" is sound: " in line for line in printed.splitlines()] == [True, True]


def test_a_products_largest_order_is_noted_once_if_it_outlasts_a_shift(tmp_path):
    plant = written(tmp_path / "plant.yaml", TWO_SHIFTS)
    orders = written(tmp_path / "orders.csv", "id,product,quantity\nA,V10,150\nB,V10,200\n")
    (note,) = re.findall(r"Note: .*", check(plant, "--orders", orders))
    assert "orders.csv:3: order 'B' takes 15.0 h as one batch" in note
    plant.write_text(TWO_SHIFTS.replace("240}", "240, transfer_batch: 20}"))
    assert "Note" not in check(plant, "--orders", orders)


def test_workers_who_share_a_bench_in_one_shift_are_noted(tmp_path):
    text = VALVES.read_text().replace("{id: dara, shifts: [late]}", "{id: dara, shifts: [early]}")
    printed = check(written(tmp_path / "plant.yaml", text))
    assert re.search(r"plant\.yaml:\d+: .*'ana' and 'dara' are at 'bench1' at the same", printed)


def test_an_order_of_more_tasks_than_the_limit_is_refused_with_its_row(tmp_path):
    # The shaft has two operations, and batches of one.
    plant = EXAMPLES / "machining_cell/plant.yaml"
    orders = written(tmp_path / "orders.csv", "id,product,quantity\nA,shaft,5000\nB,shaft,5001\n")
    with pytest.raises(InputError, match=r"orders\.csv:3: .*10,000 tasks") as caught:
        check(plant, "--orders", orders)
    assert "orders.csv:2" not in str(caught.value)


def test_the_report_shows_machines_modes_and_who_can_work(tmp_path):
    text = VALVES.read_text().replace("id: wire-coil", 'id: "<b>coil"')
    text = text.replace("wire-coil", '"<b>coil"')
    check(written(tmp_path / "plant.yaml", text), "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert ("<b>" in page, page.count('class="routing"')) == (False, 10)
    rows = [
        [unescape(re.sub(r"<.*?>", "", cell)) for cell in re.findall(r"<td>(.*?)</td>", row)]
        for row in re.findall(r"<tr>(.*?)</tr>", page)
    ]
    assert ["tester", "always", "its own node", "test, set-pressure"] in rows
    starts = [row[:4] for row in rows]
    assert ["<b>coil", "", "worker: 50 s", "ana, chen, dara, emil"] in starts
    # Chen has the skill, but the arm does not reach that bench.
    assert ["fasten", "assemble", "worker + cobot: 8 s", "cobot1, ana, ben, dara, emil"] in starts
