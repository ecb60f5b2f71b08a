"""Reading a plant file, with errors that name the line and the fix."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import Field, ValidationError

from cell_model.errors import Problem
from cell_model.files.validation import explain
from cell_model.files.yaml_file import YamlFile
from cell_model.plant.checks.consistency import find_problems
from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation


class PlantDocument(Plant):
    """A plant file: what is made, by whom, and on which floor."""

    simulation: Simulation = Field(default_factory=Simulation)


@dataclass(frozen=True)
class PlantFile:
    """A valid plant file. Its `simulation:` section is kept apart from what the cell may know."""

    plant: Plant
    simulation: Simulation
    source: YamlFile


def read_plant(path: Path, text: str | None = None) -> PlantFile:
    """Read and check a plant file or its `text`, or raise InputError with all that is wrong."""
    source = YamlFile(path, text)
    if not isinstance(source.data, dict):
        fix = "is not a plant. Start it with 'version: 1', then products, cobots and workers."
        raise source.error([Problem((), fix)])
    checked = check_plant(source.data)
    if isinstance(checked, list):
        raise source.error(checked)
    return PlantFile(*checked, source)


def check_plant(data: object) -> tuple[Plant, Simulation] | list[Problem]:
    """Return the plant and its `simulation:` section from a file's values, or their problems."""
    try:
        document = PlantDocument.model_validate(data)
    except ValidationError as error:
        return list(explain(error, PlantDocument))
    plant = Plant.model_construct(**{key: getattr(document, key) for key in Plant.model_fields})
    return find_problems(plant, document.simulation) or (plant, document.simulation)
