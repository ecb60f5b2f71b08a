"""Nav2's own TurtleBot3 simulation, as it ships, started apart from the cell."""

from contextlib import closing
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped

from harness.live_cell import LiveCell, parts_in, wait_until
from harness.plants import ROOT
from harness.probe import Probe
from harness.stack import PATIENCE, isolation

pytestmark = [pytest.mark.stack, pytest.mark.timeout(1500)]

EXAMPLE = ROOT / "examples" / "turtlebot"


def test_the_turtlebot_delivers_boxes_in_its_own_world_and_on_its_clock(launch_cell, tmp_path):
    from ament_index_python import get_package_share_directory

    variables = isolation() | {"ROS_LOG_DIR": str(tmp_path / "ros-logs")}
    command = ["ros2", "launch", "nav2_bringup", "tb3_simulation_launch.py"]
    command += ["headless:=True", "use_rviz:=False"]
    with (
        closing(LiveCell(command, tmp_path, tmp_path / "turtlebot.txt", **variables)) as simulation,
        closing(Probe(int(variables["ROS_DOMAIN_ID"]))) as probe,
    ):
        start = PoseWithCovarianceStamped()
        start.header.frame_id = "map"
        start.pose.pose.position.x, start.pose.pose.position.y = -2.0, -0.5
        publisher = probe.node.create_publisher(PoseWithCovarianceStamped, "/initialpose", 1)
        timer = probe.node.create_timer(1.0, lambda: publisher.publish(start))
        wait_until(lambda: simulation.output.count("nodes are active") == 2, "Nav2", PATIENCE)
        timer.cancel()
        simulation.children()

        sandbox = Path(get_package_share_directory("nav2_bringup"), "maps", "tb3_sandbox.yaml")
        arguments = {"sim": "kinematic", "use_sim_time": "true", "map": sandbox}
        cell = launch_cell(EXAMPLE / "plant.yaml", EXAMPLE / "orders.csv", **arguments)
        cell.patience = 1200
        assert "map → odom → base_footprint → base_link" in cell.command("commission").stdout
        state = cell.wait(lambda state: state["counts"]["done"] == 2, "the orders")
        assert (state["deliveries"] >= 2, parts_in(state)) == (True, {"bolt": 1008})
        assert "ALERT" not in cell.output
        assert probe.node.count_publishers("/clock") == 1
