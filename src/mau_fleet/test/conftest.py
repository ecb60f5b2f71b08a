from pathlib import Path

import pytest

from cell_model.files.plant_file import read_plant


@pytest.fixture(scope="session")
def plant():
    return read_plant(Path(__file__).parents[3] / "examples" / "pump_cell" / "plant.yaml").plant


@pytest.fixture(scope="session")
def automotive():
    return read_plant(Path(__file__).parents[3] / "examples" / "automotive" / "plant.yaml").plant
