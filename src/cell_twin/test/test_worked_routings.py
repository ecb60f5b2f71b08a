"""Routings whose times are worked out by hand."""

from datetime import datetime

import pytest

from cell_model.errors import InputError
from cell_model.state.orders import OrderState
from cell_twin.report.document import document
from cell_twin.report.page import page
from cell_twin.sim.outcome import Ending
from cell_twin.sim.twin import schedule, simulate

HOUR = 3600
MONDAY = datetime.fromisoformat("2027-01-04 06:00")
DAILY = [
    {"id": "early", "start": "06:00", "end": "14:00"},
    {"id": "late", "start": "14:00", "end": "22:00"},
]
TWO_SHIFTS = [{"id": "w1", "shifts": ["early"]}, {"id": "w2", "shifts": ["late"]}]
MILL = {"id": "mill", "by": "cnc", "time": 60, "tended_by": "cobot", "load": 8, "unload": 6}
VALVE = [
    MILL,
    {"id": "kit", "after": [], "modes": [{"by": "cobot", "time": 6}, {"by": "worker", "time": 20}]},
    {"id": "assemble", "after": ["mill", "kit"], "by": "worker", "time": "4m"},
    {"id": "fasten", "by": ["worker", "cobot"], "time": 15},
    {"id": "test", "by": "tester", "time": 30},
]
MACHINES = [{"id": "cnc"}, {"id": "tester"}]


def made_by(*routing, **keys):
    return [{"id": "pump-1", "routing": list(routing), **keys}]


def rows(outcome, operation=None):
    return [
        (row.by, row.units, row.start, row.end)
        for row in outcome.operations
        if operation in (None, row.operation)
    ]


def seconds(outcome, name):
    return next(resource for resource in outcome.resources if resource.id == name).seconds()


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "edd"])
def test_a_valve_is_milled_and_kitted_at_once_and_then_passes_on(scenario, policy):
    outcome = simulate(scenario(2, products=made_by(*VALVE), machines=MACHINES), policy)
    assert rows(outcome, "mill") == [
        (("cnc", "cobot1"), 0, 0, 8),
        (("cnc",), 1, 8, 68),
        (("cnc", "cobot1"), 0, 68, 74),
        (("cnc", "cobot1"), 0, 74, 82),
        (("cnc",), 1, 82, 142),
        (("cnc", "cobot1"), 0, 142, 148),
    ]
    assert document(outcome)["operations"][-2:] == [
        {"order": "o1", "operation": "fasten", "batch": 1, "units": 2}
        | {"by": ["w1", "cobot1"], "start": 628, "end": 658},
        {"order": "o1", "operation": "test", "batch": 1, "units": 2}
        | {"by": ["tester"], "start": 658, "end": 718},
    ]
    assert seconds(outcome, "cnc") == {"running": 120, "tending": 28, "idle": 570}


def test_one_robot_serves_two_machines_and_the_second_waits_for_it(scenario):
    products = [
        {"id": "pump-1", "routing": [MILL]},
        {"id": "pump-2", "routing": [MILL | {"by": "lathe"}]},
    ]
    machines = [{"id": "cnc"}, {"id": "lathe"}]
    run = scenario(2, {"product": "pump-2", "quantity": 2}, products=products, machines=machines)
    outcome = simulate(run, "fcfs")
    runs = [(by[0], start, end) for by, units, start, end in rows(outcome) if units]
    assert runs == [("cnc", 8, 68), ("lathe", 16, 76), ("cnc", 82, 142), ("lathe", 96, 156)]
    assert outcome.makespan == 162
    assert seconds(outcome, "lathe")["waiting_for_tender"] == 8 + 6


def test_a_worker_leaves_their_task_for_a_machine_and_goes_on_afterwards(scenario):
    by_hand = {"id": "deburr", "after": [], "by": "worker", "time": 100}
    products = made_by(MILL | {"tended_by": "worker"}, by_hand)
    outcome = simulate(scenario(1, products=products, machines=MACHINES), "fcfs")
    assert rows(outcome, "deburr") == [(("w1",), 0, 8, 68), (("w1",), 1, 74, 114)]


