"""Whole shifts that must go the same way however the cell is run."""

import re

from sensor_msgs.msg import JointState

from cell_interfaces.msg import OrderBook
from harness.live_cell import box_in, order_in, parts_in, tally, wait_until
from harness.plants import orders_csv, pump_plant

FIVE_ORDERS = orders_csv(2, 2, 4, 4, 4)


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


def wait_for_orders(cell, count):
    """Return the state once simulated workers have done so many orders."""
    return cell.wait(lambda state: state["counts"]["done"] >= count, f"{count} orders")


def press_done_until(cell, count):
    """Return the state once so many orders are done. No more can be, however late this runs."""
    done = cell.state()["counts"]["done"]
    while done < count:
        state = cell.wait(lambda state: any(w["order"] for w in state["workers"]), "a kit")
        worker = next(worker for worker in state["workers"] if worker["order"])
        cell.wait(lambda _, w=worker: cell.done(w["id"], w["order"]) == 200, "Done to be taken")
        done = wait_for_orders(cell, done + 1)["counts"]["done"]
    return cell.state()


def kill_after_two_of_five_orders(cell, victims, finish):
    """Each of `FIVE_ORDERS` is done once and no part is lost. Return the states before and after.

    `finish` is `wait_for_orders` or `press_done_until`.
    """
    parts = parts_in(cell.wait(lambda state: state["parts"], "the stock"))
    before = finish(cell, 2)
    assert before["counts"]["open"] == 3
    for victim in victims:
        cell.node(victim).kill()

    finish(cell, 5)
    used = {"small-casing": 16, "impeller": 16, "bolt": 64}
    after = cell.wait(lambda state: used.items() <= tally(state, "used").items(), "the booking")
    assert after["counts"] == {"open": 0, "done": 5, "cancelled": 0, "failed": 0}
    assert sum(worker["finished"] for worker in after["workers"]) == 5
    for order in before["orders"]:
        assert order["state"] != "done" or order_in(after, order["id"]) == order
    assert (parts_in(after), tally(after, "in_work")) == (parts, {})
    return before, after


def units_set_down(cell, order_id):
    """The number of each unit of an order that the cobot has logged."""
    return [int(n) for n in re.findall(rf"Set down unit (\d+) of order {order_id}\b", cell.logs)]


def set_a_unit_down_unheard(cell):
    """Freeze the supervisor during a pick, and after one more unit the cobot. Return the cobot."""
    cell.wait(lambda _: "Set down unit" in cell.logs, "a unit")
    cell.freeze("supervisor")
    before = cell.logs.count("Set down unit")
    cell.wait(lambda _: cell.logs.count("Set down unit") > before, "one more unit")
    return cell.freeze("cobot1")


def begin_a_long_pick(cell, order_id):
    """Return once the first of 300 units is picked, which leaves a test time to interfere."""
    assert cell.submit(order_id, 300) == 201
    cell.wait(lambda state: (order_in(state, order_id) or {}).get("picked"), "the first unit")


def kill_the_cobot_in_mid_goal(cell):
    """The cobot dies with the only other node that knew its count, and picks no unit twice."""
    begin_a_long_pick(cell, "long")
    cobot = set_a_unit_down_unheard(cell)
    unheard = units_set_down(cell, "long")[-1]
    cell.node("supervisor").kill()
    cobot.kill()

    cell.wait(lambda state: order_in(state, "long")["picked"] > unheard + 1, "the pick to go on")
    assert cell.cancel("long") == 200
    picked = cell.wait_order("long", "cancelled")["picked"]
    units = units_set_down(cell, "long")
    assert (units, units[-1]) == (sorted(set(units)), picked)
    cell.wait(lambda state: not state["alerts"], "the alerts to go")


def cancel_in_mid_pick(cell, probe):
    """An order is `cancelling` first, and `joint_states` stand still once it is `cancelled`."""
    books = probe.record(OrderBook, "/cell/order_changes", latched=True)
    joints = probe.record(JointState, "/cell/cobot1/joint_states")
    begin_a_long_pick(cell, "unwanted")
    wait_until(lambda: any(any(joint.velocity) for joint in joints), "the arm to move")
    assert cell.cancel("unwanted") == 200
    cell.wait_order("unwanted", "cancelled")
    cancelled_by = cell.let_pass(1)["time"]

    def since_then():
        later = [joint for joint in joints if joint.header.stamp.sec > cancelled_by]
        return later if len(later) >= 3 else None

    later = wait_until(since_then, "more joint states")
    assert len({tuple(joint.position) for joint in later}) == 1, "the arm moved"
    assert not any(any(joint.velocity) for joint in later)
    wait_until(lambda: states_seen(books, "unwanted")[-1] == "cancelled", "the book to show it")
    assert states_seen(books, "unwanted")[-3:] == ["picking", "cancelling", "cancelled"]


def interrupt_in_mid_delivery(start_cell):
    """Ctrl-C leaves no process, and the next run delivers the box. Return that run."""
    cell = start_cell(pump_plant(), orders_csv(1, 1), workers="manual", speed=10)

    def is_loaded(state):
        # On a busy machine, a whole trip can pass between two looks.
        if state["boxes"] and not state["trips"]:
            cell.request("/api/boxes/count", {"box": "impellers", "quantity": 2})
        return tally(state, "carried").get("impeller") == 40

    before = cell.wait(is_loaded, "a loaded MAU")
    assert cell.interrupt() == 0
    assert cell.children() == []
    assert "Traceback" not in cell.logs

    again = start_cell(pump_plant(), orders_csv(1, 1), workers="manual", port=cell.port)
    assert again.state()["time"] >= before["time"]
    press_done_until(again, 2)
    after = again.wait(
        lambda state: state["boxes"] and box_in(state, "impellers")["quantity"] > 30, "the box"
    )
    assert after["counts"] == {"open": 0, "done": 2, "cancelled": 0, "failed": 0}
    assert parts_in(after) == parts_in(before)
    assert "ALERT" not in again.output
    return again


def states_seen(books, order_id):
    """The states of an order in a series of order books, each once."""
    states = [order.state for book in books for order in book.orders if order.id == order_id]
    return list(dict.fromkeys(states))
