"""The floor seen from above, as SVG that floor.css styles and floor.js moves."""

import math
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from cell_model.plant.floor import Floor, Market, Station, facing
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.geometry import Point, bearing
from cell_model.plant.plant import Plant
from worker_hmi.views.floor_labels import SMALL, Area, LabelPlacer
from worker_hmi.views.map_drawing import draw_map
from worker_hmi.views.state import first_levels

# One unit of the drawing is a centimetre.
_BOX = 24
_ROW_GAP = 75
_LANE_WIDTH = 160
"""For each metre of the largest MAU's radius."""
_PLACE_SIZE = 0.62
_WIDEST = 3200
"""On a wider floor, names of the usual size would be too large for the gaps between stations."""


def draw_floor(plant: Plant, floor: Floor, floor_map: FloorMap | None = None) -> str:
    """Return the floor at the first start. What can change has its id in `data-id`."""
    drawing = _Drawing(plant, floor)
    if floor_map:
        drawing.svg.append(draw_map(floor_map, floor.origin, floor.size))
    drawing.lanes()
    drawing.fixtures()
    drawing.boxes()
    drawing.names()
    drawing.maus()
    return tostring(drawing.svg, encoding="unicode")


def _add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    name, _, classes = tag.partition(".")
    written = {
        key.replace("_", "-"): f"{value:.6g}" if isinstance(value, float) else str(value)
        for key, value in attributes.items()
    }
    element = SubElement(parent, name, written | ({"class": classes} if classes else {}))
    element.text = text
    return element


def _rect(parent: Element, tag: str, width: float, height: float, corner: int = 0) -> None:
    _add(parent, tag, x=-width / 2, y=-height / 2, width=width, height=height, rx=corner)


