"""Checks that span several sections of a plant: unique ids and valid references."""

from collections.abc import Iterator

from cell_model import names
from cell_model.errors import Problem, quote
from cell_model.plant.floor import Floor
from cell_model.plant.floor_checks import floor_problems
from cell_model.plant.plant import Plant
from cell_model.plant.references import entries, ids, keys, known, unique
from cell_model.plant.simulation import Simulation


def find_problems(plant: Plant, simulation: Simulation) -> list[Problem]:
    """Return what is wrong. The floor's geometry is checked only once all references are valid."""
    problems = [*_plant_ids(plant), *_line_ids(plant), *_simulation_ids(plant, simulation)]
    if floor := plant.floor:
        problems += _floor_ids(plant, floor)
        if not problems:
            problems = list(floor_problems(plant, floor))
    return problems


def _plant_ids(plant: Plant) -> Iterator[Problem]:
    cell = {"products": plant.products, "cobots": plant.cobots, "workers": plant.workers}
    if any(cell.values()) or not plant.lines:
        for key in (key for key, items in cell.items() if not items):
            yield Problem((key,), "is missing or empty. Add it, with 1 or more entries.")
    for key in ("products", "workers", "shifts"):
        yield from unique(ids((key,), getattr(plant, key)))
    for index, product in enumerate(plant.products):
        others = keys(("products", index, "changeover_from"), product.changeover_from)
        yield from known(others, "product", plant.product)
        if product.id in product.changeover_from:
            fix = f"{quote(product.id)} needs no changeover after itself. Name another product."
            yield Problem(("products", index, "changeover_from", product.id), fix)
    for index, worker in enumerate(plant.workers):
        skills = entries(("workers", index, "skills"), worker.skills)
        yield from known(skills, "product", plant.product)
    for place in (("workers",), ("cobots",), ("floor", "maus")):
        for index, resource in enumerate(getattr(plant, place[-1])):
            shifts = entries((*place, index, "shifts"), resource.shifts)
            yield from known(shifts, "shift", [shift.id for shift in plant.shifts])
    devices = ids(("cobots",), plant.cobots) + ids(("floor", "maus"), plant.maus)
    yield from unique(devices)
    for location, name in devices:
        if name in names.RESERVED:
            yield Problem(location, f"{quote(name)} is one of the cell's own nodes. Rename it.")


def _line_ids(plant: Plant) -> Iterator[Problem]:
    yield from unique(ids(("lines",), plant.lines))
    yield from known(ids(("lines",), plant.lines, "feeds"), "line", plant.line)
    if plant.lines and not plant.floor:
        yield Problem(("lines",), "a line's stations stand on a floor. Add the 'floor' section.")
    free = [s.id for s in plant.floor.stations if not (s.cobot or s.worker)] if plant.floor else []
    stations = []
    for index, line in enumerate(plant.lines):
        at = ("lines", index)
        stations += ids((*at, "stations"), line.stations)
        last = plant.downstream(line)[-1]
        if last.feeds in plant.line:
            yield Problem((*at, "feeds"), "its units would go round in a circle. Remove a 'feeds'.")
        if line.feeds and line.mix:
            fix = "it makes the models of the line that it feeds. Remove this."
            yield Problem((*at, "mix"), fix)
        for number, station in enumerate(line.stations if not last.feeds else ()):
            models = keys((*at, "stations", number, "by_model"), station.by_model)
            yield from known(models, "model in the mix", last.mix)
    yield from unique(stations, "A station has one place on one line.")
    if plant.floor:
        yield from known(stations, "station without a cobot or worker", free)


def _simulation_ids(plant: Plant, simulation: Simulation) -> Iterator[Problem]:
    workers = ids(("simulation", "workers"), simulation.workers)
    cobots = ids(("simulation", "cobots"), simulation.cobots)
    maus = ids(("simulation", "maus"), simulation.maus)
    for named in (workers, cobots, maus):
        yield from unique(named, "Merge the two entries.")
    yield from known(workers, "worker", [worker.id for worker in plant.workers])
    yield from known(cobots, "cobot", [cobot.id for cobot in plant.cobots])
    yield from known(maus, "MAU", [mau.id for mau in plant.maus])
    for index, worker in enumerate(simulation.workers):
        products = keys(("simulation", "workers", index, "assembly_time"), worker.assembly_time)
        yield from known(products, "product", plant.product)


def _floor_ids(plant: Plant, floor: Floor) -> Iterator[Problem]:
    stations = ("floor", "stations")
    boxes = ("floor", "boxes")
    yield from unique(
        keys(("floor", "junctions"), floor.junctions)
        + ids(stations, floor.stations)
        + ids(("floor", "markets"), floor.markets)
        + ids(("floor", "maus"), floor.maus)
        + keys(("floor", "waiting_places"), floor.waiting_places)
        + keys(("floor", "chargers"), floor.chargers),
        "Junctions, stations, markets, MAUs, waiting places and chargers each need their own id.",
    )
    yield from unique(ids(boxes, floor.boxes))
    for kind, staff in (("cobot", plant.cobots), ("worker", plant.workers)):
        assigned = ids(stations, floor.stations, kind)
        yield from known(assigned, kind, [member.id for member in staff])
        yield from unique(assigned, f"A {kind} has one station.")
        for location, name in ids((f"{kind}s",), staff):
            if all(name != assigned_name for _, assigned_name in assigned):
                fix = f"Add one under floor.stations with '{kind}: {name}'."
                yield Problem(location, f"{quote(name)} has no station. {fix}")
    for index, station in enumerate(floor.stations):
        one_of_them = (station.cobot is None) != (station.worker is None)
        if not one_of_them and station.id not in plant.line_stations:
            fix = "give the station either a 'cobot' or a 'worker', or put it on a line."
            yield Problem((*stations, index), fix)
    docked = [station.id for station in floor.stations if station.dock]
    yield from known(ids(boxes, floor.boxes, "station"), "station with a dock", docked)
    yield from known(ids(boxes, floor.boxes, "market"), "market", [m.id for m in floor.markets])
    for key in ("lanes", "one_way"):
        for index, lane in enumerate(getattr(floor, key)):
            yield from known(entries(("floor", key, index), lane), "place", floor.places)
