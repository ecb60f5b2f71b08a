"""An ERP's export, as it comes, on Nav2 and Gazebo."""

import pytest

from harness.erp_lists import OPEN_ORDERS, moved_to_the_present
from harness.plants import pump_plant

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]


def test_a_list_from_sap_runs_to_its_end_and_maus_supply_it(launch_cell, tmp_path):
    plant = pump_plant(bolts1=4, bolts2=4) | {"simulation": {}}
    for product, name in zip(plant["products"], ("stool", "bench"), strict=True):
        product["id"] = name
    cell = launch_cell(plant, moved_to_the_present("sap.csv", tmp_path))
    state = cell.wait_all_ended()
    assert {o["id"]: o["picked"] for o in state["orders"] if o["state"] == "done"} == OPEN_ORDERS[
        "sap.csv"
    ]
    assert state["deliveries"] > 0
    assert "SAP" in cell.output
