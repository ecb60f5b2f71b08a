"""What the state route shows, and when it shows nothing."""

from dataclasses import replace

import pytest

from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import BoxLevel, MauActivity, MauState, Stock

RUNNING = CellStatus(Mode.RUNNING, (), ())
ORDER = {"product": "pump-1", "quantity": 3}


def test_state_has_the_fields_of_the_contract(site):
    box = BoxLevel("bolts1", "bench1", "bolt", 7, 160, 36, None)
    site.cell.feed.update(stock=Stock(1, (box,), (), (), (), 4))
    status, state = site.get("/api/state")
    assert (status, state["time"], state["mode"], state["deliveries"]) == (200, 12.5, "running", 4)
    order = {**ORDER, "id": "A", "state": "queued", "worker": None}
    assert state["orders"][0].items() >= order.items()
    assert state["workers"][0].items() >= {"id": "w1", "order": None}.items()
    assert state["workers"][0]["paces"][0].items() >= {"product": "pump-1", "unit_time": 12}.items()
    assert [(box["id"], box["quantity"]) for box in state["boxes"]] == [("bolts1", 7)]


def test_a_mau_stands_at_home_until_heard_and_is_named_when_unavailable(site):
    def maus():
        return [(m["id"], m["x"], m["y"], m["state"]) for m in site.get("/api/state")[1]["maus"]]

    moving = MauState("mau1", 5.0, 6.5, 0.0, MauActivity.MOVING, "north-west", None, None)
    site.cell.feed.update(maus={"mau1": moving})
    assert maus() == [("mau1", 5.0, 6.5, "moving"), ("mau2", 4.0, 1.4, "idle")]
    site.cell.feed.update(status=replace(RUNNING, unavailable=("mau1",)))
    assert maus()[0] == ("mau1", 5.0, 6.5, "unavailable")


def test_without_a_floor_there_are_no_maus_and_no_boxes(plant, new_site):
    with new_site(plant.model_copy(update={"floor": None})) as site:
        state = site.get("/api/state")[1]
        assert (state["maus"], state["boxes"]) == ([], [])
        assert site.get("/api/plant")[1]["floor"] is None


@pytest.mark.parametrize(
    "news",
    [
        {"book": None},
        {"status": None},
        {"stock": None},
        {"status": replace(RUNNING, mode=Mode.STARTING)},
        {"status": CellStatus(Mode.FAULT, ("scheduler",), ())},
    ],
)
def test_state_is_503_while_the_cell_takes_no_orders(site, news):
    site.cell.feed.update(**news)
    assert site.get("/api/state")[0] == 503


def test_state_is_503_while_nothing_serves_orders(site):
    site.cell.served = False
    assert site.get("/api/state")[0] == 503


def test_until_the_time_is_heard_none_is_shown_and_no_due_time_counts_from_it(site):
    site.cell.now = 0.0
    assert site.get("/api/state")[0] == 503
    assert b"time_seconds" not in site.open("GET", "/metrics").read()
    assert site.post("/api/orders/import", b"id,product,quantity\nB,pump-1,1\n")[0] == 503
    assert site.cell.commands == []
