"""Many MAUs in one hall, in the twin."""

import json

import yaml

from harness.command_line import call_cell
from harness.halls import hall


def test_six_maus_deliver_four_times_as_much_as_one(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text(yaml.safe_dump(hall(0, columns=10, rows=8, stations=32, markets=6, maus=6)))
    runs = (call_cell("simulate", path, "--duration", 600, "--maus", n, "--json") for n in (1, 6))
    one, six = (json.loads(run.stdout)["supply"]["deliveries"] for run in runs)
    assert six >= 4 * one > 0
