"""`cell init` and `cell schema`."""

import json
import shlex
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from cell_bringup.bundled import bundled
from cell_bringup.commands.output import print_json, say
from cell_model.errors import InputError


class SchemaKind(str, Enum):
    """What there is a schema of."""

    PLANT = "plant"
    API = "api"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put them.")] = Path(),
) -> None:
    """Write a commented starter plant, some orders, and the schema for your editor."""
    from cell_model.files.plant_schema import plant_schema

    starter = bundled("examples", "starter")
    files = {name: (starter / name).read_text("utf-8") for name in ("plant.yaml", "orders.csv")}
    files["plant.schema.json"] = json.dumps(plant_schema(), indent=1) + "\n"
    try:
        if taken := [str(folder / name) for name in files if (folder / name).exists()]:
            raise InputError(f"{', '.join(taken)}: is there already. Name another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            with (folder / name).open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        fix = "Name a folder that you may write to."
        raise InputError(f"{folder}: cannot be written ({error.strerror}). {fix}") from None
    plant, orders = (shlex.quote(str(folder / name)) for name in ("plant.yaml", "orders.csv"))
    say(f"Wrote {', '.join(str(folder / name) for name in files)}. Edit the first two, and then:")
    say(f"  cell check {plant} --orders {orders} --report floor.html")
    say(f"  cell run {plant} --orders {orders}")


def schema(of: Annotated[SchemaKind, typer.Argument(help="What to describe.")]) -> None:
    """Print the plant file's JSON Schema, or the OpenAPI document of the HTTP routes."""
    from cell_model.files.plant_schema import plant_schema
    from worker_hmi.api.openapi import openapi_document

    print_json(plant_schema() if of is SchemaKind.PLANT else openapi_document())
