"""Checks of a plant against the arm: what it cannot reach, and what it cannot do in time."""

import math
from collections.abc import Iterator

from cell_model.errors import Location, Problem, quote
from cell_model.plant.floor import Floor, Station
from cell_model.plant.geometry import Point
from cell_model.plant.plant import Plant
from cobot_sim import motions
from cobot_sim.layout import FARTHEST, NEAREST, SHARED_BUFFER, Layout, Route

# Distances are judged as they are shown, so that none is refused for being 0.85 m.
_DIGITS = 3


def find_problems(plant: Plant) -> list[Problem]:
    """Return each bin, shared buffer and bench tray that some cobot cannot reach."""
    if plant.floor is None:
        return []
    problems = []
    for cobot in plant.cobots:
        own = plant.floor.station_of[cobot.id]
        for name, point, location, fix in _targets(plant.floor, own):
            distance = round(math.dist(own.at, point), _DIGITS)
            if not NEAREST <= distance <= FARTHEST:
                far = distance > FARTHEST
                way = f"{'nearer to' if far else 'farther from'} ({own.at[0]:g}, {own.at[1]:g})"
                message = (
                    f"{name} is too {'far from' if far else 'near to'} {quote(cobot.id)}: "
                    f"{distance:g} m from its base, and the arm reaches from {NEAREST:g} to "
                    f"{FARTHEST:g} m. {fix.format(way)}"
                )
                problems.append(Problem(location, message))
    return problems


def find_warnings(plant: Plant) -> list[Problem]:
    """Return each `cobot_time` that is shorter than the joint limits allow on some route.

    A route is timed from its own tray, as every unit but an order's first is. A plant with
    something out of reach has no such times, and gets no warnings.
    """
    if find_problems(plant):
        return []
    layouts = {cobot.id: Layout(plant, cobot.id) for cobot in plant.cobots}
    workers = [SHARED_BUFFER, *(worker.id for worker in plant.workers)]
    warnings = []
    for index, product in enumerate(plant.products):
        routes = {
            layout.route(product, worker): (cobot, worker)
            for cobot, layout in layouts.items()
            for worker in workers
        }
        slowest = max(routes, key=_shortest_time)
        if (seconds := _shortest_time(slowest)) > product.cobot_time:
            cobot, worker = routes[slowest]
            tray = f"the bench of {quote(worker)}" if worker else "the shared buffer"
            where = f" to {tray}" if len(routes) > 1 else ""
            needed = math.ceil(seconds * 100) / 100
            closer = ", or move the bins and trays closer together" if len(routes) > 1 else ""
            message = (
                f"{product.cobot_time:g} s is shorter than the joint limits allow: {quote(cobot)} "
                f"will take {needed:g} s for each unit of {quote(product.id)}{where}. "
                f"Write {needed:g} or more{closer}."
            )
            warnings.append(Problem(("products", index, "cobot_time"), message))
    return warnings


def _shortest_time(route: Route) -> float:
    return motions.duration(motions.unit(motions.empty_handed(route.tray.above), route))


def _targets(floor: Floor, own: Station) -> Iterator[tuple[str, Point, Location, str]]:
    """Yield each target's name, position, place in the file, and fix with `{}` for a direction."""
    for index, box in enumerate(floor.boxes):
        if box.station == own.id:
            at: Location = ("floor", "boxes", index, "at")
            yield f"bin {quote(box.id)}", floor.box_position(box), at, "Move it {}."
    for index, station in enumerate(floor.stations):
        if station.worker or station is own:
            name = f"the {'tray' if station.worker else 'shared buffer'} of {quote(station.id)}"
            at = ("floor", "stations", index, "tray" if station.tray else "at")
            fix = "Move it {}." if station.tray else "Move the bench {}, or give it a 'tray'."
            yield name, floor.tray_position(station), at, fix
