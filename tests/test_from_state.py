"""`cell simulate --from-state`: the twin goes on from the present of a cell in this process."""

import json
import os
import time
from functools import partial

import pytest
import yaml

from cell_model.commands.control import DisableResource, Halt
from cell_model.commands.orders import CancelOrder, HoldOrder, PinOrder
from cell_model.commands.workers import WorkerBreak, WorkerDone
from harness.command_line import call_cell
from harness.plants import AUTOMOTIVE, orders_csv, pump_plant, routed_plant, small_plant


@pytest.fixture
def start(in_process):
    return partial(in_process, policy="fcfs", forecasts=False)


def simulate(cell, *more, plant=None, status=0):
    """Return the JSON and the notes of a run from this very moment, as the clock's node has it."""
    state = cell.state_folder
    mark = {"epoch": cell.unix_at_zero, "reached": cell.clock.now}
    if os.access(state, os.W_OK) and cell.hosts:
        (state / "clock.json").write_text(json.dumps(mark))
    plant = plant or state / "plant-in-use.yaml"
    run = call_cell("simulate", plant, "--from-state", state, "--policy=fcfs", "--json", *more)
    assert run.returncode == status, run.stderr
    return json.loads(run.stdout or "null"), run.stderr


def ends(run):
    return {order["id"]: order["worker_end"] for order in run["orders"]}


def rows(run):
    keys = ("order", "operation", "units", "start", "end")
    return [tuple(row[key] for key in keys) for row in run["operations"]]


def test_tasks_under_way_go_on_where_they_are(start):
    """Picks of 3 x 20 s, and assemblies of 3 x 40 s. At 90 s, o2 is half way through a unit."""
    cell = start(small_plant(20, 40), "id,product,quantity,due\no1,pump-1,3,\no2,pump-1,3,290\n")
    cell.run_until(90)
    run, notes = simulate(cell)
    assert sorted(rows(run)) == [
        ("o1", "assemble", 3, 0, 90),
        ("o2", "assemble", 3, 90, 210),
        ("o2", "pick", 2, 0, 30),
    ]
    assert (run["makespan"], run["late"], run["lateness"]) == (210, 1, 10)
    seconds = {one["id"]: one["seconds"] for one in run["resources"]}
    assert seconds == {"cobot1": {"picking": 30, "idle": 180}, "w1": {"assembling": 210}}
    assert "cell time 90, with 2 open orders" in notes
    cut, _ = simulate(cell, "--duration=100")
    assert (cut["makespan"], cut["done"], cut["open"]) == (100, 1, 1)


def test_a_list_adds_its_new_orders_and_the_folder_stays_as_it_is(start, tmp_path):
    cell = start(small_plant(), orders_csv(1, 30))
    cell.run_until(10)
    cell.stop()
    state = cell.state_folder
    (state / "clock.json").write_text(json.dumps({"epoch": cell.unix_at_zero, "reached": 10}))
    (more := tmp_path / "more.csv").write_text(orders_csv(1, 30, 2))
    before = {path: path.read_bytes() for path in state.iterdir() if path.is_file()}
    state.chmod(0o555)
    run, notes = simulate(cell, "--orders", more, "--compare", "--report", tmp_path / "run.html")
    state.chmod(0o755)
    assert ends(run) == {"o2": 172, "o3": 180}
    assert [one["done"] for one in run["compare"]] == [2] * len(run["compare"])
    assert "adds 1 order. The cell has the other 2 already" in notes
    assert {path: path.read_bytes() for path in before} == before


def test_a_cell_that_is_off_goes_on_now_or_at_a_later_start(start):
    plant = small_plant(0, 100, timezone="UTC")
    cell = start(plant, "id,product,quantity,due\no1,pump-1,1,200\n", unix_time=1_700_000_000)
    cell.run_until(30)
    simulate(cell)
    cell.stop()
    os.utime(cell.state_folder / "clock.json", (0, 0))
    run, _ = simulate(cell)
    assert run["makespan"] == pytest.approx(70)
    assert run["lateness"] == pytest.approx(time.time() - 1_700_000_130, abs=30)
    run, _ = simulate(cell, "--start", "2023-11-14 23:13:20")
    assert (run["end"], run["lateness"]) == ("2023-11-14T23:14:30", 3470)
    _, error = simulate(cell, "--start", "2023-11-14 22:00", status=2)
    assert "Give 2023-11-14 22:13:50 or later" in error


