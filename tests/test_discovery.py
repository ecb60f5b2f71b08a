"""Finding each other on loopback, with more processes than Fast DDS expects."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from cell_bringup import network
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


PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE"


def test_the_profile_for_many_processes_names_the_ports_after_the_first_32(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"})
    network.write_profile(1, tmp_path)
    peers = ElementTree.parse(os.environ[PROFILE]).findall(".//{*}initialPeersList//{*}port")
    # By the RTPS standard: 7400 + 250 * domain + 10 + 2 * participant.
    assert [peer.text for peer in peers[:2]] == ["7724", "7726"]


def test_a_profile_of_the_users_own_is_kept(monkeypatch, tmp_path):
    monkeypatch.setenv(PROFILE, "mine.xml")
    network.write_profile(1, tmp_path)
    assert (os.environ[PROFILE], list(tmp_path.iterdir())) == ("mine.xml", [])


@pytest.mark.slow
def test_the_33rd_and_34th_process_of_a_launch_find_each_other_on_loopback(tmp_path):
    command = [sys.executable, "-c", CROWD, tmp_path]
    run = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert run.stdout == "True\n", run.stderr
