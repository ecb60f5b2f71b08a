"""A plant file as it travels between nodes, and the parts of it that only a restart changes."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cell_model.errors import Location, quote
from cell_model.files.plant_file import PlantFile
from cell_model.plant.fields import Section
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant

_CALENDAR = ("shifts", "absences")


@dataclass(frozen=True)
class PlantEdition:
    """One text of the plant file. `PlantEdition.msg` defines each field."""

    id: str
    text: str

    @classmethod
    def of(cls, file: PlantFile) -> "PlantEdition":
        """Return the edition that a file was read from."""
        return cls(_checksum(file.source.text), file.source.text)

    @property
    def is_intact(self) -> bool:
        """Whether the id is that of the text."""
        return self.id == _checksum(self.text)


class Part(NamedTuple):
    """Something in a plant file: its name in a message, its place, and its value for comparing."""

    name: str
    location: Location
    value: object = None


def fixed_parts(file: PlantFile) -> Iterator[Part]:
    """Yield what the nodes build on once, at their start, and a reload must therefore keep."""
    plant = file.plant
    for index, cobot in enumerate(plant.cobots):
        yield Part(f"the cobot {quote(cobot.id)}", ("cobots", index), _but(cobot, *_CALENDAR))
    for index, machine in enumerate(plant.machines):
        has_node = not machine.confirmed_by
        yield Part(f"the machine {quote(machine.id)}", ("machines", index), has_node)
    for index, line in enumerate(plant.lines):
        yield Part(f"the line {quote(line.id)}", ("lines", index), line)
    if plant.floor:
        yield Part("the floor", ("floor",))
        yield from _lanes(plant.floor)
        yield from _fixtures(plant, plant.floor)
    for key in ("method", "weights", "sampling"):
        yield Part(f"the supply planner's {key}", ("supply", key), getattr(plant.supply, key))
    for key in ("seed", "cobots", "machines", "maus"):
        yield Part(f"'{key}' of the simulation", ("simulation", key), getattr(file.simulation, key))


def plant_mark(file: PlantFile) -> str:
    """Return a checksum of the fixed parts. Nodes whose marks differ cannot work together."""
    return _checksum(repr(sorted((part.name, repr(part.value)) for part in fixed_parts(file))))


def _lanes(floor: Floor) -> Iterator[Part]:
    for key in ("size", "origin", "walls", "handling_time"):
        yield Part(f"'{key}' of the floor", ("floor", key), getattr(floor, key))
    places = {"junctions": "junction", "waiting_places": "waiting place", "chargers": "charger"}
    for key, kind in places.items():
        for name, at in getattr(floor, key).items():
            yield Part(f"the {kind} {quote(name)}", ("floor", key, name), at)
    for index, lane in enumerate(floor.lanes):
        for a, b in map(sorted, pairwise(lane)):
            yield Part(f"the lane between {quote(a)} and {quote(b)}", ("floor", "lanes", index))
    for index, lane in enumerate(floor.one_way):
        for a, b in pairwise(lane):
            yield Part(f"the lane from {quote(a)} to {quote(b)}", ("floor", "one_way", index))


def _fixtures(plant: Plant, floor: Floor) -> Iterator[Part]:
    for key in ("areas", "finished_goods"):
        if value := getattr(floor, key):
            yield Part(f"'{key}' of the floor", ("floor", key), value)
    for index, mau in enumerate(floor.maus):
        yield Part(f"the MAU {quote(mau.id)}", ("floor", "maus", index), _but(mau, *_CALENDAR))
    for index, market in enumerate(floor.markets):
        at = ("floor", "markets", index)
        yield Part(f"the market {quote(market.id)}", at, _but(market, "stock"))
    for index, station in enumerate(floor.stations):
        if station.dock or not station.workers:
            at = ("floor", "stations", index)
            yield Part(f"the station {quote(station.id)}", at, _but(station, "worker"))
    for index, box in enumerate(floor.boxes):
        if box.station in plant.line_stations:
            name = f"the box {quote(box.id)} of a line"
            yield Part(name, ("floor", "boxes", index), (box.station, box.part))


def _but(section: Section, *left_out: str) -> list[object]:
    return [getattr(section, key) for key in type(section).model_fields if key not in left_out]


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
