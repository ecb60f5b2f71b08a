"""Checks that a floor can be supplied and driven. Its references must be valid already."""

import math
from collections.abc import Iterator
from itertools import pairwise

from cell_model.errors import Location, Problem, quote
from cell_model.plant.checks.references import ids
from cell_model.plant.floor import Box, Floor, Mau
from cell_model.plant.geometry import Point, gap
from cell_model.plant.plant import Plant
from cell_model.plant.routing import PICK, Operation, Product
from cell_model.plant.shelves import fits


def floor_problems(plant: Plant, floor: Floor) -> Iterator[Problem]:
    """Yield what is wrong with the boxes, the lanes and the batteries."""
    for index, box in enumerate(floor.boxes):
        yield from _box_problems(plant, floor, box, ("floor", "boxes", index))
    yield from _missing_parts(plant, floor)
    yield from _position_problems(floor)
    yield from _blocking_bays(floor)
    cut_off = list(_unreachable_places(floor))
    yield from cut_off
    for index, mau in enumerate(floor.maus if not cut_off else ()):
        yield from _battery_problems(floor, mau, ("floor", "maus", index, "battery", "runtime"))


def _box_problems(plant: Plant, floor: Floor, box: Box, at: Location) -> Iterator[Problem]:
    if (box.threshold is None) == (box.remaining_cycles is None):
        yield Problem(at, "give the box either a 'threshold' in parts or 'remaining_cycles'.")
    elif (threshold := plant.stated_threshold(box)) >= box.capacity:
        yield Problem(
            (*at, "remaining_cycles" if box.threshold is None else "threshold"),
            f"box {quote(box.id)} would be low even when full. "
            f"Lower its threshold of {threshold} below its capacity of {box.capacity}.",
        )
    if (box.quantity or 0) > box.capacity:
        yield Problem((*at, "quantity"), f"the box holds {box.capacity}. Write that or less.")
    if not any(market.id == box.market and box.part in market.stock for market in floor.markets):
        yield Problem(
            (*at, "part"),
            f"market {quote(box.market)} does not stock {quote(box.part)}. "
            "Add it to that market's stock.",
        )
    if floor.box_of(box.station, box.part) is not box:
        yield Problem(at, f"the station has a box of {quote(box.part)} already. Merge them.")
    if floor.maus and not any(fits(floor.shelves_of(mau), [box.type]) for mau in floor.maus):
        yield Problem(
            (*at, "type"),
            f"box {quote(box.id)} of type {quote(box.type)} fits no shelf of any MAU. "
            f"Add a load such as {{{box.type}: 1}} to a MAU's shelves.",
        )


def _missing_parts(plant: Plant, floor: Floor) -> Iterator[Problem]:
    if floor.boxes and not floor.maus:
        yield Problem(("floor", "boxes"), "nothing refills these boxes. Add one of floor.maus.")
    capacities = {(box.station, box.part): box.capacity for box in floor.boxes}
    at: Location
    wanted: list[tuple[Location, str, dict[str, int]]] = []
    for index, product in enumerate(plant.products):
        for operation in (one for one in product.operations if one.parts):
            at = ("products", index, *_parts_location(product, operation))
            leads = (crew.lead for crew in plant.crews(product.id, operation.id))
            stations = dict.fromkeys(floor.station_of[lead].id for lead in leads)
            wanted += ((at, name, operation.parts) for name in stations)
    for index, line in enumerate(plant.lines):
        for number, line_station in enumerate(line.stations):
            at = ("lines", index, "stations", number)
            wanted.append(((*at, "parts"), line_station.id, line_station.parts))
            for model, parts in line_station.by_model.items():
                wanted.append(((*at, "by_model", model), line_station.id, parts))
    for location, name, parts in wanted:
        for part, need in parts.items():
            if capacities.get((name, part), 0) < need:
                yield Problem(
                    (*location, part),
                    f"station {quote(name)} has no box that holds {need} of "
                    f"{quote(part)}. Add one under floor.boxes, or raise its capacity.",
                )


def _parts_location(product: Product, operation: Operation) -> Location:
    if not product.routing:
        return ("kit_parts" if operation.id == PICK else "bench_parts",)
    return ("routing", list(product.after).index(operation.id), "parts")


