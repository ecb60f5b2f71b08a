"""Checks that span several sections of a plant: references, supply, and room to drive."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import Any

from cell_model import names
from cell_model.errors import Location, Problem, quote, suggest
from cell_model.floor import MAU_CLEARANCE, MAU_RADIUS, Floor
from cell_model.geometry import Point, gap
from cell_model.plant import Plant
from cell_model.simulation import Simulation

_Named = tuple[Location, str]


def find_problems(plant: Plant, simulation: Simulation) -> list[Problem]:
    """Return what is wrong. Checks that need sound references run only once those hold."""
    problems = [*_plant_ids(plant), *_simulation_ids(plant, simulation)]
    if floor := plant.floor:
        problems += _floor_ids(plant, floor)
        if not problems:
            problems = [*_boxes(plant, floor), *_lanes(floor), *_room(floor)]
    return problems


def _ids(
    location: Location, items: Iterable[object], key: str = "id"
) -> list[tuple[Location, Any]]:
    named = (((*location, index, key), getattr(item, key)) for index, item in enumerate(items))
    return [(place, name) for place, name in named if name is not None]


def _keys(location: Location, keys: Iterable[str]) -> list[_Named]:
    return [((*location, key), key) for key in keys]


def _entries(location: Location, entries: Iterable[str] | None) -> list[_Named]:
    return [((*location, index), entry) for index, entry in enumerate(entries or ())]


def _unique(named: Iterable[_Named], mend: str = "Give each its own id.") -> Iterator[Problem]:
    seen = set()
    for location, name in named:
        if name in seen:
            yield Problem(location, f"{quote(name)} is used twice. {mend}")
        seen.add(name)


def _known(named: Iterable[_Named], kind: str, allowed: Collection[str]) -> Iterator[Problem]:
    for location, name in named:
        if name not in allowed:
            yield Problem(location, f"there is no {kind} {quote(name)}. {suggest(name, allowed)}")


def _plant_ids(plant: Plant) -> Iterator[Problem]:
    yield from _unique(_ids(("products",), plant.products))
    yield from _unique(_ids(("workers",), plant.workers))
    yield from _unique(_ids(("shifts",), plant.shifts))
    for index, product in enumerate(plant.products):
        others = _keys(("products", index, "changeover_from"), product.changeover_from)
        yield from _known(others, "product", plant.product)
        if product.id in product.changeover_from:
            yield Problem(
                ("products", index, "changeover_from", product.id),
                f"{quote(product.id)} needs no changeover after itself. Name another product.",
            )
    for index, worker in enumerate(plant.workers):
        skills = _entries(("workers", index, "skills"), worker.skills)
        yield from _known(skills, "product", plant.product)
        shifts = _entries(("workers", index, "shifts"), worker.shifts)
        yield from _known(shifts, "shift", [shift.id for shift in plant.shifts])
    devices = _ids(("cobots",), plant.cobots) + _ids(("floor", "maus"), plant.maus)
    yield from _unique(devices)
    for location, name in devices:
        if name in names.RESERVED:
            yield Problem(location, f"{quote(name)} is one of the cell's own nodes. Rename it.")


def _simulation_ids(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    workers = _ids(("simulation", "workers"), simulation.workers)
    cobots = _ids(("simulation", "cobots"), simulation.cobots)
    for named in (workers, cobots):
        yield from _unique(named, "Merge the two entries.")
    yield from _known(workers, "worker", [worker.id for worker in plant.workers])
    yield from _known(cobots, "cobot", [cobot.id for cobot in plant.cobots])
    for index, worker in enumerate(simulation.workers):
        products = _keys(("simulation", "workers", index, "assembly_time"), worker.assembly_time)
        yield from _known(products, "product", plant.product)


def _floor_ids(plant: Plant, floor: Floor) -> Iterator[Problem]:
    stations, boxes = ("floor", "stations"), ("floor", "boxes")
    yield from _unique(
        _keys(("floor", "junctions"), floor.junctions)
        + _ids(stations, floor.stations)
        + _ids(("floor", "markets"), floor.markets)
        + _ids(("floor", "maus"), floor.maus),
        "Junctions, stations, markets and MAUs each need their own id.",
    )
    yield from _unique(_ids(boxes, floor.boxes))
    for kind, staff in (("cobot", plant.cobots), ("worker", plant.workers)):
        posts = _ids(stations, floor.stations, kind)
        yield from _known(posts, kind, [member.id for member in staff])
        yield from _unique(posts, f"A {kind} has one station.")
        for location, name in _ids((f"{kind}s",), staff):
            if all(name != posted for _, posted in posts):
                mend = f"Add one under floor.stations with '{kind}: {name}'."
                yield Problem(location, f"{quote(name)} has no station. {mend}")
    for index, station in enumerate(floor.stations):
        if (station.cobot is None) == (station.worker is None):
            yield Problem((*stations, index), "give the station either a 'cobot' or a 'worker'.")
    docked = [station.id for station in floor.stations if station.dock]
    yield from _known(_ids(boxes, floor.boxes, "station"), "station with a dock", docked)
    yield from _known(_ids(boxes, floor.boxes, "market"), "market", [m.id for m in floor.markets])
    for index, lane in enumerate(floor.lanes):
        yield from _known(_entries(("floor", "lanes", index), lane), "place", floor.places)


def _boxes(plant: Plant, floor: Floor) -> Iterator[Problem]:
    stocked = {market.id: market.stock for market in floor.markets}
    capacities: dict[tuple[str, str], int] = {}
    for index, box in enumerate(floor.boxes):
        at = ("floor", "boxes", index)
        if box.threshold >= box.capacity:
            yield Problem(
                (*at, "threshold"),
                f"box {quote(box.id)} would be low even when full. "
                f"Lower its threshold below its capacity of {box.capacity}.",
            )
        if (box.quantity or 0) > box.capacity:
            yield Problem((*at, "quantity"), f"the box holds {box.capacity}. Write that or less.")
        if box.part not in stocked[box.market]:
            yield Problem(
                (*at, "part"),
                f"market {quote(box.market)} does not stock {quote(box.part)}. "
                "Add it to that market's stock.",
            )
        if (box.station, box.part) in capacities:
            yield Problem(at, f"the station has a box of {quote(box.part)} already. Merge them.")
        capacities[box.station, box.part] = box.capacity
    if floor.boxes and not floor.maus:
        yield Problem(("floor", "boxes"), "nothing refills these boxes. Add one of floor.maus.")
    for index, product in enumerate(plant.products):
        for station in floor.stations:
            key = "kit_parts" if station.cobot else "bench_parts"
            for part, need in getattr(product, key).items():
                if capacities.get((station.id, part), 0) < need:
                    yield Problem(
                        ("products", index, key, part),
                        f"station {quote(station.id)} has no box that holds {need} of "
                        f"{quote(part)}. Add one under floor.boxes, or raise its capacity.",
                    )


def _lanes(floor: Floor) -> Iterator[Problem]:
    served = dict.fromkeys(place for box in floor.boxes for place in (box.market, box.station))
    lanes = [pair for lane in floor.lanes for pair in pairwise(lane)]
    for index, mau in enumerate(floor.maus):
        at = ("floor", "maus", index, "home")
        if cut_off := [place for place in served if floor.route(mau.id, place) is None]:
            yield Problem(
                at,
                f"no lane leads from the home of {quote(mau.id)} to {', '.join(cut_off)}. "
                "Add one under floor.lanes.",
            )
        # Traffic relies on this: a MAU at home is in nobody's way.
        others = (floor.points(lane) for lane in lanes if mau.id not in lane)
        if len(floor.neighbours[mau.id]) > 1 or any(
            gap([mau.home], lane) < MAU_CLEARANCE for lane in others
        ):
            yield Problem(
                at,
                f"{quote(mau.id)} would wait in the way of others. Put its home at the end of "
                f"a lane of its own, {MAU_CLEARANCE:.1f} m or more from every other lane.",
            )


def _room(floor: Floor) -> Iterator[Problem]:
    width, depth = floor.size
    spots: list[tuple[Location, Point]] = [
        (("floor", "junctions", name), at) for name, at in floor.junctions.items()
    ]
    for section, keys in (
        ("stations", ("at", "dock")),
        ("markets", ("at", "dock")),
        ("maus", ("home",)),
    ):
        for key in keys:
            spots += _ids(("floor", section), getattr(floor, section), key)
    for location, (x, y) in spots:
        if min(x, y, width - x, depth - y) < MAU_RADIUS:
            yield Problem(
                location,
                f"({x:g}, {y:g}) is off the floor or against its edge. Keep {MAU_RADIUS} m inside "
                f"{width:g} by {depth:g}, or raise floor.size.",
            )
    for index, lane in enumerate(floor.lanes):
        for a, b in pairwise(lane):
            if math.dist(*floor.points((a, b))) < 0.1:
                yield Problem(
                    ("floor", "lanes", index),
                    f"{quote(a)} and {quote(b)} are the same spot. Move one, or drop it here.",
                )
