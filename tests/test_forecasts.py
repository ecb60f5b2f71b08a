"""Promises, shifts and skills on the live cell, as the command line and HTTP show them."""

import json

import pytest

from harness.live_cell import forecast_in, order_in, wait_until
from harness.plants import small_plant


def test_an_order_that_will_be_late_says_so_when_it_is_accepted(start_cell):
    cell = start_cell(small_plant(assembly_time=600), workers="manual", speed=1)
    order = {"product": "pump-1", "quantity": 1}
    status, answer = cell.request("/api/orders", {"id": "easy", "due": "2h", **order})
    assert (status, answer["late"], "late" in answer["message"]) == (201, False, False)
    status, answer = cell.request("/api/orders", {"id": "tight", "due": "1m", **order})
    assert (status, answer["late"], "late" in answer["message"]) == (201, True, True)
    typed = json.loads(cell.command("order", "submit", "pump-1", 1, "--due", 60, "--json").stdout)
    assert (typed["accepted"], typed["late"], "late" in typed["message"]) == (True, True, True)

    listed = json.loads(cell.command("order", "list", "--json").stdout)
    easy, tight, _ = (order["forecast"] for order in listed["orders"])
    assert listed["time"] < tight["earliest"] < tight["finish"] < tight["latest"]
    assert (easy["lateness"], tight["lateness"]) == (0, pytest.approx(tight["finish"] - 60))
    assert "w1" in tight["reason"]
    wait_until(lambda: f"{typed['id']} is forecast to be" in cell.output, "the terminal")
    assert [cell.output.count(f"{name} is forecast to be") for name in ("easy", "tight")] == [0, 1]


@pytest.mark.slow
def test_work_goes_by_skills_and_shifts_and_a_new_product_costs_a_changeover(start_cell):
    times = {"cobot_time": 2, "assembly_time": 60, "changeover_time": 90}
    plant = small_plant() | {
        "products": [{"id": name, **times} for name in ("pump-1", "valve", "seal")],
        "workers": [
            {"id": "w1", "skills": ["pump-1"], "shifts": ["early"]},
            {"id": "w2", "skills": ["valve", "seal"], "shifts": ["late"]},
        ],
        "shifts": [
            {"id": "early", "start": 0, "end": "1h"},
            {"id": "late", "start": "30m", "end": "2h"},
        ],
    }
    orders = "id,product,quantity,release\nv,valve,1,\ns,seal,1,\np,pump-1,1,\nnever,pump-1,1,90m\n"
    cell = start_cell(plant, orders)
    cell.wait_order("p", "done")
    wait_until(lambda: "w2 is off" in cell.output, "the terminal")
    cell.skip_to(1800)
    state = cell.wait(lambda state: state["counts"]["done"] == 3, "three orders")

    pump, *others = (order_in(state, name) for name in "pvs")
    first, second = sorted(others, key=lambda order: order["worker_start"])
    assert [order["worker"] for order in (pump, first, second)] == ["w1", "w2", "w2"]
    assert first["worker_start"] >= 1800
    assert [order["changeover"] for order in (pump, first, second)] == [0, 0, 90]
    took = [order["worker_end"] - order["worker_start"] for order in (first, second)]
    assert took[1] > 90 + 59
    learned = max(pace["unit_time"] for pace in state["workers"][1]["paces"])
    assert learned < 1.1 * max(took[0], took[1] - 90), "the changeover was learned"
    assert forecast_in(state, "never")["finish"] is None
    assert "shift" in forecast_in(state, "never")["reason"]
    wait_until(lambda: "[3 of 4]" in cell.output, "the terminal")
    said = [cell.output.count(words) for words in ("w2 is off", "w2 is back", "never cannot end")]
    assert said == [1, 1, 1]
