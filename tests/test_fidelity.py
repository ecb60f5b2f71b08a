"""The twin against the cell in one process: the same seed gives the same decisions."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from cell_bringup.settings import Settings, read_inputs
from cell_runtime import topics
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events as book_events
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.policies import POLICIES
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate
from harness.plants import PUMP_ORDERS, ROOT, as_files, orders_csv, pump_plant, routed_plant
from in_process.cell import Cell, scratch_folder
from mau_fleet.inventory import events as stock_events
from mau_fleet.inventory.ledger import Ledger

ROUTED = {
    "valve_shop": "short-orders.csv",
    "machining_cell": "orders.csv",
    "turtlebot": "orders.csv",
    "welding_cell": "orders.csv",
}
"""The examples with routings, and a list of each that is quick to run."""

WITH_ORDERS = sorted({path.parent.name for path in ROOT.glob("examples/*/orders.csv")} - {*ROUTED})

ORDER_EVENTS = (
    book_events.TaskStarted,
    book_events.TenderCalled,
    book_events.TaskHandedOver,
    book_events.TaskDone,
    book_events.OrderFailed,
    book_events.WorkerLeft,
    book_events.WorkerBack,
)
TRIP_EVENTS = (stock_events.TripPlanned, stock_events.TripRevised, stock_events.TripDropped)


@pytest.fixture
def state():
    with scratch_folder() as folder:
        yield Path(folder)


def read_example(folder, seed, duration=None):
    orders = folder / ROUTED.get(folder.name, "orders.csv")
    inputs = read_inputs(folder / "plant.yaml", None if duration else orders)
    file, lines = inputs.plant_file, inputs.order_file.orders if inputs.order_file else ()
    scenario = Scenario.from_lines(file.plant, file.simulation, lines, None, duration).seeded(seed)
    file = replace(file, plant=scenario.plant, simulation=scenario.truth)
    return scenario, replace(inputs, plant_file=file)


def events_in_twin(scenario, policy, monkeypatch):
    applied = []
    with monkeypatch.context() as patch:
        for state in (OrderBook, Ledger):

            def note_and_apply(self, event, apply=state.apply):
                applied.append(event)
                apply(self, event)

            patch.setattr(state, "apply", note_and_apply)
        simulate(scenario, policy)
    return applied


def events_in_cell(scenario, inputs, policy, state):
    settings = Settings(state, 0, policy, "simulated", speed=1000)
    cell = Cell(inputs, settings, unix_time=scenario.clock.epoch, forecasts=False).start()
    books = cell.record(topics.ASSIGNMENTS)
    cell.run_until(scenario.duration or 0)
    while books[-1].open:
        assert cell.clock.now < 10**5, "the cell is stuck"
        cell.step()
    cell.stop()
    stored = []
    for events in (book_events, stock_events)[: 2 if scenario.plant.floor else 1]:
        with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
            stored += [event for _, event in journal.events()]
    return stored


def order_history(events):
    """Who did what for which order and when, to the millisecond. Ties are put in one order."""
    chosen = (event for event in events if isinstance(event, ORDER_EVENTS))
    return sorted(
        (round(event.time, 3), type(event).__name__, *map(str, who_and_what(event)))
        for event in chosen
    )


def who_and_what(event):
    names = ("order", "operation", "batch", "task", "by", "tender", "worker", "why", "reason")
    return (getattr(event, name, "") for name in names)


def trips(events):
    return [event for event in events if isinstance(event, TRIP_EVENTS)]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("example", WITH_ORDERS)
def test_orders_and_trips_go_the_same_way(example, policy, seed, state, monkeypatch):
    scenario, inputs = read_example(ROOT / "examples" / example, seed)
    assert_same_decisions(scenario, inputs, policy, state, monkeypatch)


@pytest.mark.parametrize("policy", POLICIES)
def test_so_do_waits_for_parts_misses_breaks_and_changeovers(policy, state, tmp_path, monkeypatch):
    plant = pump_plant(impellers=3, bolts1=6, bolts2=0) | {"buffer": 2}
    for product in plant["products"]:
        product["changeover_time"] = 7.5
    plant["simulation"]["cobots"] = [{"id": "cobot1", "failure_rate": 0.15}]
    plant["simulation"]["workers"][0]["breaks"] = [{"start": 70, "duration": 45}]
    as_files(tmp_path, plant, PUMP_ORDERS.read_text())
    assert_same_decisions(*read_example(tmp_path, 0), policy, state, monkeypatch)


@pytest.mark.parametrize("policy", ["edd", "lookahead"])
@pytest.mark.parametrize("example", ROUTED)
def test_so_do_routings(example, policy, state, monkeypatch):
    scenario, inputs = read_example(ROOT / "examples" / example, 0)
    assert_same_decisions(scenario, inputs, policy, state, monkeypatch)


@pytest.mark.parametrize("policy", ["edd", "lookahead"])
def test_so_do_tending_breakdowns_and_hand_overs(policy, state, tmp_path, monkeypatch):
    plant = routed_plant(blanks=3, impellers=2, bolts1=6)
    # An arm that is still moving at its partner's Done must brake, which the twin leaves out.
    for worker in plant["simulation"]["workers"]:
        worker["paces"] = {"fasten": 2}
    as_files(tmp_path, plant, orders_csv(5, 3, product="valve"))
    assert_same_decisions(*read_example(tmp_path, 0), policy, state, monkeypatch)


def assert_same_decisions(scenario, inputs, policy, state, monkeypatch):
    twin = events_in_twin(scenario, policy, monkeypatch)
    cell = events_in_cell(scenario, inputs, policy, state)
    assert len(order_history(twin)) >= 2 * len(scenario.orders)
    assert order_history(cell) == order_history(twin)
    assert trips(cell) == trips(twin)


@pytest.mark.parametrize("supply", ["predictive", "threshold"])
def test_paced_lines_are_supplied_by_the_same_trips(supply, state, monkeypatch):
    scenario, inputs = read_example(ROOT / "examples" / "automotive", 0, duration=2 * 3600)
    plant = scenario.plant.changed(supply=scenario.plant.supply.changed(policy=supply))
    scenario = replace(scenario, plant=plant)
    inputs = replace(inputs, plant_file=replace(inputs.plant_file, plant=plant))
    twin = trips(events_in_twin(scenario, "fcfs", monkeypatch))
    assert len(twin) >= 5
    assert trips(events_in_cell(scenario, inputs, "fcfs", state)) == twin