def test_a_machine_without_a_node_waits_for_its_worker_to_confirm(scenario):
    run = scenario(
        2,
        products=made_by({"id": "cure", "by": "oven", "time": 10}),
        machines=[{"id": "oven", "confirmed_by": "w1"}],
        simulation={"workers": [{"id": "w1", "breaks": [{"start": 15, "duration": 30}]}]},
    )
    outcome = simulate(run, "fcfs")
    assert (rows(outcome), outcome.makespan) == ([(("oven",), 2, 0, 20)], 45)
    assert seconds(outcome, "oven") == {"running": 20, "waiting_for_tender": 25}


def test_a_breakdown_adds_its_repair_and_teaches_no_pace(scenario):
    run = scenario(
        5,
        products=made_by({"id": "test", "by": "tester", "time": 30}),
        machines=MACHINES,
        simulation={"machines": [{"id": "tester", "mtbf": 40, "mttr": 20}]},
    )
    stops = [run.truth.breakdowns("tester", "o1/test/1", unit, 30) for unit in range(1, 6)]
    repairs = sum(repair for unit in stops for _, repair in unit)
    outcome = simulate(run, "fcfs")
    assert seconds(outcome, "tester") == pytest.approx({"running": 150, "broken_down": repairs})
    assert outcome.paces[-1].estimates[-1].pace.unit_time == pytest.approx(30)


def test_operations_of_no_time_still_have_their_rows(scenario):
    steps = [{"id": by, "by": by, "time": 0} for by in ("worker", "cobot", "tester")]
    outcome = simulate(scenario(3, products=made_by(*steps), machines=MACHINES), "fcfs")
    assert rows(outcome) == [((name,), 3, 0, 0) for name in ("w1", "cobot1", "tester")]


@pytest.mark.parametrize("time", [1, 0])
def test_long_moves_are_not_taken_for_a_standstill(scenario, time):
    steps = [{"id": "a", "by": "worker", "time": time}]
    steps += [steps[0] | {"id": name, "move_time": "2h"} for name in "bc"]
    assert simulate(scenario(1, products=made_by(*steps)), "fcfs").makespan == 4 * HOUR + 3 * time


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_the_late_shift_goes_on_with_a_long_order_where_the_early_one_stopped(scenario, policy):
    products = [{"id": "pump-1", "cobot_time": 30, "assembly_time": 240, "transfer_batch": 20}]
    run = scenario(200, products=products, shifts=DAILY, workers=TWO_SHIFTS, start=MONDAY)
    outcome = simulate(run, policy)
    assert outcome.makespan == 20 * 30 + 200 * 240
    # By 14:00, 117.5 units are built: five batches, and most of the sixth.
    assert rows(outcome, "assemble")[5:7] == [
        (("w1",), 17, 600 + 100 * 240, 8 * HOUR),
        (("w2",), 3, 8 * HOUR, 600 + 120 * 240),
    ]


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_an_urgent_order_waits_for_one_batch(scenario, policy):
    products = [{"id": "pump-1", "cobot_time": 30, "assembly_time": 4, "transfer_batch": 20}]
    outcome = simulate(scenario(200, {"priority": 1, "release": 60}, products=products), policy)
    assert outcome.orders[1].order.cobot_start <= 20 * 30


def test_a_product_without_a_pick_needs_no_cobot(scenario):
    products = [{"id": "pump-1", "cobot_time": 0, "assembly_time": 4}]
    outcome = simulate(scenario(3, products=products, cobots=[]), "lookahead")
    assert rows(outcome) == [(("w1",), 3, 0, 12)]


@pytest.fixture
def two_benches(pump_shop):
    """The pump shop's floor, on which the arm reaches the first bench and not the second."""
    plant = pump_shop()
    for station in plant["floor"]["stations"]:
        if station["id"] == "bench2":
            station["at"] = [station["at"][0], station["at"][1] + 30]
    return {key: plant[key] for key in ("floor", "cobots", "workers")}


