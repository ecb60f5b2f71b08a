"""Routings on the nodes' logic in one process."""

import re
from collections import Counter
from functools import partial

import pytest

from cell_model.commands.workers import MachineDone, WorkerDone
from cell_runtime import topics
from cobot_sim.machine.machine import Machine
from harness.live_cell import order_in, tally
from harness.plants import orders_csv, routed_plant

MILL = {"id": "mill", "by": "cnc", "time": 20, "tended_by": "cobot", "load": 4, "unload": 3}
KIT = {"id": "kit", "after": [], "by": "cobot", "time": 6}


@pytest.fixture
def in_process(in_process):
    return partial(in_process, forecasts=False)


def plant_with(*routing, **resources):
    """A plant without a floor that makes a valve. Each keyword lists the ids of a kind."""
    kinds = {kind: [{"id": name} for name in names] for kind, names in resources.items()}
    return {"version": 1, "products": [{"id": "valve", "routing": list(routing)}], **kinds}


def valves(*quantities):
    return orders_csv(*quantities, product="valve")


def end_of(cell, order="o1"):
    return cell.wait_order(order, "done")["ended_at"]


def units_logged(cell):
    """How often each unit of each task was done by a device."""
    return Counter(re.findall(r"unit (\d+) of \w+ (\S+)", "\n".join(cell.log_lines)))


def test_batches_machines_and_hand_overs_use_each_part_once(in_process):
    cell = in_process(routed_plant(blanks=3, impellers=2, bolts1=6), valves(5, 3))
    books = cell.record(topics.ORDERS)
    state = cell.wait(lambda s: s["counts"]["done"] == 2 and not tally(s, "in_work"), "the end")
    assert tally(state, "used") == {"blank": 8, "impeller": 8, "bolt": 32}
    assert (tally(state, "owed"), set(units_logged(cell).values())) == ({}, {1})
    assert any(task.earlier for task in books[-1].tasks), "nothing was handed over"


def test_a_plant_of_machines_alone_runs(in_process):
    routing = ({"id": "mill", "by": "cnc", "time": 20}, {"id": "test", "by": "tester", "time": 5})
    cell = in_process(plant_with(*routing, machines=["cnc", "tester"]), valves(3))
    assert end_of(cell) == 3 * 20 + 3 * 5


def test_a_plant_of_workers_alone_runs_also_an_operation_that_takes_no_time(in_process):
    routing = ({"id": "fit", "by": "worker", "time": 20}, {"id": "sign", "by": "w1", "time": 0})
    cell = in_process(plant_with(*routing, workers=["w1"]), valves(3))
    assert end_of(cell) == 3 * 20


@pytest.mark.parametrize(
    "resources", [{"cobots": ["cobot1"]}, {"workers": ["w1"]}], ids=["cobot", "worker"]
)
def test_a_tended_machine_is_held_from_each_loading_to_the_unloading(in_process, resources):
    mill = MILL | {"tended_by": next(iter(resources.values()))[0]}
    cell = in_process(plant_with(mill, machines=["cnc"], **resources), valves(3))
    assert end_of(cell) == 3 * (4 + 20 + 3)


@pytest.mark.parametrize("victim", ["scheduler", "supervisor", "cobot1", "cnc"])
def test_a_cobot_that_is_called_away_does_no_unit_twice_whenever_a_node_dies(
    in_process, tmp_path, victim
):
    plant = plant_with(MILL, KIT, cobots=["cobot1"], machines=["cnc"])
    for moment in range(3, 45, 9):
        cell = in_process(plant, valves(6), state=tmp_path / str(moment))
        cell.run_until(moment)
        cell.kill(victim, down_for=0.3)
        end_of(cell)
        logged = units_logged(cell)
        assert (len(logged), set(logged.values())) == (4 * 6, {1}), moment


