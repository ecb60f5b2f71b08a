"""The tutorial's last step: its own plant in Gazebo."""

from pathlib import Path

import pytest

from harness import manual
from harness.live_cell import box_in

pytestmark = [pytest.mark.stack, pytest.mark.timeout(900)]


def test_the_tutorials_launch_finishes_an_order_and_supplies_the_new_bench(
    launch_cell, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (launch,) = manual.write_tutorial_plant()[-1].commands
    assert launch.words[:4] == ["ros2", "launch", "cell_bringup", "cell.launch.py"]
    # The paths stay relative, as the reader types them.
    arguments = dict(word.split(":=") for word in launch.words[4:])
    cell = launch_cell(Path(arguments.pop("plant")), Path(arguments.pop("orders")), **arguments)
    assert len(cell.state()["orders"]) == 4
    # These orders alone never empty the box at the end of the tutorial's own lane.
    assert cell.request("/api/boxes/count", {"box": "screws2", "quantity": 0})[0] == 200
    cell.wait(lambda state: box_in(state, "screws2")["quantity"] == 0, "the count")
    cell.wait(lambda state: box_in(state, "screws2")["quantity"] > 0, "screws at the new bench")
    cell.wait(lambda s: any(o["state"] == "done" for o in s["orders"]), "a finished order")
