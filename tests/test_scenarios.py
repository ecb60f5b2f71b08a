"""Situations that a cell meets on a real floor, on the nodes' logic in one process."""

import pytest

from cell_runtime import topics
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate
from harness import shifts
from harness.live_cell import forecast_in, order_in, parts_in, tally
from harness.plants import PUMP_ORDERS, PUMP_PARTS, orders_csv, pump_plant, small_plant
from harness.shifts import states_seen, units_set_down


def first_worker(assembly_time, **more):
    """A `simulation:` section with the truth about w1."""
    return {"workers": [{"id": "w1", "assembly_time": {"pump-1": assembly_time}, **more}]}


def paces_in(state):
    return [worker["paces"][0]["unit_time"] for worker in state["workers"]]


def fail_picks(cell, count):
    cell.node("cobot1").logic.grasps.forced_failures = count


def test_the_pump_shop_finishes_its_orders_without_an_alert(in_process):
    shifts.finish_all_orders(in_process(orders=PUMP_ORDERS), orders=8, deliveries=2)


@pytest.mark.parametrize("victim", ["scheduler", "fleet", "supervisor"])
def test_a_node_killed_after_two_of_five_orders_loses_nothing(in_process, victim):
    # In order of arrival, each worker has done one order before the kill.
    cell = in_process(orders=shifts.FIVE_ORDERS, policy="fcfs")
    books = cell.record(topics.ORDERS)
    _, after = shifts.kill_after_two_of_five_orders(cell, [victim], shifts.wait_for_orders)
    assert cell.node(victim).run == f"{victim}-2"
    assert parts_in(after) == PUMP_PARTS

    with_two_done = {tuple(w.paces for w in book.workers) for book in books if book.done == 2}
    assert len(with_two_done) == 1, "the paces changed without an order being done"
    # The standard is 12 s; the workers really take about 9 s and 15 s.
    assert paces_in(after) == pytest.approx([9, 15], rel=0.1)


def test_a_rush_order_is_picked_next_and_disturbs_nothing(in_process):
    # The plan would take the rush order last, as it alone has no due time.
    orders = "id,product,quantity,due\n" + "".join(f"o{n},pump-1,20,{n}m\n" for n in (1, 2, 3))
    cell = in_process(small_plant(), orders)
    (under_way,) = (o for o in cell.let_pass(5)["orders"] if o["state"] == "picking")
    assert cell.submit("rush", 30, priority=5) == 201

    assert cell.wait_order("rush", "picking")["cobot_start"] == 20 * 2
    state = cell.state()
    picked = order_in(state, under_way["id"])
    assert (picked["picked"], picked["cobot_start"], picked["cobot_end"]) == (20, 0, 20 * 2)
    assert [order["state"] for order in state["orders"]].count("queued") == 2


def test_an_order_is_picked_at_its_release_and_not_before(in_process):
    orders = "id,product,quantity,release\nlater,pump-1,1,1m\nnow,pump-1,1,\n"
    state = in_process(small_plant(), orders).wait_all_ended()
    assert [order_in(state, name)["cobot_start"] for name in ("now", "later")] == [0, 60]


def test_cancelling_in_every_state_accounts_for_every_part(in_process):
    plant = pump_plant()
    plant["workers"].pop()
    plant["simulation"]["workers"].pop()
    plant["floor"]["stations"].pop()
    plant["floor"]["boxes"].pop()
    plant["floor"]["junctions"]["bench2"] = [9.5, 2.8]
    cell = in_process(plant, orders_csv(1, 2, 9, 1), workers="manual", policy="fcfs")
    books = cell.record(topics.ORDERS)
    picker = cell.node("cobot1").logic.picker
    parts = parts_in(cell.state())
    # A unit takes 6 s, so the arm is halfway through the second of o3.
    states = [order["state"] for order in cell.let_pass(6 * (1 + 2 + 1.5))["orders"]]
    assert states == ["assembling", "buffered", "picking", "queued"]

    for order_id in ("o4", "o3", "o2", "o1"):
        assert cell.cancel(order_id) == 200

    def is_cancelled(state):
        assert order_in(state, "o3")["state"] == ("cancelled" if picker.idle else "cancelling")
        return picker.idle

    assert not picker.idle
    cell.wait(is_cancelled, "the arm to come to rest")
    assert states_seen(books, "o3")[-3:] == ["picking", "cancelling", "cancelled"]
    at_rest = tuple(picker.arm.state.positions)
    state = cell.let_pass(15)
    assert (picker.idle, tuple(picker.arm.state.positions)) == (True, at_rest)

    assert [order["state"] for order in state["orders"]] == ["cancelled"] * 4
    assert [order["picked"] for order in state["orders"]] == [1, 2, 1, 0]
    assert tally(state, "set_aside") == {"small-casing": 4, "impeller": 4, "bolt": 4}
    assert not tally(state, "in_work")
    assert parts_in(state) == parts
    assert (cell.cancel("o3"), cell.cancel("nobody's"), cell.done("w1", "o1")) == (200, 404, 409)


