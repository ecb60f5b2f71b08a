"""Warnings about docks, homes and lanes that leave a MAU too little room."""

from cell_gazebo.world.fixtures import Fixture, Kind, find_fixtures
from cell_model.errors import Problem
from cell_model.files.yaml_file import field_name
from cell_model.plant.checks.paths import MauPath, lanes, stops
from cell_model.plant.plant import Plant

_SPARE = 0.1
"""Metres that a MAU needs between itself and anything solid."""

# Distances are rounded as in the message, so that one shown as 0.45 m always passes.
_DIGITS = 2


def find_warnings(plant: Plant) -> list[Problem]:
    """Return each dock, home and lane that is too close to a wall, the edge or a fixture."""
    if plant.floor is None:
        return []
    fixtures = find_fixtures(plant)
    needed = round(plant.floor.mau_radius + _SPARE, _DIGITS)
    warnings = []
    # A lane gets no warning about a fixture that one of its ends has a warning about.
    reported: set[tuple[frozenset[str], Fixture]] = set()
    for path in (*stops(plant.floor), *lanes(plant.floor)):
        line = plant.floor.points(path.places)
        parts = [frozenset(path.places), *(frozenset([place]) for place in path.places)]
        for fixture in fixtures:
            distance = round(fixture.distance(line), _DIGITS)
            if distance < needed and all((part, fixture) not in reported for part in parts):
                reported.add((parts[0], fixture))
                warnings.append(Problem(path.location, _message(path, fixture, distance, needed)))
    return warnings


def _message(path: MauPath, fixture: Fixture, distance: float, needed: float) -> str:
    where = f"is {distance:g} m from" if distance else "runs into"
    if distance:
        fix = f"Move it {needed - distance:.2g} m farther away"
    else:
        fix = "Lead it round by a junction" if len(path.places) > 1 else "Move it clear"
    other = f"{'raise' if fixture.kind is Kind.EDGE else 'change'} {field_name(fixture.location)}"
    needs = f"a MAU needs {needed:g} m"
    return f"{path.name} {where} {fixture.name}, and {needs}. {fix}, or {other}."
