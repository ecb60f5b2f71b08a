"""A cell on its calendar, and on a clock that has gone wrong."""

from datetime import datetime, timedelta, timezone

import pytest
from playwright.sync_api import expect

from harness.live_cell import order_in
from harness.pages import button
from harness.plants import orders_csv, small_plant
from harness.shifts import units_set_down
from in_process.cell import MONDAY_MORNING


def test_a_pick_waits_for_the_cobots_shift(in_process):
    rota = {"id": "rota", "start": 0, "end": "201s", "every": "10h"}
    plant = small_plant(shifts=[rota], cobots=[{"id": "cobot1", "shifts": ["rota"]}])
    cell = in_process(plant, orders_csv(5000), speed=1000)
    at_rest = {"name": "At rest?", "status": "success"}.items()
    cell.wait(lambda state: any(at_rest <= node.items() for node in state["tree"]), "the rest")
    state = cell.let_pass(100)
    # A unit takes 2 s, so the shift ends in the middle of the 101st.
    assert (state["off_shift"], order_in(state, "o1")["picked"]) == (["cobot1"], 100)

    assert cell.request("/api/orders/o1", {"quantity": 101}, "PATCH")[0] == 200
    assert cell.wait_order("o1", "done")["cobot_end"] == 10 * 3600 + 2
    assert units_set_down(cell, "o1") == list(range(1, 102))


def test_the_lead_that_a_trial_has_left_on_the_clock_is_put_right(page, in_process):
    plant = small_plant(timezone="UTC")
    trial = in_process(plant, orders_csv(1), speed=1000)
    due = datetime.fromtimestamp(MONDAY_MORNING, timezone.utc) + timedelta(days=2)
    release = due - timedelta(days=1)
    assert trial.submit("dated", due=due.isoformat(), release=release.isoformat()) == 201
    trial.let_pass(10 * 3600)
    assert trial.submit("last") == 201
    trial.wait_order("last", "done")
    assert trial.request("/api/clock/sync", {})[0] == 409
    assert trial.state()["alerts"] == []
    history = trial.page("/api/history/export")
    trial.stop()

    cell = in_process(plant, speed=1, unix_time=MONDAY_MORNING + trial.clock.wall)
    assert "10.0 h ahead of the system's" in cell.wait_alert("clock_wrong")["message"]
    before = cell.let_pass(5)["time"]
    page.goto(cell.url)
    button(page, "Set the clock").click()
    expect(page.locator("#alerts li")).to_have_count(0)
    state = cell.state()
    assert state["epoch"] + state["time"] == pytest.approx(cell.unix_time, abs=1e-3)
    assert state["time"] == before
    order = order_in(state, "dated")
    assert (order["state"], round(state["epoch"] + order["due"])) == ("queued", due.timestamp())
    assert cell.page("/api/history/export") == history
