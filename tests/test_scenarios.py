"""Situations that a cell meets on a real floor, on the live nodes."""

import re
from functools import partial

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState

from cell_interfaces.action import PickAndPlace
from cell_interfaces.msg import OrderBook
from harness.live_cell import forecast_in, freeze, order_in, parts_in, tally, wait_until
from harness.plants import PUMP_PARTS, orders_csv, pump_plant, small_plant
from harness.shifts import set_a_unit_down_unheard

FEEDBACK = "/cell/cobot1/pick_and_place/_action/feedback"
GOALS = "/cell/cobot1/pick_and_place/_action/status"


@pytest.fixture(params=["cell run", pytest.param("ros2 launch", marks=pytest.mark.stack)])
def start_cell(request, start_cell, launch_cell):
    """Every scenario runs both ways, on the kinematic floor."""
    launched = partial(launch_cell, sim="kinematic", speed=20)
    return start_cell if request.param == "cell run" else launched


def states_seen(books, order_id):
    states = [order.state for book in books for order in book.orders if order.id == order_id]
    return list(dict.fromkeys(states))


def goal_ids(statuses):
    return {bytes(goal.goal_info.goal_id.uuid) for news in statuses for goal in news.status_list}


def first_worker(assembly_time, **more):
    """A `simulation:` section with the truth about w1."""
    return {"workers": [{"id": "w1", "assembly_time": {"pump-1": assembly_time}, **more}]}


def pace_in(state):
    return state["workers"][0]["paces"][0]["unit_time"]


def time_worked(order):
    """What a pace is held against, since a busy machine's lag makes simulated people slower."""
    return order["worker_end"] - order["worker_start"] - order["waited"]


def fail_picks(probe, count):
    setting = Parameter("fail_picks", value=count).to_parameter_msg()
    answer = probe.call(SetParameters, "/cell/cobot1/set_parameters", parameters=[setting])
    assert answer.results[0].successful


@pytest.mark.parametrize(
    "victim",
    [
        "scheduler",
        *(pytest.param(node, marks=pytest.mark.slow) for node in ("fleet", "supervisor")),
    ],
)
def test_a_node_killed_after_two_of_five_orders_loses_nothing(start_cell, victim):
    cell = start_cell(orders=orders_csv(2, 2, 4, 4, 4))
    before = cell.wait(lambda state: state["counts"]["done"] >= 2, "two orders")
    assert before["counts"]["open"]
    cell.node(victim).kill()

    cell.wait_all_ended()
    after = cell.wait(lambda state: not tally(state, "in_work"), "the parts to be booked")
    assert f"The {victim} node was killed" in cell.output
    assert after["counts"] == {"open": 0, "done": 5, "cancelled": 0, "failed": 0}
    assert sum(worker["finished"] for worker in after["workers"]) == 5
    for order in before["orders"]:
        assert order["state"] != "done" or order_in(after, order["id"]) == order
    assert tally(after, "used") == {"small-casing": 16, "impeller": 16, "bolt": 64}
    assert parts_in(after) == PUMP_PARTS
    # The standard is 12 s; the workers really take 9 s and 15 s.
    paces = [worker["paces"][0]["unit_time"] for worker in after["workers"]]
    assert paces[0] < 11.5 < 13 < paces[1]


def test_a_rush_order_is_picked_next_and_disturbs_nothing(start_cell):
    # The plan would take the rush order last, as it alone has no due time.
    orders = "id,product,quantity,due\n" + "".join(f"o{n},pump-1,20,{n}m\n" for n in (1, 2, 3))
    cell = start_cell(small_plant(), orders, speed=15)
    before = cell.wait(lambda state: any(o["picked"] for o in state["orders"]), "a pick")
    (under_way,) = (order for order in before["orders"] if order["state"] == "picking")
    assert cell.submit("rush", 30, priority=5) == 201

    cell.wait_order("rush", "picking")
    state = cell.state()
    picked = order_in(state, under_way["id"])
    assert (picked["picked"], picked["cobot_start"]) == (20, under_way["cobot_start"])
    assert [order["state"] for order in state["orders"]].count("queued") == 2


