"""How full each box looks: a heap that sinks into the furniture as the box runs out."""

from xml.etree.ElementTree import Element

from cell_gazebo import sdf
from cell_gazebo.parts.requests import Move
from cell_gazebo.shapes import STEEL, block
from cell_gazebo.world import boxes
from cell_gazebo.world.fixtures import WORK_HEIGHT
from cell_gazebo.xml_writer import leaves, tag
from cell_model.plant.floor import Box, Floor, facing

_FULL = 0.095
_BESIDE = 0.04
_HIDDEN = 0.001


def level(floor: Floor, box: Box, quantity: int) -> Move:
    """Return where the top of a box's heap is at a quantity."""
    height = _FULL * min(quantity / box.capacity, 1.0) if quantity else -_HIDDEN
    at = (*floor.box_position(box), WORK_HEIGHT + boxes.SKIN + height)
    station = next(station for station in floor.stations if station.id == box.station)
    return Move(f"box-level-{floor.boxes.index(box)}", at, facing(station))


def level_model(floor: Floor, box: Box) -> Element:
    """Return the heap of an empty box. It is not solid, and leaves the middle to the gripper."""
    inner = boxes.SIDE - 2 * boxes.SKIN
    edge = (inner - _BESIDE) / 2
    shapes = [
        block(size, foot, STEEL)
        for side in (-edge, edge)
        for size, foot in (
            ((_BESIDE, inner, _FULL), (side, 0, -_FULL)),
            ((inner - 2 * _BESIDE, _BESIDE, _FULL), (0, side, -_FULL)),
        )
    ]
    empty = level(floor, box, 0)
    pose = leaves(static=True, pose=(*empty.at, 0, 0, empty.heading))
    return tag("model", *pose, tag("link", *sdf.visuals(shapes), name="link"), name=empty.name)
