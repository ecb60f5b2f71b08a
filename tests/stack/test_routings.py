"""The examples with routings and machines, on Nav2 and Gazebo."""

import pytest

from cell_model.files.plant_file import read_plant
from harness.gazebo_watch import TendingWatch
from harness.plants import ROOT, VALVES, orders_csv, valves_apart
from harness.shifts import finish_all_orders

pytestmark = [pytest.mark.stack, pytest.mark.timeout(2400)]


@pytest.mark.parametrize(
    ("example", "order_file", "orders", "units"),
    [
        ("valve_shop", "short-orders.csv", 3, {"cnc": 3}),
        ("machining_cell", "orders.csv", 2, {"lathe": 6, "mill": 6}),
    ],
    ids=["valve_shop", "machining_cell"],
)
def test_the_orders_finish_and_the_arm_loads_and_unloads_each_unit(
    launch_cell, connect, example, order_file, orders, units
):
    folder = ROOT / "examples" / example
    cell = launch_cell(folder / "plant.yaml", folder / order_file)
    cell.patience = 1800
    watch = TendingWatch(connect(cell), read_plant(folder / "plant.yaml").plant)
    finish_all_orders(cell, orders=orders, deliveries=1)
    assert watch.tended == set(units)
    for machine, count in units.items():
        # The first load may be over before the watch has begun.
        visits = watch.visits(machine)
        assert visits in (["load", "unload"] * count, (["load", "unload"] * count)[1:])


def test_maus_with_one_load_carry_the_valves_to_their_tester_and_the_store(launch_cell):
    plant = valves_apart()
    for mau in plant["floor"]["maus"]:
        mau["spare_shelf"] = False
    cell = launch_cell(plant, VALVES / "short-orders.csv")
    cell.patience = 1800
    state = cell.wait(lambda state: state["stored"] == 5 and not state["trips"], "the store")
    assert (state["counts"]["done"], state["alerts"], state["deliveries"] > 0) == (3, [], True)


def test_a_floor_with_one_machine_and_no_cobot_worker_mau_or_box_runs(launch_cell):
    plant = {
        "version": 1,
        "machines": [{"id": "oven"}],
        "products": [{"id": "pump-1", "routing": [{"id": "bake", "by": "oven", "time": 2}]}],
        "floor": {"size": [4, 4], "stations": [{"id": "kiln", "machine": "oven", "at": [2, 2]}]},
    }
    launch_cell(plant, orders_csv(2)).wait_order("o1", "done")
