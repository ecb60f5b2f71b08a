"""What a run of the twin loads, seen from a fresh process."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from cell_twin.study.fingerprint import source_files

SOURCE = Path(__file__).parents[2]
PRINT_MODULES = """
import json, sys
import cell_twin.sim.twin, cell_twin.report.page
print(json.dumps({name: getattr(module, "__file__", None) for name, module in sys.modules.items()}))
"""


@pytest.fixture(scope="module")
def loaded():
    return json.loads(subprocess.check_output([sys.executable, "-c", PRINT_MODULES]))


def test_the_twin_imports_no_ros(loaded):
    assert "simpy" in loaded
    assert not {"rclpy", "cell_interfaces"} & set(loaded)


def test_a_studys_fingerprint_covers_all_of_our_code_that_the_twin_loads(loaded):
    packages = {folder.name for folder in SOURCE.iterdir()}
    ours = {
        Path(file)
        for name, file in loaded.items()
        if name.partition(".")[0] in packages and not name.startswith("cell_twin.report")
    }
    assert Path(loaded["cell_scheduler.scheduler"]) in ours
    assert ours - set(source_files("fcfs")) == set()
