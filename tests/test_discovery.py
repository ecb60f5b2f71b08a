import subprocess
import sys

import pytest

from harness.live_cell import environment

CROWD = """
import sys, time
from pathlib import Path
import rclpy
from cell_bringup import network

with network.claimed_domain(None) as domain:
    network.write_profile(domain, Path(sys.argv[1]))
    nodes = []
    for number in range(34):
        context = rclpy.Context()
        context.init(["--ros-args", "--disable-external-lib-logs"], domain_id=domain)
        nodes.append(rclpy.create_node(f"n{number}", context=context))
    deadline = time.monotonic() + 30
    while "n32" not in nodes[33].get_node_names() and time.monotonic() < deadline:
        time.sleep(0.1)
    print("n32" in nodes[33].get_node_names())
    for node in nodes:
        node.destroy_node()
        node.context.shutdown()
"""


@pytest.mark.slow
def test_the_33rd_and_34th_process_of_a_launch_find_each_other_on_loopback(tmp_path):
    command = [sys.executable, "-c", CROWD, tmp_path]
    run = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert run.stdout == "True\n", run.stderr