def test_a_bad_order_is_refused_with_the_reason_and_leaves_nothing(in_process):
    cell = in_process(small_plant(), orders_csv(1))
    for order, status, reason in [
        ({"id": "a", "product": "pump-9", "quantity": 1}, 422, "pump-1"),
        ({"id": "a", "product": "pump-1", "quantity": 0}, 422, "quantity"),
        ({"id": "o1", "product": "pump-1", "quantity": 2}, 409, "new id"),
    ]:
        answer = cell.request("/api/orders", order)
        assert answer[0] == status
        assert reason in answer[1]["message"]
    assert [(o["id"], o["quantity"]) for o in cell.state()["orders"]] == [("o1", 1)]

    assert (cell.submit("a", 2), cell.submit("a", 2)) == (201, 200)
    assert cell.wait_order("a", "done")["worker_end"] == 2 + 2 * (2 + 4)
    assert cell.cancel("a") == 409
    assert cell.state()["counts"]["done"] == 2


def test_a_failing_pick_is_retried_then_given_up_with_an_alert(in_process):
    cell = in_process(small_plant())
    books = cell.record(topics.ORDERS)
    goals = cell.network.goals["cobot1"]

    fail_picks(cell, 2)
    cell.submit("lucky", 2)
    order = cell.wait_order("lucky", "done", "failed")
    # A miss takes half a unit's 2 s, and the next attempt comes 3 s later.
    assert (order["state"], order["cobot_end"]) == ("done", 2 * (1 + 3) + 2 * 2)
    assert (len(goals), cell.state()["alerts"]) == (3, [])

    fail_picks(cell, 1000)
    cell.submit("unlucky", 2)
    assert cell.wait_alert("pick_failed")["subject"] == "unlucky"
    assert cell.clock.now == order["worker_end"] + 3 * 1 + 2 * 3
    order = order_in(cell.let_pass(30), "unlucky")
    assert (order["state"], order["picked"], order["worker_start"]) == ("failed", 0, None)
    assert len(goals) == 3 + 3
    assert states_seen(books, "unlucky")[-2:] == ["picking", "failed"]

    assert cell.command("resume").returncode == 0
    assert cell.state()["alerts"] == []


@pytest.mark.parametrize("seed", [1, 2])
def test_one_seed_fails_the_same_picks_in_the_cell_and_in_the_twin(in_process, seed):
    truth = {"seed": seed, "cobots": [{"id": "cobot1", "failure_rate": 0.55}]}
    cell = in_process(small_plant(simulation=truth), orders_csv(*[4] * 12), policy="fcfs")
    file, lines = cell.plant_file, cell.inputs.order_file.orders
    twin = simulate(Scenario.from_lines(file.plant, file.simulation, lines), "fcfs")
    ends = [entry.order for entry in twin.orders]
    failed = [order for order in ends if order.state == "failed"]
    assert len(failed) < len(ends)
    assert len({order.picked for order in failed}) > 1

    def is_over(state):
        # The twin, too, resumes a cobot that is held after several failures.
        if any(alert["subject"] == "cobot1" for alert in state["alerts"]):
            assert cell.command("resume").returncode == 0
        return not state["counts"]["open"]

    orders = cell.wait(is_over, "the last order")["orders"]
    assert {o["id"]: (o["state"], o["picked"]) for o in orders} == {
        order.id: (order.state, order.picked) for order in ends
    }
    assert {o["id"]: o["reason"] for o in orders if o["state"] == "failed"} == {
        order.id: order.reason for order in failed
    }