def test_cancelling_in_every_state_accounts_for_every_part(start_cell, connect):
    plant = pump_plant()
    plant["workers"].pop()
    plant["simulation"]["workers"].pop()
    plant["floor"]["stations"].pop()
    plant["floor"]["boxes"].pop()
    plant["floor"]["junctions"]["bench2"] = [9.5, 2.8]
    cell = start_cell(plant, orders_csv(1, 2, 9, 1), workers="manual", policy="fcfs", speed=5)
    probe = connect(cell)
    books = probe.record(OrderBook, "/cell/orders", latched=True)
    joints = probe.record(JointState, "/cell/cobot1/joint_states")
    parts = parts_in(cell.state())
    cell.wait_order("o3", "picking", picked=1)
    assert [o["state"] for o in cell.state()["orders"]] == [
        *("assembling", "buffered", "picking", "queued")
    ]

    for order_id in ("o4", "o3", "o2", "o1"):
        assert cell.cancel(order_id) == 200
    picked = cell.wait_order("o3", "cancelled")["picked"]
    wait_until(lambda: "cancelled" in states_seen(books, "o3"), "the book to show it")
    assert states_seen(books, "o3")[-3:] == ["picking", "cancelling", "cancelled"]
    heard = len(joints)
    cell.let_pass(15)
    assert len({tuple(state.position) for state in joints[heard + 1 :]}) == 1, "the arm moved"

    state = cell.state()
    assert [order["state"] for order in state["orders"]] == ["cancelled"] * 4
    assert picked in (1, 2)
    kits = 1 + 2 + picked
    assert tally(state, "set_aside") == {"small-casing": kits, "impeller": kits, "bolt": 4}
    assert not tally(state, "in_work")
    assert parts_in(state) == parts
    assert (cell.cancel("o3"), cell.cancel("nobody's"), cell.done("w1", "o1")) == (200, 404, 409)


def test_a_bad_order_is_refused_with_the_reason_and_leaves_nothing(start_cell):
    cell = start_cell(small_plant(), orders_csv(1))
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
    cell.wait_order("a", "done")
    assert cell.cancel("a") == 409
    assert cell.state()["counts"]["done"] == 2


def test_a_failing_pick_is_retried_then_given_up_with_an_alert(start_cell, connect):
    cell = start_cell(small_plant())
    probe = connect(cell)
    books = probe.record(OrderBook, "/cell/orders", latched=True)
    goals = probe.record(GoalStatusArray, GOALS)

    fail_picks(probe, 2)
    cell.submit("lucky", 2)
    assert cell.wait_order("lucky", "done", "failed")["state"] == "done"
    assert (len(goal_ids(goals)), cell.state()["alerts"]) == (3, [])

    fail_picks(probe, 1000)
    cell.submit("unlucky", 2)
    assert cell.wait_alert("pick_failed")["subject"] == "unlucky"
    order = order_in(cell.let_pass(30), "unlucky")
    assert (order["state"], order["picked"], order["worker_start"]) == ("failed", 0, None)
    assert len(goal_ids(goals)) == 3 + 3
    assert states_seen(books, "unlucky")[-2:] == ["picking", "failed"]

    assert cell.command("resume").returncode == 0
    cell.wait(lambda state: not state["alerts"], "the alert to clear")


def test_behind_a_very_slow_worker_forecasts_slip_and_work_moves_to_another(start_cell):
    plant = small_plant(assembly_time=90, workers=2, simulation=first_worker(5 * 90))
    cell = start_cell(plant, orders_csv(*[1] * 5), speed=30)
    finishes, planned_for_w1 = [], set()

    def over(state):
        for forecast in state["forecasts"]:
            assert state["time"] <= forecast["earliest"] <= forecast["finish"] <= forecast["latest"]
            if forecast["worker"] == "w1":
                planned_for_w1.add(forecast["order"])
        if slow := forecast_in(state, state["workers"][0]["order"]):
            finishes.append(slow["finish"])
        return not state["counts"]["open"]

    state = cell.wait(over, "the last order")
    assert finishes[-1] > finishes[0] + 2 * 90
    assert [worker["finished"] for worker in state["workers"]] == [1, 4]
    assert len(planned_for_w1) > 1


