"""Boxes delivered in an hour by 1, 10 and 20 MAUs, beside MAUs that pass through each other.

.venv/bin/python benchmarks/traffic.py [PLANT ...]

Without a plant it generates three halls.
"""

import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import yaml

from cell_model.files.plant_file import read_plant
from cell_model.plant.what_if import WhatIf
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate
from mau_fleet.traffic.lane_graph import LaneGraph

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.halls import hall

HOUR = 3600.0
HALLS = {
    "20 by 15 junctions, 4 markets": hall(0),
    "the same, 8 markets": hall(0, markets=8),
    "12 by 10, 6 m apart, 4 markets": hall(1, columns=12, rows=10, pitch=6),
}


def deliveries(path: Path, maus: int) -> int:
    file = read_plant(path)
    plant = WhatIf(maus=maus).apply(file.plant)
    return simulate(Scenario(plant, file.simulation, (), None, HOUR), "fcfs").supply.deliveries


def measure(name: str, path: Path) -> None:
    alone = deliveries(path, 1)
    for maus in (10, 20):
        began = time.process_time()
        delivered = deliveries(path, maus)
        seconds = time.process_time() - began
        with patch.object(LaneGraph, "_near", lambda *_: frozenset()):
            limit = deliveries(path, maus)
        ratios = f"{delivered / alone:.1f} | {limit} | {delivered / limit:.2f}"
        print(f"| {name} | {alone} | {maus} | {delivered} | {ratios} | {seconds:.0f} |", flush=True)


def main(plants: list[str]) -> None:
    print("| hall | one MAU | MAUs | boxes | over one | limit | over the limit | CPU time, s |")
    print("| --- " * 8 + "|")
    for plant in plants:
        measure(plant, Path(plant))
    with tempfile.TemporaryDirectory() as folder:
        for name, plant in () if plants else HALLS.items():
            path = Path(folder, "plant.yaml")
            path.write_text(yaml.safe_dump(plant))
            measure(name, path)


if __name__ == "__main__":
    main(sys.argv[1:])
