"""The boxes, trays and machines' fixtures that stand at the stations."""

from collections.abc import Iterator
from dataclasses import dataclass

from cell_gazebo.shapes import DARK, Shape, placed
from cell_gazebo.world import boxes, machines
from cell_gazebo.world.fixtures import WORK_HEIGHT, heading_of
from cell_gazebo.world.room import floor_of
from cell_model.errors import Location, quote
from cell_model.plant.floor import facing
from cell_model.plant.geometry import Point, offset
from cell_model.plant.plant import Plant
from cobot_sim.layout import DEFAULT_FIXTURE, spare_bin

_TRAY_HEIGHT = 0.03


@dataclass(frozen=True)
class Container:
    """What a message calls it, where the plant places it, its shapes, and those of its parts."""

    name: str
    location: Location
    shapes: tuple[Shape, ...]
    heap: tuple[Shape, ...] = ()


def containers(plant: Plant) -> Iterator[Container]:
    """Yield them station by station, in the floor's frame."""
    floor = floor_of(plant)
    colours = boxes.type_colours(floor)
    for number, station in enumerate(floor.stations):
        front = facing(station)
        of = f"of {quote(station.id)}"
        tray = floor.tray_position(station)
        own: Location = ("floor", "stations", number, "tray")
        if station.machine:
            vice = _standing(machines.vice(), tray, heading_of(floor, station))
            yield Container(f"the fixture {of}", own, vice)
        for index, box in enumerate(floor.boxes):
            if box.station == station.id:
                at = floor.box_position(box)
                shapes = _standing(boxes.open_box(colours[box.type]), at, front)
                heap = _standing([boxes.heap()], at, front)
                yield Container(f"box {quote(box.id)}", ("floor", "boxes", index), shapes, heap)
        if not station.machine:
            shapes = _standing(boxes.open_box(DARK, _TRAY_HEIGHT), tray, front)
            yield Container(f"the tray {of}", own, shapes)
        if station.cobot and plant.machines and not plant.floor:
            at = offset(station.at, 0.0, *DEFAULT_FIXTURE)
            yield Container(f"the fixture {of}", own, _standing(machines.vice(), at, front))
        if station.cobot and (spare := spare_bin(plant, station.cobot)):
            at = offset(station.at, 0.0, *spare)
            shapes = _standing(boxes.open_box(boxes.PLAIN), at, front)
            yield Container(f"the bin {of}", own, shapes, _standing([boxes.heap()], at, front))


def _standing(shapes: list[Shape], at: Point, heading: float) -> tuple[Shape, ...]:
    return tuple(placed(shapes, at, heading, WORK_HEIGHT))
