"""Holding a floor's places and lanes against the map that it lies on."""

from collections.abc import Iterator, Sequence

from cell_model.errors import Problem
from cell_model.plant.checks.paths import junctions, lanes, stops
from cell_model.plant.floor import Floor
from cell_model.plant.floor_map import FloorMap, Occupancy
from cell_model.plant.geometry import Point


def map_warnings(floor: Floor, floor_map: FloorMap) -> Iterator[Problem]:
    """Yield each place and lane where the largest MAU would not be on free cells alone."""
    for path in (*stops(floor), *junctions(floor), *lanes(floor)):
        line = floor.points(path.places)
        if trouble := obstruction(floor_map, line, floor.mau_radius):
            where = " to ".join(map(_written, line))
            yield Problem(path.location, f"{path.name}, {where}, {trouble}")


def obstruction(floor_map: FloorMap, line: Sequence[Point], radius: float) -> str | None:
    """Say what keeps a MAU of this radius from a point or a straight line, if anything does."""
    if outside := [end for end in line if not floor_map.holds(end, radius)]:
        xs, ys = zip(*floor_map.corners, strict=True)
        span = f"{_written((min(xs), min(ys)))} to {_written((max(xs), max(ys)))}"
        return (
            f"leaves the map at {_written(outside[0])}. Keep {radius:g} m inside the map, which "
            f"spans {span}, and give positions in the map's frame."
        )
    if obstacle := floor_map.obstacle_near(line, radius):
        how = f"is {obstacle.distance:.2g} m from" if obstacle.distance else "touches"
        other = "map that area" if obstacle.kind is Occupancy.UNKNOWN else "correct the map"
        return (
            f"{how} an {obstacle.kind.name.lower()} cell of the map at {_written(obstacle.at)}, "
            f"and a MAU's radius is {radius:g} m. Move it clear, or {other}."
        )
    return None


def _written(point: Point) -> str:
    x, y = (round(value, 2) + 0.0 for value in point)
    return f"({x:g}, {y:g})"
