"""Reading a plant file, with errors that name the line and the mend."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from pydantic import Field, ValidationError

from cell_model.consistency import find_problems
from cell_model.errors import Location, Problem, quote, suggest
from cell_model.fields import Section
from cell_model.plant import Plant
from cell_model.simulation import Simulation
from cell_model.yaml_file import YamlFile

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

# The mend for each kind of pydantic error, by the start of its type.
_MENDS = {
    "greater_than_equal": "{value} is too small. Write {ge:g} or more.",
    "greater_than": "{value} is too small. Write more than {gt:g}.",
    "less_than_equal": "{value} is too large. Write {le:.0f} or less.",
    "int_": "{value} is not a whole number. Write one, such as 3.",
    "float_": "{value} is not a number. Write one without a unit, such as 2.5.",
    "finite_": "{value} is not a number. Write one without a unit, such as 2.5.",
    "string_": "a name belongs here. Write one, in quotes if it holds brackets or a colon.",
    "tuple_": "a list belongs here. Write [a, b], or start each entry's line with '- '.",
    "dict_": "keys with values belong here. Write {{key: value}}.",
    "model_": "keys with values belong here. Write {{key: value}}.",
    "too_short": "the list is too short. Give it {min_length} or more entries.",
    "too_long": "the list is too long. Give it {max_length} entries.",
    "value_error": "{error}",
}


class _Document(Plant):
    simulation: Simulation = Field(default_factory=Simulation)


@dataclass(frozen=True)
class PlantFile:
    """A valid plant file, with the hidden truth kept apart from what the cell may know."""

    plant: Plant
    simulation: Simulation
    source: YamlFile


def read_plant(path: Path) -> PlantFile:
    """Read and check a plant file, or raise InputError with all that is wrong in it."""
    source = YamlFile(path)
    if not isinstance(source.data, dict):
        mend = "is not a plant. Start it with 'version: 1', then products, cobots and workers."
        raise source.error([Problem((), mend)])
    try:
        document = _Document.model_validate(source.data)
    except ValidationError as error:
        raise source.error(_explain(error.errors())) from None
    plant = Plant.model_construct(**{key: getattr(document, key) for key in Plant.model_fields})
    if problems := find_problems(plant, document.simulation):
        raise source.error(problems)
    return PlantFile(plant, document.simulation, source)


def _explain(errors: list["ErrorDetails"]) -> Iterator[Problem]:
    for error in errors:
        location = tuple(key for key in error["loc"] if key != "[key]")
        kind, key = error["type"], location[-1] if location else ""
        if kind == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]:
            continue  # Short only because its entries have errors of their own.
        if error["input"] is None and isinstance(key, str) and key.isdecimal():
            # Inside braces, YAML reads "time: 2,5" as "time: 2" and a key "5".
            mend = "has no value. Add one or, if a comma split a number here, write 2.5 or 2500."
            yield Problem(location, mend)
        elif kind == "extra_forbidden":
            yield Problem(location, f"unknown key. {suggest(str(key), _keys_at(location[:-1]))}")
        elif error["input"] is None:
            mend = "has no value. Write one after ': ', in quotes if it is the name null or ~."
            yield Problem(location, mend)
        elif kind == "missing" and isinstance(key, int):
            yield Problem(location[:-1], "two values belong here. Write them as [x, y].")
        elif kind == "missing":
            yield Problem(location[:-1], f"{quote(key)} is missing. Add it, with a value.")
        else:
            mend = next((text for start, text in _MENDS.items() if kind.startswith(start)), "")
            context = {"value": quote(error["input"]), **error.get("ctx", {})}
            yield Problem(location, mend.format(**context) if mend else f"{error['msg']}.")


def _keys_at(location: Location) -> list[str]:
    section: type[Section] = _Document
    for key in location:
        if isinstance(key, str):
            section = next(_sections_in(section.model_fields[key].annotation))
    return list(section.model_fields)


def _sections_in(annotation: object) -> Iterator[type[Section]]:
    for argument in get_args(annotation):
        yield from _sections_in(argument)
    if not get_args(annotation) and isinstance(annotation, type):
        yield from [annotation] if issubclass(annotation, Section) else []
