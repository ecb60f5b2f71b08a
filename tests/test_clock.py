"""A live cell on its calendar, and on a clock that has gone wrong."""

import time
from datetime import datetime, timedelta, timezone

from playwright.sync_api import expect

from harness.live_cell import order_in
from harness.pages import button
from harness.plants import small_plant


def test_a_pick_waits_for_the_cobots_shift_and_a_trials_lead_is_put_right(page, start_cell):
    rota = {"id": "rota", "start": 0, "end": "200s", "every": "10h"}
    plant = small_plant(
        timezone="UTC", shifts=[rota], cobots=[{"id": "cobot1", "shifts": ["rota"]}]
    )
    cell = start_cell(plant, "id,product,quantity\nlong,pump-1,5000\n", speed=100)
    due = datetime.now(timezone.utc).replace(microsecond=0) + timedelta(days=2)
    assert (
        cell.submit("dated", due=due.isoformat(), release=(due - timedelta(days=1)).isoformat())
        == 201
    )
    at_rest = {"name": "Arm at rest?", "status": "success"}.items()
    cell.wait(
        lambda state: any(at_rest <= node.items() for node in state["tree"]), "the shift's end"
    )
    picked = cell.logs.count("Set down unit")
    assert cell.let_pass(100)["off_shift"] == ["cobot1"]
    cell.wait_order("long", "picking", picked=picked)
    assert cell.logs.count("Set down unit") == picked
    assert cell.request("/api/orders/long", {"quantity": picked + 1}, "PATCH")[0] == 200
    cell.skip_to(36_000)
    assert cell.wait_order("long", "done")["picked"] == picked + 1
    assert cell.request("/api/clock/sync", {})[0] == 409
    assert not any(alert["kind"] == "clock_wrong" for alert in cell.state()["alerts"])
    history = cell.page("/api/history/export")
    cell.close()

    cell = start_cell(plant, speed=1)
    assert "h ahead of the system's" in cell.wait_alert("clock_wrong")["message"]
    before = cell.state()["time"]
    page.goto(cell.url)
    button(page, "Set the clock").click()
    expect(page.locator("#alerts li")).to_have_count(0)
    asked_at, state = time.time(), cell.state()
    assert asked_at - 60 < state["epoch"] + state["time"] < time.time() + 60
    assert state["time"] >= before
    order = order_in(state, "dated")
    assert (order["state"], round(state["epoch"] + order["due"])) == ("queued", due.timestamp())
    assert cell.page("/api/history/export") == history