def _unreachable_places(floor: Floor) -> Iterator[Problem]:
    docks = (place for box in floor.boxes for place in (box.market, box.station))
    served = dict.fromkeys([*docks, *floor.waiting_places, *floor.chargers])
    for index, mau in enumerate(floor.maus):
        at = ("floor", "maus", index, "home")
        reachable = floor.routes(mau.id)
        if cut_off := [place for place in served if place not in reachable]:
            yield Problem(
                at,
                f"no lane leads from the home of {quote(mau.id)} to {', '.join(cut_off)}. "
                "Add one under floor.lanes.",
            )
        if floor.one_way and (dead_ends := [p for p in reachable if not floor.route(p, mau.id)]):
            yield Problem(
                at,
                f"no lane leads back to the home of {quote(mau.id)} from {', '.join(dead_ends)}. "
                "Add one, or make one of floor.one_way two-way.",
            )


def is_clear(floor: Floor, bay: str) -> bool:
    """Return whether a MAU at a bay is clear of all other lanes, which traffic control assumes."""
    others = [lane for lane in floor.stretches if bay not in lane]
    return len(others) >= len(floor.stretches) - 1 and all(
        gap([floor.places[bay]], floor.points(lane)) >= floor.clearance for lane in others
    )


def _blocking_bays(floor: Floor) -> Iterator[Problem]:
    fix = f"at the end of a lane of its own, {floor.clearance:.3g} m or more from every other lane."
    for index, mau in enumerate(floor.maus):
        if not is_clear(floor, mau.id):
            blocks = f"{quote(mau.id)} would wait in the way of others."
            yield Problem(("floor", "maus", index, "home"), f"{blocks} Put its home {fix}")
    for section in ("waiting_places", "chargers"):
        for name in getattr(floor, section):
            if not is_clear(floor, name):
                blocks = f"a MAU at {quote(name)} would wait in the way of others."
                yield Problem(("floor", section, name), f"{blocks} Put it {fix}")


def _battery_problems(floor: Floor, mau: Mau, at: Location) -> Iterator[Problem]:
    if mau.battery is None:
        return
    shelves = floor.shelves_of(mau)
    chargers = floor.chargers or [mau.id]
    for box in (box for box in floor.boxes if fits(shelves, [box.type])):
        stops = ((one, box.market, box.station, box.market, one) for one in chargers)
        trips = [[floor.route(*pair) or () for pair in pairwise(places)] for places in stops]
        # At worst it stops and turns round at every place.
        stop = math.pi / mau.turn_rate + mau.speed / mau.acceleration + 0.5
        seconds = 4 * floor.handling_time + max(
            sum(floor.length(route) / mau.speed + stop * (len(route) - 1) for route in legs)
            for legs in trips
        )
        if seconds > mau.battery.runtime:
            yield Problem(
                at,
                f"one charge may not take {quote(mau.id)} to replace box {quote(box.id)} and back "
                f"to a charger. Write {math.ceil(seconds)} or more.",
            )
            return


def _position_problems(floor: Floor) -> Iterator[Problem]:
    (left, bottom), (right, top) = floor.origin, floor.far_corner
    spots: list[tuple[Location, Point]] = []
    for section in ("junctions", "waiting_places", "chargers"):
        spots += ((("floor", section, name), at) for name, at in getattr(floor, section).items())
    for section in ("stations", "markets"):
        for key in ("at", "dock"):
            spots += ids(("floor", section), getattr(floor, section), key)
    spots += ids(("floor", "maus"), floor.maus, "home")
    for location, (x, y) in spots:
        if floor.margin((x, y)) < floor.mau_radius:
            yield Problem(
                location,
                f"({x:g}, {y:g}) is off the floor or against its edge. Keep {floor.mau_radius} m "
                f"inside ({left:g}, {bottom:g}) to ({right:g}, {top:g}), or raise floor.size or "
                "move floor.origin.",
            )
    for key in ("lanes", "one_way"):
        for index, lane in enumerate(getattr(floor, key)):
            for a, b in pairwise(lane):
                if math.dist(*floor.points((a, b))) < 0.1:
                    yield Problem(
                        ("floor", key, index),
                        f"{quote(a)} and {quote(b)} are the same spot. Move one, or drop it here.",
                    )
