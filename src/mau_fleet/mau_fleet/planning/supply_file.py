"""The file that `cell plan supply` reads."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from cell_model.errors import Location, Problem, quote, suggest
from cell_model.files.json_file import FIXES, JsonFile
from cell_model.files.validation import explain
from cell_model.plant.fields import LONGEST_ID, Id, Section
from cell_model.plant.shelves import MOST_SHELVES, Shelf
from cell_model.plant.supply_rules import Weights

MOST_PLACES = 500
MOST_MAUS = 32
MOST_BOXES = 1000

_Metres = Annotated[float, Field(ge=0, le=1e6)]


class Mau(Section):
    """A MAU that stands empty `at` a place. Its speed is in metres per second."""

    id: Id
    at: Id
    speed: Annotated[float, Field(ge=0.001, le=1000)]
    shelves: Annotated[tuple[Shelf, ...], Field(min_length=1, max_length=MOST_SHELVES)]


class Box(Section):
    """A box at a station that is to be replaced by a full one from a market."""

    id: Id
    type: Id
    market: Id
    station: Id


class SupplyFile(Section):
    """The boxes to replace and the MAUs to do it. `distance` has a row for each place left."""

    places: Annotated[tuple[Id, ...], Field(min_length=1, max_length=MOST_PLACES)]
    distance: tuple[tuple[_Metres, ...], ...]
    handling_time: Annotated[float, Field(ge=0, le=1e6)]
    maus: Annotated[tuple[Mau, ...], Field(min_length=1, max_length=MOST_MAUS)]
    boxes: Annotated[tuple[Box, ...], Field(max_length=MOST_BOXES)]
    weights: Weights = Field(default_factory=Weights)


def read_supply(path: Path) -> SupplyFile:
    """Read and check a supply file, or raise InputError with all that is wrong in it."""
    source = JsonFile(path)
    if not isinstance(source.data, dict):
        fix = "is not a supply file. Write {...} with places, distance, handling_time, maus, boxes."
        raise source.error([Problem((), fix)])
    problems = [*source.repeats, *_contradictions(source.data)]
    try:
        supply = SupplyFile.model_validate(source.data)
    except ValidationError as error:
        raise source.error([*explain(error, SupplyFile, FIXES), *problems]) from None
    if problems:
        raise source.error(problems)
    return supply


def _contradictions(data: dict[str, Any]) -> Iterator[Problem]:
    """Check across fields, on the raw data, so that a fault in one field hides none of these."""
    listed = _entries(data.get("places"))[:MOST_PLACES]
    places = [(("places", at), name) for at, name in enumerate(listed) if isinstance(name, str)]
    for names in (places, _names(data, "maus", "id"), _names(data, "boxes", "id")):
        seen = set()
        for location, name in names:
            if name in seen:
                yield Problem(location, f"{quote(name)} is used twice. Rename or remove one.")
            seen.add(name)
    if places and len(places) == len(data["places"]):
        yield from _wrong_sizes(data.get("distance"), len(places))
        known = dict.fromkeys(name for _, name in places)
        for section, key in (("maus", "at"), ("boxes", "market"), ("boxes", "station")):
            for location, name in _names(data, section, key):
                if name not in known:
                    yield Problem(location, f"{quote(name)} is no place. {_hint(name, known)}")
    yield from _incompatibilities(data)


def _wrong_sizes(distance: object, size: int) -> Iterator[Problem]:
    if isinstance(distance, list) and len(distance) != size:
        yield Problem(("distance",), f"has {len(distance)} rows. Give it {size}, one per place.")
    for at, row in enumerate(_entries(distance)[:size]):
        if isinstance(row, list) and len(row) != size:
            fix = f"has {len(row)} entries. Give it {size}, one per place."
            yield Problem(("distance", at), fix)


def _incompatibilities(data: dict[str, Any]) -> Iterator[Problem]:
    types = {
        kind: None
        for mau in _entries(data.get("maus"))
        if isinstance(mau, dict)
        for shelf in _entries(mau.get("shelves"))
        for load in _entries(shelf)
        if isinstance(load, dict)
        for kind in load
    }
    for location, kind in _names(data, "boxes", "type"):
        if types and kind not in types:
            box = quote(data["boxes"][location[1]].get("id", location[1]))
            fix = f"Add {quote(kind)} to a MAU's shelves, or change the type. {_hint(kind, types)}"
            yield Problem(location, f"box {box} fits no shelf. {fix}")


def _hint(wrong: str, known: dict[str, None]) -> str:
    """Suggest only names that are safe to print, as these have not been validated yet."""
    printable = (name for name in known if name.isprintable() and len(name) <= LONGEST_ID)
    return suggest(wrong, printable)


def _names(data: dict[str, Any], section: str, key: str) -> list[tuple[Location, str]]:
    return [
        ((section, at, key), entry[key])
        for at, entry in enumerate(_entries(data.get(section))[:MOST_BOXES])
        if isinstance(entry, dict) and isinstance(entry.get(key), str)
    ]


def _entries(value: object) -> list[object]:
    return value if isinstance(value, list) else []
