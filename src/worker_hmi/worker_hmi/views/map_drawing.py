"""The part of a map that lies under the floor, as SVG paths that floor.css colours."""

import math
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import NDArray

from cell_model.plant.floor_map import Cells, FloorMap, Occupancy
from cell_model.plant.geometry import Point

_MOST_CELLS_A_SIDE = 1600
_MOST_RUNS = 20_000
"""A browser paints the map again wherever a MAU moves, so a noisy one is drawn coarser."""


@lru_cache(maxsize=1)
def draw_map(floor_map: FloorMap, origin: Point, size: tuple[float, float]) -> Element:
    """Return the map on a floor with this corner and size, whose unit is a centimetre."""
    upright = floor_map.upright()
    cell = upright.resolution
    left, bottom = (origin[0] - upright.origin.x) / cell, (origin[1] - upright.origin.y) / cell
    width, depth = size[0] / cell, size[1] / cell
    column, row = max(math.floor(left), 0), max(math.floor(bottom), 0)
    cells = upright.cells[
        row : max(math.ceil(bottom + depth), 0), column : max(math.ceil(left + width), 0)
    ]
    scale = 1
    while max(cells.shape) > _MOST_CELLS_A_SIDE or np.count_nonzero(np.diff(cells)) > _MOST_RUNS:
        cells = _halved(cells)
        scale *= 2
    # An inner svg cuts off what lies beyond its view.
    view = f"{left - column:.3f} {row - bottom - depth:.3f} {width:.3f} {depth:.3f}"
    frame = {"width": f"{size[0] * 100:g}", "height": f"{size[1] * 100:g}", "viewBox": view}
    drawing = Element("svg", {"class": "map", **frame})
    rows, columns = cells.shape
    beyond = f"M{left - column:.3f} {bottom - row:.3f}h{width:.3f}v{depth:.3f}h{-width:.3f}z"
    known = f"M0 0v{rows * scale}h{columns * scale}v{-rows * scale}z"
    paths = {
        "unknown": beyond + known + _outline(cells == Occupancy.UNKNOWN.value, scale),
        "occupied": _outline(cells == Occupancy.OCCUPIED.value, scale),
    }
    for name, path in paths.items():
        SubElement(drawing, "path", {"class": name, "d": path, "transform": "scale(1 -1)"})
    return drawing


def _halved(cells: Cells) -> Cells:
    """Return one cell for every four, so that no wall is lost."""
    even = np.pad(cells, [(0, side % 2) for side in cells.shape])
    rows = np.maximum(even[::2], even[1::2])
    halved: Cells = np.maximum(rows[:, ::2], rows[:, 1::2])
    return halved


def _outline(marked: NDArray[np.bool_], scale: int) -> str:
    """Return a rectangle for each run of marked cells in a row."""
    rows, edges = np.nonzero(np.diff(marked, prepend=False, append=False))
    runs = zip(rows[::2] * scale, edges[::2] * scale, edges[1::2] * scale, strict=True)
    return "".join(f"M{start} {row}H{end}v{scale}H{start}z" for row, start, end in runs)
