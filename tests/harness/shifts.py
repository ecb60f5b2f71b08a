"""Whole shifts that must go the same way on the embedded cell, under launch and in Gazebo."""

from harness.live_cell import parts_in, tally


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
