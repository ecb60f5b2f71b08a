"""The bundled example on the kinematic floor, for launch_testing's `launch_test` command."""

import os
import tempfile
import unittest
from pathlib import Path

import launch_testing
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

from cell_bringup.bundled import bundled
from harness import stack
from harness.live_cell import CellClient
from harness.plants import PUMP_ORDERS
from harness.shifts import finish_all_orders

FOLDER = tempfile.TemporaryDirectory()


def generate_test_description():
    arguments = stack.in_process_arguments(
        Path(FOLDER.name), orders=PUMP_ORDERS, sim="kinematic", speed=20
    )
    path = str(bundled("launch", "cell.launch.py"))
    cell = IncludeLaunchDescription(path, launch_arguments=arguments.items())
    description = LaunchDescription([cell, launch_testing.actions.ReadyToTest()])
    return description, {"port": int(arguments["port"])}


class TestShift(unittest.TestCase):
    def test_every_order_is_done(self, port):
        cell = CellClient(port, int(os.environ["ROS_DOMAIN_ID"])).wait_ready()
        finish_all_orders(cell, orders=8, deliveries=2)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_ended_cleanly_and_none_was_nav2_or_gazebo(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)
        names = {name.rpartition("-")[0] for name in proc_info.process_names()}
        assert names == {
            *("clock", "scheduler", "fleet", "supervisor", "web", "benches", "progress"),
            *("cobot1", "mau1", "mau2", "scene", "cobot1_robot_state_publisher"),
        }
