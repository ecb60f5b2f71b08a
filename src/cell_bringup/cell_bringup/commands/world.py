"""`cell world`."""

from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.commands.options import PlantPath
from cell_bringup.commands.output import AsJson, print_json, print_notes, say


def world(
    plant: PlantPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(
        "world"
    ),
    lidar: Annotated[bool, typer.Option("--lidar", help="Give each MAU a laser.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write a plant's Gazebo world, Nav2 map, bridge settings, arm and RViz view."""
    from cell_bringup.settings import read_inputs
    from cell_gazebo import world_files as files

    inputs = read_inputs(plant, None, gazebo=True)
    print_notes(inputs.notes)
    files.write_world(inputs.plant_file.plant, out, lidar=lidar, floor_map=inputs.floor_map)
    if as_json:
        print_json({"folder": str(out), "files": files.NAMES, "notes": list(inputs.notes)})
    else:
        say(f"Wrote {', '.join(files.NAMES)} to {out}.")
