"""Promises, shifts and skills, as the command line and HTTP show them."""

import json

import pytest

from cell_runtime import topics
from harness.live_cell import forecast_in, order_in
from harness.plants import orders_csv, small_plant


def test_an_order_that_will_be_late_says_so_when_it_is_accepted(in_process):
    cell = in_process(small_plant(assembly_time=600), workers="manual")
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
    said = [cell.output.count(f"{name} is forecast to be") for name in ("easy", "tight")]
    assert (said, f"{typed['id']} is forecast to be" in cell.output) == ([0, 1], True)


def test_no_order_is_said_to_be_stuck_while_the_devices_start(in_process):
    cell = in_process(small_plant(), orders_csv(2))
    cell.stop()
    outlooks = cell.record(topics.OUTLOOK)
    cell.start().kill("supervisor")
    cell.kill("scheduler", down_for=0.1)
    cell.wait_order("o1", "done")
    finishes = [forecast.finish for outlook in outlooks for forecast in outlook.forecasts]
    assert finishes
    assert None not in finishes


def test_at_speed_1_warnings_and_reasons_give_the_plants_date_and_time(in_process):
    cell = in_process(small_plant(assembly_time=600, timezone="Europe/Berlin"), speed=1)
    order = {"id": "o1", "product": "pump-1", "quantity": 1, "release": "1h", "due": "61m"}
    assert "2027-01-04 08:10:02" in cell.request("/api/orders", order)[1]["message"]
    assert "2027-01-04 08:00:00" in forecast_in(cell.let_pass(1), "o1")["reason"]


def test_work_goes_by_skills_and_shifts_and_a_new_product_costs_a_changeover(in_process):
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
    cell = in_process(plant, orders, speed=100)
    state = cell.wait(lambda state: state["counts"]["done"] == 3, "three orders")

    pump, *others = (order_in(state, name) for name in "pvs")
    first, second = sorted(others, key=lambda order: order["worker_start"])
    assert [order["worker"] for order in (pump, first, second)] == ["w1", "w2", "w2"]
    assert [order["changeover"] for order in (pump, first, second)] == [0, 0, 90]
    assert (first["worker_start"], first["worker_end"]) == (1800, 1800 + 60)
    assert (second["worker_start"], second["worker_end"]) == (1860, 1860 + 90 + 60)
    learned = {pace["unit_time"] for pace in state["workers"][1]["paces"]}
    assert learned == {60}, "the changeover was learned"
    assert forecast_in(state, "never")["finish"] is None
    assert "shift" in forecast_in(state, "never")["reason"]
    said = ("w2 is off", "w2 is back", "never cannot end", "[3 of 4]")
    assert [cell.output.count(words) for words in said] == [1, 1, 1, 1]
