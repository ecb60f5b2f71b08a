"""Whole shifts that must go the same way on the embedded cell, under launch and in Gazebo."""

from harness.live_cell import freeze, parts_in, tally, wait_until


def finish_all_orders(cell, orders, deliveries):
    """Every order is done, boxes are refilled, no part is lost, and no alert is raised."""
    parts = parts_in(cell.wait(lambda state: state["parts"], "the stock"))

    def over(state):
        assert state["alerts"] == []
        return not state["counts"]["open"] and not tally(state, "in_work")

    state = cell.wait(over, "the last order")
    assert state["counts"] == {"open": 0, "done": orders, "cancelled": 0, "failed": 0}
    assert state["deliveries"] >= deliveries
    assert parts_in(state) == parts


def contest_one_dock(cell, meetings=20):
    """Keep emptying two bins of the pump shop's kitting station, until the MAUs have met so often.

    They share its market's dock, its own dock and the one-lane aisle between. A meeting is a MAU
    that begins to wait for lanes while the other is on a trip.
    """
    met = set()

    def enough(state):
        assert state["alerts"] == []
        waiting = {mau["id"] for mau in state["maus"] if mau["state"] == "waiting"}
        if len(state["trips"]) == 2:
            met.update((t["id"], t["done"]) for t in state["trips"] if t["mau"] in waiting)
        for box in state["boxes"][:2] if len(met) < meetings else ():
            if box["quantity"]:
                assert cell.request("/api/boxes/count", {"box": box["id"], "quantity": 0})[0] == 200
        return len(met) >= meetings

    cell.wait(enough, f"{meetings} meetings")
    state = cell.wait(lambda s: not s["trips"] and s["boxes"][0]["quantity"], "the trips to end")
    assert (state["alerts"], tally(state, "carried")) == ([], {})
    assert [box["quantity"] for box in state["boxes"][:2]] == [24, 40]


def set_a_unit_down_unheard(cell):
    """Freeze the supervisor during a pick, and after one more unit the cobot. Return the cobot."""
    cobot, supervisor = cell.node("cobot1"), cell.node("supervisor")
    wait_until(lambda: "Set down unit" in cell.logs, "a unit")
    freeze(supervisor)
    before = cell.logs.count("Set down unit")
    wait_until(lambda: cell.logs.count("Set down unit") > before, "one more unit")
    return freeze(cobot)