def test_behind_a_very_slow_worker_forecasts_slip_and_work_moves_to_another(in_process):
    plant = small_plant(assembly_time=90, workers=2, simulation=first_worker(5 * 90))
    cell = in_process(plant, orders_csv(*[1] * 5))
    finishes, planned_for_w1 = [], set()

    def is_over(state):
        for forecast in state["forecasts"]:
            assert state["time"] <= forecast["earliest"] <= forecast["finish"] <= forecast["latest"]
            if forecast["worker"] == "w1":
                planned_for_w1.add(forecast["order"])
        if slow := forecast_in(state, state["workers"][0]["order"]):
            finishes.append(slow["finish"])
        return not state["counts"]["open"]

    state = cell.wait(is_over, "the last order")
    assert finishes[0] < 2 * 90 < 4 * 90 < finishes[-1]
    assert [worker["finished"] for worker in state["workers"]] == [1, 4]
    assert len(planned_for_w1) > 1
    assert state["time"] == 2 + 5 * 90


def test_the_pace_survives_a_cancelled_order_and_a_doubled_and_a_forgotten_press(in_process):
    cell = in_process(small_plant(assembly_time=22), workers="manual", speed=100)

    def work_on(order_id, seconds):
        assert cell.submit(order_id) == 201
        cell.wait_order(order_id, "assembling")
        cell.let_pass(seconds)

    for number in range(5):
        work_on(f"o{number}", 30)
        assert cell.done("w1", f"o{number}") == 200
    learned = paces_in(cell.state())
    assert learned == pytest.approx([30], rel=0.01)

    work_on("cancelled", 10)
    assert cell.cancel("cancelled") == 200
    work_on("forgotten", 3600)
    assert [(a["kind"], a["subject"]) for a in cell.state()["alerts"]] == [
        ("done_overdue", "forgotten")
    ]
    assert cell.done("w1", "forgotten") == 200
    assert paces_in(cell.state()) == learned

    for name in ("next", "later", "last"):
        work_on(name, 15)
        assert cell.done("w1", "forgotten") == 200
        assert order_in(cell.let_pass(15), name)["state"] == "assembling"
        assert (cell.done("w1", name), cell.done("w1", name)) == (200, 200)
    state = cell.state()
    assert state["counts"] == {"open": 0, "done": 9, "cancelled": 1, "failed": 0}
    assert paces_in(state) == pytest.approx([30], rel=0.01)


def test_a_wired_done_button_finishes_the_order_on_its_own_bench(in_process):
    cell = in_process(small_plant(workers=2), orders_csv(1, 1), workers="manual")
    other, pressed = (worker["order"] for worker in cell.let_pass(40)["workers"])
    cell.node("benches").logic.press_button("w2")
    assert cell.wait_order(pressed, "done")["worker_end"] == 40
    assert order_in(cell.let_pass(40), other)["state"] == "assembling"


def test_an_order_resumes_after_a_break_and_the_break_is_not_learned(in_process, tmp_path):
    truth = first_worker(240, breaks=[{"start": 120, "duration": "15m"}])
    cell = in_process(small_plant(assembly_time=190, simulation=truth), orders_csv(1))
    assert cell.wait(lambda state: state["workers"][0]["away"], "the break")["time"] == 120
    cell.node("benches").kill()
    state = cell.let_pass(899)
    assert (order_in(state, "o1")["state"], state["workers"][0]["away"]) == ("assembling", "break")

    order = cell.wait_order("o1", "done")
    assert (order["worker_end"], order["waited"]) == (2 + 240 + 900, 900)
    assert "o1 is done" in cell.output
    assert [cell.output.count(words) for words in ("w1 is on a break", "w1 is back")] == [1, 1]
    assert "has not pressed Done" not in cell.output

    plant = small_plant(assembly_time=190, simulation=first_worker(240))
    without_break = in_process(plant, orders_csv(1), tmp_path / "other").wait_all_ended()
    assert paces_in(cell.state()) == paces_in(without_break) == pytest.approx([240], rel=0.05)


def test_a_cobot_that_dies_in_mid_goal_is_missed_and_then_picks_no_unit_twice(in_process):
    cell = in_process(small_plant(cobot_time=15), orders_csv(8))
    cobot = shifts.set_a_unit_down_unheard(cell)
    assert order_in(cell.state(), "o1")["picked"] < units_set_down(cell, "o1")[-1]
    cell.node("supervisor").kill()
    assert cell.wait_alert("node_lost")["subject"] == "cobot1"
    cobot.kill()

    assert cell.wait_order("o1", "done", "failed")["state"] == "done"
    assert units_set_down(cell, "o1") == [1, 2, 3, 4, 5, 6, 7, 8]
    assert cell.state()["alerts"] == []


def test_a_cobot_that_dies_together_with_the_supervisor_picks_no_unit_twice(in_process):
    shifts.kill_the_cobot_in_mid_goal(in_process(small_plant(cobot_time=15)))