class _Drawing:
    def __init__(self, plant: Plant, floor: Floor) -> None:
        self._plant = plant
        self._floor = floor
        self._width, self._height = (metres * 100 for metres in floor.size)
        self._font_size = min(max(self._width, self._height * 1.3), _WIDEST) / 40
        self.svg = Element("svg", xmlns="http://www.w3.org/2000/svg", id="floor", role="img")
        self.svg.set("aria-label", "The floor, with its stations, boxes and MAUs")
        self.svg.set("viewBox", f"0 0 {self._width:g} {self._height:g}")
        self.svg.set("font-size", f"{self._font_size:g}")
        _add(self.svg, "rect.ground", width=self._width, height=self._height, rx=16)

    def lanes(self) -> None:
        floor = self._floor
        for lane in (*floor.lanes, *floor.one_way):
            self._line("lane", floor.points(lane), stroke_width=_LANE_WIDTH * floor.mau_radius)
        for start, end in (ends for lane in floor.one_way for ends in pairwise(floor.points(lane))):
            middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
            arrow = self._group("one-way", middle, bearing(start, end))
            _add(arrow, "path", d="M-10 -16L10 0L-10 16")
        _add(self.svg, "path.closed")
        _add(self.svg, "path.blocked")
        for place, at in floor.places.items():
            if place in floor.chargers:
                _add(self._group("charger", at), "path", d="M5 -18L-10 3H0L-5 18L10 -3H0Z")
            elif place not in floor.junctions:
                _add(self._group("dock", at), "circle", r=20)
        for wall in floor.walls:
            self._line("wall", list(wall))

    def fixtures(self) -> None:
        for market in self._floor.markets:
            rack = self._group("market", market.at, facing(market))
            _rect(rack, "rect", 60, 140, 6)
            _add(rack, "path", d="M-30 -23h60M-30 23h60")
        for station in self._floor.stations:
            shape = self._group("station", station.at, facing(station), data_id=station.id)
            if station.cobot:
                _add(shape, "circle", r=28)
            elif station.machine:
                _rect(shape, "rect", 90, 90)
                _add(shape, "circle.spindle", r=20)
            else:
                _rect(shape, "rect", 90, 130, 8)

    def boxes(self) -> None:
        for box, level in zip(self._floor.boxes, first_levels(self._plant), strict=True):
            word = "low" if level.low else "enough"
            at = self._floor.box_position(box)
            shape = self._group("box", at, data_id=box.id, data_level=word)
            _add(shape, "title", f"{box.id}: {level.quantity} of {box.capacity}")
            _rect(shape, "rect.shell", _BOX, _BOX)
            filled = _BOX * level.quantity / box.capacity
            # Upside down, so that the height alone says how full it is.
            corner = {"x": -_BOX / 2, "y": -_BOX / 2, "transform": "scale(1 -1)"}
            _add(shape, "rect.parts", None, width=_BOX, height=filled, **corner)
            mark = _BOX * (0.5 - level.threshold / box.capacity)
            _add(shape, "path", d=f"M{-_BOX / 2:g} {mark:g}h{_BOX}")

    def names(self) -> None:
        floor = self._floor
        for name, at in (floor.junctions | floor.waiting_places | floor.chargers).items():
            x, y = self._point(at)
            _add(self.svg, "text.place centred", name, x=x, y=y + 40 if name in floor.bays else y)
        fixtures: list[Station | Market] = [*floor.stations, *floor.markets]
        whole = Area(0, 0, self._width, self._height)
        placer = LabelPlacer(whole, self._obstacles(fixtures), self._font_size)
        for fixture in fixtures:
            self._label(fixture, placer)

    def maus(self) -> None:
        for mau in self._floor.maus:
            radius = mau.radius * 100
            shape = self._group("mau", mau.home, data_id=mau.id)
            turn = -math.degrees(self._floor.pose_at(mau.id).heading)
            body = _add(shape, "g", transform=f"rotate({turn:g})")
            _rect(body, "rect", radius * 1.8, radius * 1.4, 10)
            _add(body, "path", d="M-6 -12L8 0L-6 12", transform=f"scale({radius / 35:.3g})")
            _add(shape, "text.centred", mau.id, y=-radius - self._font_size * 2 / 3)

    def _obstacles(self, fixtures: list[Station | Market]) -> list[Area]:
        """Return what a name should not cover."""
        floor = self._floor
        areas = [Area.around(*self._point(fixture.at), 110, 110) for fixture in fixtures]
        for name, at in floor.places.items():
            x, y = self._point(at)
            if name in floor.junctions:
                height = self._font_size * _PLACE_SIZE
                areas.append(Area.around(x, y, 0.6 * height * len(name), height))
            else:
                areas.append(Area.around(x, y, 40, 40))
        return areas

    def _label(self, fixture: Station | Market, placer: LabelPlacer) -> None:
        """Write a name with those who work there. A line's stations have theirs in one row."""
        x, y = self._point(fixture.at)
        if fixture.id in self._plant.line_stations:
            side = -1 if math.sin(facing(fixture)) > 0.7 else 1
            rise = side * (_ROW_GAP + self._font_size * 2 / 3)
            _add(self.svg, "text.centred", fixture.id, x=x, y=y - rise)
            return
        resources = fixture.resources if isinstance(fixture, Station) else ()
        label = placer.place(x, y, fixture.id, " ".join(resources))
        text = _add(self.svg, "text", fixture.id, x=label.x, y=label.y, text_anchor=label.anchor)
        for index, name in enumerate(resources):
            who = _add(text, "tspan.who", f" {name}", data_id=name)
            if label.stacked:
                who.set("font-size", f"{SMALL}em")
            if label.stacked and not index:
                who.text = name
                who.attrib |= {"x": f"{label.x:g}", "dy": "1.2em"}

    def _point(self, at: Point) -> Point:
        left, bottom = self._floor.origin
        return (at[0] - left) * 100, self._height - (at[1] - bottom) * 100

    def _group(self, name: str, at: Point, heading: float = 0.0, **data: str) -> Element:
        x, y = self._point(at)
        transform = f"translate({x:g} {y:g}) rotate({-math.degrees(heading):g})"
        return _add(self.svg, f"g.{name}", None, transform=transform, **data)

    def _line(self, name: str, points: list[Point], **attributes: float) -> None:
        written = " ".join(f"{x:g},{y:g}" for x, y in map(self._point, points))
        _add(self.svg, f"polyline.{name}", None, points=written, **attributes)
