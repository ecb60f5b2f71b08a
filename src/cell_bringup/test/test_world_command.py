import json
from pathlib import Path

from typer.testing import CliRunner

from cell_bringup.cli import app

PLANT = Path(__file__).parents[3] / "examples/pump_cell/plant.yaml"
FILES = {"world.sdf", "map.yaml", "map.pgm", "bridge.yaml", "arm.urdf", "cell.rviz"}


def test_the_command_writes_the_files_that_it_lists(tmp_path):
    folder = tmp_path / "a/b"
    words = ["world", str(PLANT), "--out", str(folder), "--lidar", "--json"]
    assert set(json.loads(CliRunner().invoke(app, words).stdout)["files"]) == FILES
    assert {path.name for path in folder.iterdir()} == FILES
    assert "LaserScan" in (folder / "cell.rviz").read_text()
