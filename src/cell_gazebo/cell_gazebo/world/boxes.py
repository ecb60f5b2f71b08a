"""How boxes and trays look. Each is drawn about the middle of its underside."""

import colorsys

from cell_gazebo.shapes import STEEL, Colour, Shape, block
from cell_model.plant.floor import Floor

SIDE = 0.22
HEIGHT = 0.12
SKIN = 0.012

PLAIN: Colour = (0.4, 0.42, 0.46)
"""For a box that has no type, or whose type does not matter."""

_COLOURS = ((0.1, 0.38, 0.85), (0.85, 0.16, 0.14), (0.13, 0.62, 0.28), (0.58, 0.27, 0.75))
_GOLDEN_TURN = 0.381966


def type_colours(floor: Floor) -> dict[str, Colour]:
    """Return a colour for each type of box, in the order of the types' names."""
    return {
        name: _COLOURS[index]
        if index < len(_COLOURS)
        else colorsys.hsv_to_rgb(index * _GOLDEN_TURN % 1, 0.75, 0.8)
        for index, name in enumerate(sorted({box.type for box in floor.boxes}))
    }


def full_box(colour: Colour) -> list[Shape]:
    """Return a box with parts up to its rim."""
    inner = SIDE - 4 * SKIN
    return [
        block((SIDE, SIDE, HEIGHT - 0.004), (0, 0, 0), colour),
        block((inner, inner, 0.004), (0, 0, HEIGHT - 0.004), STEEL),
    ]


def open_box(colour: Colour, height: float = HEIGHT) -> list[Shape]:
    """Return a box that one can look, or reach, into."""
    edge = (SIDE - SKIN) / 2
    return [
        block((SIDE - SKIN, SIDE - SKIN, SKIN), (0, 0, 0), colour),
        *(block((SKIN, SIDE, height), (x, 0, 0), colour) for x in (-edge, edge)),
        *(block((SIDE, SKIN, height), (0, y, 0), colour) for y in (-edge, edge)),
    ]


def heap() -> Shape:
    """Return the parts in an open box that does not show its level."""
    inner = SIDE - 2 * SKIN
    return block((inner, inner, 0.06), (0, 0, SKIN), STEEL)