def test_the_pace_survives_a_cancelled_order_and_a_doubled_and_a_forgotten_press(start_cell):
    plant = small_plant(assembly_time=22, simulation=first_worker(30))
    cell = start_cell(plant, orders_csv(*[1] * 5), speed=40)
    cell.wait_all_ended()

    def assert_near_the_honest_times(state):
        done = (o for o in state["orders"] if o["state"] == "done" and o["id"] != "forgotten")
        times = [time_worked(order) for order in done]
        assert min(times) > 29, "a press finished the wrong order"
        assert 0.9 * 30 < pace_in(state) < 1.1 * max(times)

    # While the benches node stands still, the simulated worker presses nothing.
    benches = cell.node("benches")
    benches.suspend()
    cell.submit("cancelled")
    cell.wait_order("cancelled", "assembling")
    assert cell.cancel("cancelled") == 200
    cell.submit("forgotten")
    began = cell.wait_order("forgotten", "assembling")["worker_start"]
    cell.skip_to(began + 3600)
    assert cell.wait_alert("done_overdue")["subject"] == "forgotten"
    benches.resume()
    cell.wait_order("forgotten", "done")
    assert_near_the_honest_times(cell.state())

    assert [cell.submit(name) for name in ("next", "later", "last")] == [201] * 3
    cell.wait(lambda state: state["workers"][0]["order"], "the next order")
    assert cell.done("w1", "forgotten") == 200
    state = cell.wait_all_ended()
    assert state["counts"] == {"open": 0, "done": 9, "cancelled": 1, "failed": 0}
    assert_near_the_honest_times(state)


def test_an_order_resumes_after_a_break_and_the_break_is_not_learned(start_cell):
    truth = first_worker(240, breaks=[{"start": 120, "duration": "15m"}])
    cell = start_cell(small_plant(assembly_time=190, simulation=truth), orders_csv(1), speed=30)
    cell.wait(lambda state: state["workers"][0]["away"] == "break", "the break")
    cell.node("benches").kill()
    state = cell.skip_to(900)
    assert order_in(state, "o1")["state"] == "assembling"

    order = cell.wait_order("o1", "done")
    assert order["worker_end"] > 120 + 900
    assert 239 < time_worked(order) < order["waited"]
    assert pace_in(cell.state()) == pytest.approx(time_worked(order), rel=0.1)
    wait_until(lambda: "o1 is done" in cell.output, "the terminal")
    assert [cell.output.count(words) for words in ("w1 is on a break", "w1 is back")] == [1, 1]
    assert "has not pressed Done" not in cell.output


def test_a_cobot_that_dies_in_mid_goal_is_missed_and_then_picks_no_unit_twice(start_cell):
    cell = start_cell(small_plant(cobot_time=15), orders_csv(8))
    cobot = set_a_unit_down_unheard(cell)
    cell.node("supervisor").kill()
    assert cell.wait_alert("node_lost")["subject"] == "cobot1"
    cobot.kill()

    assert cell.wait_order("o1", "done", "failed")["state"] == "done"
    units = re.findall(r"Set down unit (\d+)", cell.logs)
    assert (len(units), units[-1]) == (len(set(units)), "8")
    cell.wait(lambda state: not state["alerts"], "the alert to go")


def test_a_count_that_a_cobot_has_lost_is_asked_for_and_not_guessed(start_cell):
    cell = start_cell(small_plant(cobot_time=15), orders_csv(8))
    cell.wait(lambda state: order_in(state, "o1")["picked"], "the first unit")
    cobot = freeze(cell.node("cobot1"))
    (cell.state_folder / "cobot1.count.json").unlink()
    cobot.kill()
    assert "cell count work cobot1" in cell.wait_alert("count_needed")["message"]
    known = order_in(cell.state(), "o1")["picked"]
    assert order_in(cell.let_pass(25), "o1")["picked"] == known < 7

    assert cell.request("/api/devices/count", {"device": "cobot1", "count": 9})[0] == 422
    assert cell.command("count", "work", "cobot1", 7).returncode == 0
    cell.wait_order("o1", "assembling", "done")
    assert "Set down unit 7" not in cell.logs
    assert "Set down unit 8" in cell.logs


