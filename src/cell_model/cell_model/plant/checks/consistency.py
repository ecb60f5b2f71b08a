"""Checks that span several sections of a plant: unique ids and valid references."""

from collections.abc import Iterator

from cell_model import names
from cell_model.errors import Problem, quote
from cell_model.plant.checks.area_checks import area_problems
from cell_model.plant.checks.crew_checks import crew_problems, mode_problems
from cell_model.plant.checks.floor_checks import floor_problems
from cell_model.plant.checks.references import Named, entries, ids, keys, known, unique
from cell_model.plant.checks.robot_checks import robot_problems
from cell_model.plant.checks.routing_checks import routing_problems
from cell_model.plant.checks.simulation_checks import simulation_problems
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT, KINDS, MACHINE, WORKER
from cell_model.plant.simulation import Simulation


def find_problems(plant: Plant, simulation: Simulation) -> list[Problem]:
    """Return what is wrong. Crews and geometry are checked only once all references are valid."""
    problems = [
        *_missing_sections(plant),
        *_resource_ids(plant),
        *_arm_names(plant),
        *unique(ids(("products",), plant.products)),
        *(routing_problems(plant) or mode_problems(plant)),
        *_line_ids(plant),
        *simulation_problems(plant, simulation),
    ]
    if plant.floor:
        problems += _floor_ids(plant, plant.floor)
    problems = problems or list(crew_problems(plant))
    if plant.floor and not problems:
        problems = [*floor_problems(plant, plant.floor), *area_problems(plant.floor)]
    return problems


def _missing_sections(plant: Plant) -> Iterator[Problem]:
    """Ask for the resources of products without a routing. A routing asks for its own."""
    short = [product for product in plant.products if not product.routing]
    needed = {
        "products": bool(plant.kind) or not plant.lines,
        "cobots": any(product.two_stage for product in short),
        "workers": bool(short),
    }
    for key, is_needed in needed.items():
        if is_needed and not getattr(plant, key):
            yield Problem((key,), "is missing or empty. Add it, with 1 or more entries.")


def _arm_names(plant: Plant) -> Iterator[Problem]:
    yield from unique(ids(("cobots",), plant.cobots, "poses"), "Give each arm its own file.")
    actions: list[Named] = []
    for index, cobot in enumerate(plant.cobots):
        at, settings = ("cobots", index, "ros2_control"), cobot.ros2_control
        yield from unique(entries((*at, "joints"), settings.joints), "Name each joint once.")
        actions.append(((*at, "action"), settings.action or ""))
        actions.append(((*at, "gripper", "action"), settings.gripper.action))
    absolute = (one for one in actions if one[1].startswith("/"))
    yield from unique(absolute, "Give each arm its own controllers.")


def _resource_ids(plant: Plant) -> Iterator[Problem]:
    yield from unique(ids(("shifts",), plant.shifts))
    asked = (one.skill for product in plant.products for one in product.routing if one.skill)
    skills = dict.fromkeys(asked)
    kind = "product or operation's skill" if skills else "product"
    skills |= dict.fromkeys(plant.product)
    for index, worker in enumerate(plant.workers):
        yield from known(entries(("workers", index, "skills"), worker.skills), kind, skills)
    for place in (("workers",), ("cobots",), ("machines",), ("floor", "maus")):
        for index, resource in enumerate(getattr(plant, place[-1])):
            shifts = entries((*place, index, "shifts"), resource.shifts)
            yield from known(shifts, "shift", [shift.id for shift in plant.shifts])
    with_nodes = ids(("cobots",), plant.cobots) + ids(("machines",), plant.machines)
    devices = with_nodes + ids(("floor", "maus"), plant.maus)
    yield from unique(devices)
    yield from unique(with_nodes + ids(("workers",), plant.workers))
    for location, name in devices:
        if name in names.RESERVED:
            yield Problem(location, f"{quote(name)} is one of the cell's own nodes. Rename it.")
    yield from _machine_problems(plant)


def _machine_problems(plant: Plant) -> Iterator[Problem]:
    workers = dict.fromkeys([WORKER, *plant.worker])
    for index, machine in enumerate(plant.machines):
        at = ("machines", index)
        if machine.id in KINDS:
            fix = f"in a routing, {quote(machine.id)} stands for any {machine.id}. Rename it."
            yield Problem((*at, "id"), fix)
        at_key = (*at, "confirmed_by")
        if machine.confirmed_by is not None and not (machine.confirmed_by and plant.workers):
            yield Problem(at_key, "nobody can confirm it. Name one of 'workers', or remove this.")
        else:
            yield from known(entries(at_key, machine.confirmed_by), "worker", workers)


def _line_ids(plant: Plant) -> Iterator[Problem]:
    yield from unique(ids(("lines",), plant.lines))
    yield from known(ids(("lines",), plant.lines, "feeds"), "line", plant.line)
    if plant.lines and not plant.floor:
        yield Problem(("lines",), "a line's stations stand on a floor. Add the 'floor' section.")
    free = [s.id for s in plant.floor.stations if not s.resources] if plant.floor else []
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
        yield from known(stations, "station without a cobot, machine or worker", free)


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
    yield from _station_problems(plant, floor)
    docked = [station.id for station in floor.stations if station.dock]
    yield from known(ids(boxes, floor.boxes, "station"), "station with a dock", docked)
    yield from known(ids(boxes, floor.boxes, "market"), "market", [m.id for m in floor.markets])
    for key in ("lanes", "one_way"):
        for index, lane in enumerate(getattr(floor, key)):
            yield from known(entries(("floor", key, index), lane), "place", floor.places)
    yield from robot_problems(floor)


def _station_problems(plant: Plant, floor: Floor) -> Iterator[Problem]:
    stations = ("floor", "stations")
    assigned = {kind: ids(stations, floor.stations, kind) for kind in (COBOT, MACHINE)}
    assigned[WORKER] = []
    for index, station in enumerate(floor.stations):
        assigned[WORKER] += entries((*stations, index, WORKER), station.workers)
        kinds = [one for one in (station.cobot, station.machine, station.workers) if one]
        if len(kinds) != 1 and station.id not in plant.line_stations:
            fix = "give the station one of 'cobot', 'worker' and 'machine', or put it on a line."
            yield Problem((*stations, index), fix)
    for kind, named in assigned.items():
        members = ids((f"{kind}s",), getattr(plant, f"{kind}s"))
        yield from known(named, kind, dict.fromkeys(name for _, name in members))
        yield from unique(named, f"A {kind} has one station.")
        placed = {name for _, name in named}
        for location, name in members:
            if name not in placed:
                fix = f"Add one under floor.stations with '{kind}: {name}'."
                yield Problem(location, f"{quote(name)} has no station. {fix}")
