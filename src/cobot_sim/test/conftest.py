from pathlib import Path

import pytest

from cell_model.files.plant_file import read_plant
from cell_model.plant.plant import Plant


@pytest.fixture(scope="session")
def pump_cell():
    return read_plant(Path(__file__).parents[3] / "examples/pump_cell/plant.yaml").plant


@pytest.fixture(scope="session")
def make_plant():
    """Return a builder of plants with a cobot at (5, 5), and no floor unless it has bins."""

    def make(*, bins=(), cobot_time=2.0, kit_parts=None, bench=None, own=None):
        parts = [f"part{index}" for index in range(len(bins))]
        box = {"station": "kitting", "market": "store", "capacity": 9, "threshold": 1}
        floor = {
            "size": (10, 10),
            "stations": [
                {"id": "kitting", "cobot": "arm", "at": (5, 5), "dock": (3, 5), **(own or {})},
                {"id": "bench1", "worker": "w1", "at": (5, 6), **(bench or {})},
                {"id": "bench2", "worker": "w2", "at": (5, 4)},
            ],
            "boxes": [
                {"id": part, "part": part, "at": at, **box}
                for part, at in zip(parts, bins, strict=True)
            ],
        }
        product = {"id": "pump", "cobot_time": cobot_time, "assembly_time": 4}
        product["kit_parts"] = dict.fromkeys(parts if kit_parts is None else kit_parts, 1)
        return Plant(
            version=1,
            products=[product],
            cobots=[{"id": "arm"}],
            workers=[{"id": "w1"}, {"id": "w2"}],
            floor=floor if bins else None,
        )

    return make
