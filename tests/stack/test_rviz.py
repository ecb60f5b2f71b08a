"""RViz on the launch's own configuration."""

import os
import shutil

import pytest
from PIL import ImageGrab

from harness.live_cell import wait_until
from harness.plants import orders_csv, pump_plant

pytestmark = [
    pytest.mark.stack,
    pytest.mark.skipif(
        not (shutil.which("rviz2") and os.environ.get("DISPLAY")),
        reason="needs rviz2 and a display",
    ),
]


def test_rviz_draws_the_cell(launch_cell, connect, tmp_path):
    cell = launch_cell(pump_plant(impellers=5), orders_csv(9, 9), rviz="true")
    node = connect(cell).node

    def is_shown(topic):
        readers = node.get_subscriptions_info_by_topic(f"/cell/{topic}")
        return any(reader.node_name.startswith("rviz") for reader in readers)

    for topic in ("cobot1/robot_description", "mau2/robot_description", "markers/stock"):
        wait_until(lambda topic=topic: is_shown(topic), f"RViz to read {topic}")
    cell.wait(lambda state: state["deliveries"], "a delivery")
    screen = ImageGrab.grab().convert("RGB")
    screen.save(tmp_path / "rviz.png")
    colours = screen.getcolors(2**24)
    # Only the docks are large and green.
    assert sum(count for count, (red, green, blue) in colours if green > max(red, blue) + 15) > 3000
