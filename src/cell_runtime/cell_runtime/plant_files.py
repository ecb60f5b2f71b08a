"""Finding the files that a plant names, although a node reads a copy of the plant."""

import os
from contextlib import suppress
from pathlib import Path

from cell_model.names import PLANT_SOURCE


def beside_the_plant(plant: Path, name: str) -> Path:
    """Return a file that is named relative to a plant, or to the original of a cell's copy."""
    with suppress(OSError):
        plant = Path(os.fsdecode(plant.with_name(PLANT_SOURCE).read_bytes()))
    return plant.parent / name
