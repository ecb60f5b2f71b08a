"""The state folder's copy of the map, which the pages draw and a backup takes along."""

from pathlib import Path

from cell_model.files.map_file import map_files
from cell_model.names import MAP_IN_USE
from cell_model.plant.floor_map import FloorMap
from cell_runtime.storage.durable import write_durably

MAP_FILES = (MAP_IN_USE, Path(MAP_IN_USE).with_suffix(".pgm").name)


def keep_map(state: Path, floor_map: FloorMap | None) -> None:
    """Replace the copy, or delete it for a run without a map."""
    if floor_map is None:
        for name in MAP_FILES:
            (state / name).unlink(missing_ok=True)
        return
    for name, content in map_files(floor_map, MAP_IN_USE).items():
        write_durably(state / name, content)
