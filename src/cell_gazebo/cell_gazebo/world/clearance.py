"""Warnings about docks, homes and lanes that leave a MAU too little room."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cell_gazebo.world.fixtures import Fixture, Kind, find_fixtures
from cell_model.errors import Location, Problem, quote
from cell_model.files.yaml_file import field_name
from cell_model.plant.floor import MAU_RADIUS, Floor
from cell_model.plant.plant import Plant

CLEARANCE = MAU_RADIUS + 0.1
"""Metres that a MAU's centre needs from anything solid."""

# Distances are rounded as in the message, so that one shown as 0.45 m always passes.
_DIGITS = 2


@dataclass(frozen=True)
class _Path:
    """A place, or the lane between two."""

    name: str
    places: tuple[str, ...]
    location: Location


def find_warnings(plant: Plant) -> list[Problem]:
    """Return each dock, home and lane that is too close to a wall, the edge or a fixture."""
    if plant.floor is None:
        return []
    fixtures = find_fixtures(plant)
    warnings = []
    # A lane gets no warning about a fixture that one of its ends has a warning about.
    reported: set[tuple[frozenset[str], Fixture]] = set()
    for path in _paths(plant.floor):
        line = plant.floor.points(path.places)
        parts = [frozenset(path.places), *(frozenset([place]) for place in path.places)]
        for fixture in fixtures:
            distance = round(fixture.distance(line), _DIGITS)
            if distance < round(CLEARANCE, _DIGITS) and all(
                (part, fixture) not in reported for part in parts
            ):
                reported.add((parts[0], fixture))
                warnings.append(Problem(path.location, _message(path, fixture, distance)))
    return warnings


def _message(path: _Path, fixture: Fixture, distance: float) -> str:
    where = f"is {distance:g} m from" if distance else "runs into"
    if distance:
        fix = f"Move it {CLEARANCE - distance:.2g} m farther away"
    else:
        fix = "Lead it round by a junction" if len(path.places) > 1 else "Move it clear"
    other = f"{'raise' if fixture.kind is Kind.EDGE else 'change'} {field_name(fixture.location)}"
    needs = f"a MAU needs {CLEARANCE:g} m"
    return f"{path.name} {where} {fixture.name}, and {needs}. {fix}, or {other}."


def _paths(floor: Floor) -> Iterator[_Path]:
    for section in ("stations", "markets"):
        for index, entry in enumerate(getattr(floor, section)):
            if entry.dock:
                at = ("floor", section, index, "dock")
                yield _Path(f"the dock of {quote(entry.id)}", (entry.id,), at)
    for index, mau in enumerate(floor.maus):
        yield _Path(f"the home of {quote(mau.id)}", (mau.id,), ("floor", "maus", index, "home"))
    for section, noun in (("waiting_places", "waiting place"), ("chargers", "charger")):
        for name in getattr(floor, section):
            yield _Path(f"the {noun} {quote(name)}", (name,), ("floor", section, name))
    for section in ("lanes", "one_way"):
        for index, lane in enumerate(getattr(floor, section)):
            for a, b in pairwise(lane):
                name = f"the lane from {quote(a)} to {quote(b)}"
                yield _Path(name, (a, b), ("floor", section, index))