def test_holds_pins_and_what_is_out_of_service_stay_but_a_halt_and_a_break_end(start):
    cell = start(small_plant(0, 10, workers=3), orders_csv(4, 4, 4, 1, 1, 1))
    cell.run_until(20)
    for command in (
        Halt(),
        DisableResource(id="w1"),
        WorkerBreak(worker="w2", away=True),
        HoldOrder(id="o4", held=True),
        PinOrder(id="o5", resource="w1"),
        CancelOrder(id="o6"),
    ):
        assert not cell.call(command).refusal
    run, notes = simulate(cell, status=2)
    assert ends(run) == {"o1": 40, "o2": 20, "o3": 20, "o4": None, "o5": None}
    assert ("o1", "assemble", 2, 20, 40) in rows(run)
    assert "The cell is halted" in notes
    assert "'o4': It is on hold" in notes
    assert "'o5': It needs 'w1', which is out of service. Bring that back. Or unpin" in notes


def test_people_keep_their_learned_pace_and_yield_unless_the_plant_states_them(start, tmp_path):
    """w1 takes 1.5 times the standard, and 20 of 80 units were scrap, which counts as 20 of 100."""
    plant = small_plant(0, 1)
    cell = start(plant, orders_csv(*[12] * 5, 1000), workers="manual")
    for order in ("o1", "o2", "o3", "o4", "o5"):
        for batch, units, scrap in ((1, 12, 4), (2, 4, 0)):
            cell.run_for(1.5 * units)
            task = f"{order}/assemble/{batch}"
            done = WorkerDone(worker="w1", order=order, task=task, scrap=scrap)
            assert not cell.call(done).refusal
    run, _ = simulate(cell)
    assert run["makespan"] == pytest.approx(1000 * 1.5 / 0.8, rel=0.06)
    stated = {"workers": [{"id": "w1", "pace": 2}], "yields": [{"operation": "assemble"}]}
    (edited := tmp_path / "edited.yaml").write_text(yaml.safe_dump(plant | {"simulation": stated}))
    assert simulate(cell, plant=edited)[0]["makespan"] == 2000


def test_from_any_moment_it_ends_about_when_the_cell_does(start):
    """Tending, hand-overs, breakdowns and trips are under way. A MAU restarts at a place."""
    cell = start(routed_plant(blanks=5), orders_csv(5, 3, product="valve"), speed=1000)
    foreseen = []
    for now in (11, 37, 95):
        cell.run_until(now)
        run, _ = simulate(cell)
        foreseen.append(now + run["makespan"])
        assert (run["done"], run["open"]) == (2, 0)
    end = max(cell.wait_order(name, "done")["worker_end"] for name in ("o1", "o2"))
    assert foreseen == pytest.approx([end] * 3, rel=0.1)


def test_lines_go_on_from_their_cycles_and_count_only_what_is_new(start):
    cell = start(AUTOMOTIVE, speed=1000)
    cell.run_until(200)
    run, _ = simulate(cell, "--duration=900")
    plant = cell.plant_file.plant
    assert run["output"] == sum(900 // line.cycle_time for line in plant.lines if not line.feeds)
    for resource in run["resources"]:
        assert sum(resource["seconds"].values()) == pytest.approx(900, abs=0.01)


def test_a_mau_that_is_out_of_service_stands_and_the_stock_is_the_cells(start):
    plant = pump_plant()
    cell = start(plant, orders_csv(30), speed=1000)
    cell.run_until(5)
    for mau in ("mau1", "mau2"):
        cell.call(DisableResource(id=mau))
    run, notes = simulate(cell, status=2)
    assert (run["supply"]["deliveries"], run["supply"]["distance"]) == (0, 0)
    assert "'mau1', which is out of service" in notes


def test_a_wrong_folder_or_a_plant_that_does_not_fit_is_named(start, tmp_path):
    cell = start(small_plant(), orders_csv(5))
    cell.run_until(3)
    other = small_plant() | {"products": [{"id": "tap", "assembly_time": 1}]}
    (edited := tmp_path / "edited.yaml").write_text(yaml.safe_dump(other))
    assert (
        "where order 'o1' needs the product 'pump-1'" in simulate(cell, plant=edited, status=2)[1]
    )
    run = call_cell("simulate", edited, "--from-state", tmp_path / "nowhere")
    assert (run.returncode, "is no state folder" in run.stderr) == (2, True)
    assert not (tmp_path / "nowhere").exists()