def test_a_count_that_a_cobot_has_lost_is_asked_for_and_not_guessed(in_process):
    cell = in_process(small_plant(cobot_time=15), orders_csv(8))
    cell.wait_order("o1", "picking", picked=1)
    (cell.state_folder / "cobot1.count.json").unlink()
    cell.node("cobot1").kill()
    assert "cell count work cobot1" in cell.wait_alert("count_needed")["message"]
    assert order_in(cell.let_pass(100), "o1")["picked"] == 1

    assert cell.request("/api/devices/count", {"device": "cobot1", "count": 9})[0] == 422
    assert cell.command("count", "work", "cobot1", 7).returncode == 0
    assert cell.wait_order("o1", "assembling")["picked"] == 8
    assert units_set_down(cell, "o1") == [1, 8]


def test_a_long_pick_on_a_busy_cell_takes_exactly_one_goal(in_process):
    cell = in_process(small_plant(cobot_time=20), orders_csv(1), speed=1)
    for second in range(20):
        assert cell.submit(f"noise-{second}", release=10**6) == 201
        assert cell.cancel(f"noise-{second}") == 200
        state = cell.let_pass(1)

    order = order_in(state, "o1")
    assert (order["state"], order["cobot_start"], order["cobot_end"]) == ("assembling", 0, 20)
    assert [goal.order for goal in cell.network.goals["cobot1"]] == ["o1"]


def test_supply_and_fault_handling_go_on_while_nobody_presses_done(in_process):
    cell = in_process(orders=orders_csv(1, 1, 14), workers="manual", policy="fcfs")
    assert "has not pressed Done" in cell.wait_alert("done_overdue")["message"]
    # The pick takes 6 s, and Done is waited for 3 x 12 s + 20 s. A wall second is 20 s.
    assert 6 + 56 < cell.clock.now <= 6 + 56 + 20
    cell.wait_order("o3", "buffered")
    cell.wait(lambda state: state["deliveries"] >= 2, "the bins to be refilled")

    fail_picks(cell, 1000)
    cell.submit("unlucky")
    cell.wait_alert("pick_failed")
    state = cell.state()
    assert state["counts"]["done"] == 0
    assert {a["subject"] for a in state["alerts"] if a["kind"] == "done_overdue"} == {"o1", "o2"}

    assert cell.done("w1", "o1") == 200
    assert {alert["subject"] for alert in cell.state()["alerts"]} == {"o2", "unlucky"}


def test_after_a_stop_in_mid_delivery_the_next_run_goes_on(in_process):
    cell = in_process(orders=orders_csv(4, 4, 8))
    before = cell.wait(lambda state: tally(state, "carried").get("impeller") == 40, "a loaded MAU")
    cell.stop()

    again = in_process(orders=orders_csv(4, 4, 8), unix_time=cell.unix_time + 60)
    assert again.state()["time"] == pytest.approx(before["time"] + 60)
    after = again.wait_all_ended()
    assert after["counts"] == {"open": 0, "done": 3, "cancelled": 0, "failed": 0}
    assert after["deliveries"] > before["deliveries"]
    assert (parts_in(after), tally(after, "in_work")) == (PUMP_PARTS, {})
    assert "ALERT" not in again.output


def test_a_dry_station_names_the_part_and_goes_on_once_it_is_restocked(in_process):
    # Either bench has the bolts for one unit, and sends for more only once that is begun.
    plant = pump_plant(impellers=2, bolts1=7, bolts2=7) | {"supply": {"policy": "threshold"}}
    plant["simulation"] = first_worker(9)
    plant["floor"]["markets"][0]["stock"]["impeller"] = 0
    for box in plant["floor"]["boxes"][-2:]:
        box["threshold"] = 0
    cell = in_process(plant, orders_csv(3))
    assert "cell restock" in cell.wait_alert("out_of_stock")["message"]
    forecast = forecast_in(cell.let_pass(60), "o1")
    assert (forecast["finish"], "impeller" in forecast["reason"]) == (None, True)

    assert cell.command("restock", "castings", "impeller", 100).returncode == 0
    order = cell.wait_order("o1", "done")
    assert order["waited"] > 15, "the bench never ran out of bolts"
    worked = order["worker_end"] - order["worker_start"] - order["waited"]
    assert (order["worker"], worked) == ("w1", pytest.approx(3 * 9))
    assert paces_in(cell.state())[0] == pytest.approx(9, rel=0.05)