def test_joint_work_goes_only_to_a_bench_that_the_arm_reaches(scenario, two_benches):
    steps = [{"id": "build", "by": "worker", "time": 20}]
    steps.append({"id": "fasten", "by": ["worker", "cobot"], "time": 5})
    run = scenario(4, products=made_by(*steps, transfer_batch=1), **two_benches)
    for outcome in (simulate(run, "fcfs"), schedule(run, 0, 0)):
        assert {by for by, *_ in rows(outcome, "build")} == {("w1",), ("w2",)}
        assert {by for by, *_ in rows(outcome, "fasten")} == {("w1", "cobot1")}


def test_two_shifts_at_one_bench_draw_on_the_same_box(scenario):
    floor = {
        "size": [5, 5],
        "stations": [{"id": "bench", "worker": ["w1", "w2"], "at": [2, 2], "dock": [2, 3.2]}],
        "markets": [{"id": "store", "at": [4, 2], "dock": [4, 3.2], "stock": {"bolt": 0}}],
        "boxes": [
            {"id": "bolts", "part": "bolt", "station": "bench", "market": "store", "capacity": 6}
        ],
    }
    products = made_by({"id": "build", "by": "worker", "time": "3h", "parts": {"bolt": 2}})
    staff = {"cobots": [], "shifts": DAILY, "workers": TWO_SHIFTS}
    outcome = simulate(
        scenario(3, 1, products=products, floor=floor, start=MONDAY, **staff), "fcfs"
    )
    assert rows(outcome) == [(("w1",), 2, 0, 8 * HOUR), (("w2",), 1, 8 * HOUR, 9 * HOUR)]
    assert "bolt" in outcome.orders[1].obstacle


def test_a_failed_order_stops_its_machine(scenario):
    steps = [{"id": "test", "by": "tester", "time": 500}]
    steps.append({"id": "kit", "after": [], "by": "cobot", "time": 2})
    truth = {"cobots": [{"id": "cobot1", "failure_rate": 1}]}
    run = scenario(1, products=made_by(*steps), machines=MACHINES, simulation=truth)
    outcome = simulate(run, "fcfs")
    assert (outcome.ending, outcome.count(OrderState.FAILED)) == (Ending.FINISHED, 1)
    assert rows(outcome) == [(("tester",), 0, 0, outcome.makespan)]
    assert outcome.makespan < 500


def test_a_run_that_is_cut_off_shows_how_far_each_operation_has_got(scenario):
    products = made_by(*VALVE, transfer_batch=2)
    outcome = simulate(scenario(4, products=products, machines=MACHINES, duration=400), "fcfs")
    assert rows(outcome, "assemble") == [(("w1",), 1, 148, 400)]
    report = page(outcome)
    assert "mill 4, kit 4, assemble 0, fasten 0, test 0" in report
    assert "assemble, batch 1 of 2" in report


@pytest.mark.parametrize(
    "step",
    [{"by": ["w1", "w2"]}, {"by": "cnc", "tended_by": "w2", "load": 1}],
    ids=["partners", "tender"],
)
def test_a_crew_that_never_meets_is_named(scenario, step):
    products = made_by({"id": "lift", "time": 5} | step)
    staff = {
        "shifts": DAILY,
        "workers": TWO_SHIFTS,
        "machines": [{"id": "cnc", "shifts": ["early"]}],
    }
    outcome = simulate(scenario(1, products=products, start=MONDAY, **staff), "lookahead")
    assert outcome.ending is Ending.STUCK
    assert "'w2' are never there together" in outcome.orders[0].obstacle


def test_an_order_that_the_policy_does_not_take_is_bad_input(scenario):
    products = [{"id": "pump-2", "cobot_time": 2, "assembly_time": 4}, *made_by(MILL)]
    with pytest.raises(InputError, match=r"order 'o1': .*'johnson'"):
        simulate(scenario(1, products=products, machines=MACHINES), "johnson")
