"""Cells that share a ROS domain, and nodes that join one."""

import json
from contextlib import closing

from rosgraph_msgs.msg import Clock

from cell_bringup.network import claimed_domain
from harness.live_cell import CELL, LiveCell, order_in, run_cell
from harness.plants import as_files, small_plant
from harness.probe import Probe


def test_two_cells_in_one_domain_keep_their_orders_and_clocks_apart(tmp_path):
    plant, _ = as_files(tmp_path, small_plant(), None)

    def start(name, *words):
        command = [CELL, *words, "--port=0", f"--state={tmp_path / name}"]
        log = tmp_path / f"{name}.txt"
        return closing(LiveCell(command, tmp_path / name, log, ROS_DOMAIN_ID=str(domain)))

    with (
        # In the default namespace, which keeps other tests out of this domain.
        claimed_domain(None) as domain,
        start("slow", "run", plant, "--namespace=slow", "--speed=0.1") as slow,
        start("a", "run", plant, "--namespace=/fast", "--speed=30", "--external=web,cobot1"),
        start("b", "join", plant, "web", "cobot1", "--namespace=fast", "--speed=30") as fast,
    ):
        assert slow.wait_ready().submit("a", 1) == fast.wait_ready().submit("a", 5) == 201
        assert fast.wait_order("a", "done")["worker_end"] > 30 > slow.state()["time"]
        assert order_in(slow.state(), "a")["quantity"] == 1

        unclear = slow.command("status")
        assert (unclear.returncode, "CELL_NAMESPACE" in unclear.stderr) == (2, True)
        told = run_cell("status", "--json", ROS_DOMAIN_ID=str(domain), CELL_NAMESPACE="fast")
        assert (json.loads(told.stdout)["done"], json.loads(told.stdout)["time"] > 30) == (1, True)


def test_a_cell_that_opens_to_the_network_is_refused_if_another_has_its_namespace(tmp_path):
    plant, _ = as_files(tmp_path, small_plant(), None)
    with claimed_domain(None) as domain, closing(Probe(domain)) as probe:
        clock = probe.node.create_publisher(Clock, "/far/clock", 1)
        probe.node.create_timer(0.05, lambda: clock.publish(Clock()))
        flags = ("--state", tmp_path / "state", "--port=0", "--namespace=far", "--external=web")
        run = run_cell("run", plant, *flags, timeout=30, ROS_DOMAIN_ID=str(domain))
    assert (run.returncode, "on the network is running as /far" in run.stderr) == (2, True)