def test_a_long_pick_on_a_busy_cell_takes_exactly_one_goal(start_cell, connect):
    cell = start_cell(small_plant(cobot_time=20), speed=3)
    probe = connect(cell)
    goals = probe.record(GoalStatusArray, GOALS)
    feedback = probe.record(PickAndPlace.Impl.FeedbackMessage, FEEDBACK)
    cell.submit("long")
    cell.wait_order("long", "picking")

    noise = 0
    while order_in(cell.state(), "long")["state"] == "picking":
        noise += 1
        assert cell.submit(f"noise-{noise}", release=10**6) == 201
        assert cell.cancel(f"noise-{noise}") == 200

    order = cell.wait_order("long", "assembling", "done")
    assert noise > 5
    assert order["cobot_end"] - order["cobot_start"] > 19
    wait_until(lambda: goals[-1].status_list[0].status == GoalStatus.STATUS_SUCCEEDED, "success")
    assert len(goal_ids(goals)) == 1
    assert len({bytes(message.goal_id.uuid) for message in feedback}) == 1


def test_supply_and_fault_handling_go_on_while_nobody_presses_done(start_cell, connect):
    cell = start_cell(orders=orders_csv(1, 1, 14), workers="manual", policy="fcfs", speed=30)
    assert "has not pressed Done" in cell.wait_alert("done_overdue")["message"]
    cell.wait_order("o3", "buffered")
    cell.wait(lambda state: state["deliveries"] >= 2, "the bins to be refilled")

    fail_picks(connect(cell), 1000)
    cell.submit("unlucky")
    cell.wait_alert("pick_failed")
    state = cell.state()
    assert state["counts"]["done"] == 0
    assert {a["subject"] for a in state["alerts"] if a["kind"] == "done_overdue"} == {"o1", "o2"}

    assert cell.done("w1", "o1") == 200
    cell.wait(lambda state: all(a["subject"] != "o1" for a in state["alerts"]), "o1's alert to go")


def test_ctrl_c_in_mid_delivery_ends_cleanly_and_the_next_run_goes_on(start_cell):
    orders = orders_csv(4, 4, 8)
    cell = start_cell(orders=orders, speed=10)
    before = cell.wait(lambda state: tally(state, "carried").get("impeller") == 40, "a loaded MAU")
    assert cell.interrupt() == 0
    assert cell.children() == []
    assert "Traceback" not in cell.logs

    again = start_cell(orders=orders, port=cell.port)
    assert again.state()["time"] >= before["time"]
    again.wait_all_ended()
    after = again.wait(lambda state: not tally(state, "in_work"), "the parts to be booked")
    assert after["counts"] == {"open": 0, "done": 3, "cancelled": 0, "failed": 0}
    assert after["deliveries"] >= 1
    assert parts_in(after) == PUMP_PARTS
    assert "ALERT" not in again.output


def test_a_dry_station_names_the_part_and_goes_on_once_it_is_restocked(start_cell):
    # Either bench has the bolts for one unit, and sends for more only once that is begun.
    plant = pump_plant(impellers=2, bolts1=7, bolts2=7) | {"supply": {"policy": "threshold"}}
    plant["floor"]["markets"][0]["stock"]["impeller"] = 0
    for box in plant["floor"]["boxes"][-2:]:
        box["threshold"] = 0
    cell = start_cell(plant, orders_csv(3), speed=30)
    assert "cell restock" in cell.wait_alert("out_of_stock")["message"]

    def is_stuck(state):
        forecast = forecast_in(state, "o1")
        return forecast and forecast["finish"] is None and "impeller" in forecast["reason"]

    cell.wait(is_stuck, "the order to name the part")
    assert cell.command("restock", "castings", "impeller", 100).returncode == 0
    order = cell.wait_order("o1", "done")
    assert order["waited"] > 15, "the bench never ran out of bolts"
    (paces,) = (w["paces"] for w in cell.state()["workers"] if w["id"] == order["worker"])
    assert paces[0]["unit_time"] == pytest.approx(time_worked(order) / 3, rel=0.15)