def test_a_cobot_takes_its_next_task_as_soon_as_a_quicker_worker_is_done(in_process):
    fasten = {"id": "fasten", "by": ["worker", "cobot"], "time": 10}
    plant = plant_with(fasten, KIT | {"after": "fasten"}, cobots=["cobot1"], workers=["w1"])
    plant["simulation"] = {"workers": [{"id": "w1", "pace": 0.75}]}
    plant["supervision"] = {"retry_delay": 100}
    assert 15 + 12 <= end_of(in_process(plant, valves(2))) < 15 + 12 + 10


def test_a_breakdown_raises_an_alert_until_the_repair_and_costs_no_attempt(in_process):
    plant = plant_with({"id": "mill", "by": "cnc", "time": 20}, machines=["cnc"])
    plant["simulation"] = {"machines": [{"id": "cnc", "mtbf": 20, "mttr": 2000}]}
    cell = in_process(plant, valves(4))
    assert cell.wait_alert("machine_down")["subject"] == "cnc"
    truth = cell.plant_file.simulation
    stops = [one for unit in range(4) for one in truth.breakdowns("cnc", "o1/mill/1", unit + 1, 20)]
    assert end_of(cell) == pytest.approx(80 + sum(repair for _, repair in stops))
    assert (cell.let_pass(1)["alerts"], len(cell.network.goals["cnc"])) == ([], 1)


def test_cancelling_brings_a_machine_to_rest_and_frees_it(in_process):
    plant = plant_with(MILL, cobots=["cobot1"], machines=["cnc"])
    cell = in_process(plant, valves(50, 1), policy="fcfs")
    cell.run_until(40)
    assert cell.cancel("o1") == 200
    assert end_of(cell, "o2") < 40 + 2 * 27
    assert order_in(cell.state(), "o1")["state"] == "cancelled"


def test_a_machine_that_hangs_fails_its_order_with_an_alert(in_process, monkeypatch):
    monkeypatch.setattr(Machine, "advance", lambda machine, now: None)
    plant = plant_with({"id": "mill", "by": "cnc", "time": 30}, machines=["cnc"])
    cell = in_process(plant, valves(1))
    alert = cell.wait_alert("pick_failed")
    assert "cnc made no progress for 110 s (3 attempts)" in alert["message"]
    assert order_in(cell.state(), "o1")["state"] == "failed"


def baking_plant():
    plant = plant_with({"id": "bake", "by": "oven", "time": 30}, workers=["w1", "w2"])
    return plant | {"machines": [{"id": "oven", "confirmed_by": "w2"}]}


def test_a_person_confirms_a_machine_that_has_no_node(in_process):
    cell = in_process(baking_plant(), valves(2), workers="manual")
    books = cell.record(topics.ASSIGNMENTS)
    assert "oven" in cell.wait_alert("done_overdue")["message"]
    task = books[-1].task_of("oven")
    assert "oven" not in cell.hosts
    assert cell.call(MachineDone(worker="w1", task=task.id, units=2)).refusal
    for _ in range(2):
        assert not cell.call(MachineDone(worker="w2", task=task.id, units=2)).refusal
    state = cell.let_pass(1)
    assert (order_in(state, "o1")["state"], state["alerts"]) == ("done", [])


def test_a_simulated_worker_confirms_it_after_its_run(in_process):
    assert end_of(in_process(baking_plant(), valves(2))) == 60


def test_a_second_press_of_the_button_does_not_end_the_task_that_a_visit_interrupted(in_process):
    fit = {"id": "fit", "after": [], "by": "worker", "time": 100}
    plant = plant_with(MILL | {"tended_by": "worker"}, fit, workers=["w1"], machines=["cnc"])
    cell = in_process(plant, valves(1), workers="manual")
    books = cell.record(topics.ASSIGNMENTS)
    cell.let_pass(5)
    assert not cell.call(
        WorkerDone(worker="w1", order="o1", task=books[-1].task_of("w1").id)
    ).refusal
    cell.let_pass(30)
    assert books[-1].task_of("w1").phase == "unload"
    for _ in range(2):
        cell.thread.submit(cell.node("benches").logic.press_button, "w1").result()
        cell.let_pass(0.3)
    assert books[-1].task_of("w1").operation == "fit"
