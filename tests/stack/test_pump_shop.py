"""The bundled example in Gazebo, under launch_pytest."""

import os
from contextlib import closing

import pytest

from cell_bringup.bundled import bundled
from cell_model.files.plant_file import read_plant
from cell_model.plant.floor import MAU_RADIUS
from harness import stack
from harness.gazebo_watch import GazeboWatch
from harness.live_cell import CellClient
from harness.plants import PUMP_ORDERS, PUMP_PLANT
from harness.probe import Probe
from harness.shifts import finish_all_orders

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1200)]


@pytest.fixture
def arguments(tmp_path, monkeypatch):
    for name, value in stack.isolation().items():
        monkeypatch.setenv(name, value)
    return stack.in_process_arguments(tmp_path, orders=PUMP_ORDERS)


if stack.missing():
    pump_shop = None
else:
    import launch_pytest
    from launch import LaunchDescription
    from launch.actions import IncludeLaunchDescription

    @launch_pytest.fixture
    def pump_shop(arguments):
        path = str(bundled("launch", "cell.launch.py"))
        cell = IncludeLaunchDescription(path, launch_arguments=arguments.items())
        return LaunchDescription([cell, launch_pytest.actions.ReadyToTest()])


@pytest.mark.launch(fixture=pump_shop)
def test_the_arm_follows_its_plans_and_both_maus_deliver(arguments):
    cell = CellClient(int(arguments["port"]), int(os.environ["ROS_DOMAIN_ID"]))
    cell.patience = stack.PATIENCE
    with closing(Probe(cell.domain)) as probe:
        cell.wait_ready()
        watch = GazeboWatch(probe, read_plant(PUMP_PLANT).plant)
        finish_all_orders(cell, orders=8, deliveries=2)
    errors = sorted(watch.arm_errors())
    assert len(errors) > 1000
    assert errors[len(errors) * 99 // 100] < 0.15
    assert watch.deliverers() == {"mau1", "mau2"}
    assert max(watch.docking_errors()) <= 0.10
    assert watch.closest_approach() > 2 * MAU_RADIUS
