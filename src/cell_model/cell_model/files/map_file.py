"""Maps in the format of Nav2's map server: a YAML file, and the image that it names."""

import os
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import yaml
from pydantic import BeforeValidator, ConfigDict, Field, ValidationError

from cell_model import names
from cell_model.errors import InputError, Location, Problem
from cell_model.files.map_image import as_pgm, read_shades
from cell_model.files.plant_file import PlantFile
from cell_model.files.validation import explain
from cell_model.files.yaml_file import YamlFile
from cell_model.plant.fields import FileName, Section, Share
from cell_model.plant.floor_map import Cells, FloorMap, Occupancy
from cell_model.plant.geometry import Pose

_THREE_VALUES = "three numbers belong here. Write them as [x, y, yaw]."
_FIXES = {
    **dict.fromkeys(("too_short", "too_long", "tuple_"), _THREE_VALUES),
    "literal_": "{value} is no mode. Write trinary, scale or raw.",
    "bool_": "{value} is neither 0 nor 1. Write one of those.",
    "string_": "a file's name belongs here. Write one, in quotes if it holds brackets or a colon.",
}
_IMAGE_SUFFIXES = {".pgm", ".png", ".bmp"}

_Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]


class _Settings(Section):
    """The YAML file. As for the map server, it may have other keys too."""

    model_config = ConfigDict(extra="ignore")

    image: FileName
    resolution: Annotated[float, Field(ge=0.001, le=10)]
    origin: Annotated[tuple[_Coordinate, ...], Field(min_length=3, max_length=3)]
    occupied_thresh: Share
    free_thresh: Share
    negate: bool
    mode: Annotated[
        Literal["trinary", "scale", "raw"], BeforeValidator(lambda mode: str(mode).lower())
    ] = "trinary"


def map_of(file: PlantFile) -> FloorMap | None:
    """Read the map that a plant lies on, if it has one, or raise InputError.

    A state folder's copy of the plant goes with the copy of the map beside it.
    """
    path, floor = file.source.path, file.plant.floor
    copy = path.with_name(names.MAP_IN_USE)
    if floor and path.name == names.PLANT_IN_USE and copy.exists():
        return read_map(copy)
    if floor is None or floor.map is None:
        return None
    try:
        return read_map(_beside(path, floor.map))
    except InputError as error:
        raise _named_at(file.source, ("floor", "map"), error) from None


def read_map(path: Path) -> FloorMap:
    """Read a map's YAML file and its image, or raise InputError."""
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        raise InputError(f"{path}: is an image. Name the map's YAML file, which gives its scale.")
    source = YamlFile(path)
    settings = _read_settings(source)
    image = _beside(path, settings.image)
    try:
        shades = read_shades(image)
    except InputError as error:
        raise _named_at(source, ("image",), error) from None
    cells = _meanings(settings, shades.white)[shades.pixels]
    if shades.transparent is not None:
        cells[shades.transparent] = Occupancy.UNKNOWN
    return FloorMap(cells[::-1], settings.resolution, Pose(*settings.origin), (path, image))


def map_files(floor_map: FloorMap, name: str) -> dict[str, bytes]:
    """Return the image and then the YAML file, which is called `name`, by their names."""
    image = Path(name).with_suffix(".pgm").name
    origin = floor_map.origin
    settings = {
        "image": image,
        "mode": "trinary",
        "resolution": floor_map.resolution,
        "origin": [origin.x, origin.y, origin.heading],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
    }
    return {image: as_pgm(floor_map.cells), name: yaml.dump(settings, sort_keys=False).encode()}


def _read_settings(source: YamlFile) -> _Settings:
    if not isinstance(source.data, dict) or "image" not in source.data:
        fix = "is not a map, since it has no 'image'. Name the YAML file that map_saver wrote."
        raise source.error([Problem((), fix)])
    try:
        settings = _Settings.model_validate(source.data)
    except ValidationError as error:
        raise source.error(explain(error, _Settings, _FIXES)) from None
    if settings.mode != "raw" and settings.free_thresh > settings.occupied_thresh:
        fix = f"is above occupied_thresh. Write {settings.occupied_thresh:g} or less."
        raise source.error([Problem(("free_thresh",), fix)])
    return settings


def _meanings(settings: _Settings, white: int) -> Cells:
    """Return the `Occupancy` of each shade. Nav2's costmaps take a partly occupied cell as free."""
    shade = np.arange(white + 1) / white
    meanings = np.full(white + 1, Occupancy.FREE, np.uint8)
    if settings.mode == "raw":
        percent = np.round(shade * 255)
        meanings[percent == 100] = Occupancy.OCCUPIED
        meanings[percent > 100] = Occupancy.UNKNOWN
        return meanings
    occupancy = shade if settings.negate else 1 - shade
    if settings.mode == "trinary":
        meanings[occupancy >= settings.free_thresh] = Occupancy.UNKNOWN
    meanings[occupancy > settings.occupied_thresh] = Occupancy.OCCUPIED
    return meanings


def _beside(file: Path, name: str) -> Path:
    # Path.expanduser raises for a name such as "~old.yaml".
    return file.parent / os.path.expanduser(name)  # noqa: PTH111


def _named_at(source: YamlFile, location: Location, error: InputError) -> InputError:
    """Return a file's error with the place in another file that names it."""
    return source.error(Problem(location, line) for line in str(error).splitlines())
