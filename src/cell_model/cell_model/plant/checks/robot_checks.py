"""Checks on the MAUs that the cell does not simulate."""

from collections.abc import Iterator

from cell_model.errors import Location, Problem, quote
from cell_model.plant.checks.references import keys, known
from cell_model.plant.floor import Floor


def robot_problems(floor: Floor) -> Iterator[Problem]:
    """Yield each MAU that is reached in two ways, shares its robot, or names an unknown dock."""
    owners: dict[object, str] = {}
    for index, mau in enumerate(floor.maus):
        at: Location = ("floor", "maus", index)
        robot: object = None
        if mau.vda5050 and mau.nav2:
            yield Problem((*at, "nav2"), "the MAU has 'vda5050' too. Keep one of them.")
        elif mau.vda5050:
            robot = (mau.vda5050.address, mau.vda5050.topic)
            at = (*at, "vda5050", "serial")
        elif mau.nav2:
            docks = keys((*at, "nav2", "docks"), mau.nav2.docks)
            yield from known(docks, "dock, charger or home", floor.docks | floor.bays)
            robot = mau.nav2.namespace
            at = (*at, "nav2", "namespace")
        if robot and (owner := owners.setdefault(robot, mau.id)) != mau.id:
            yield Problem(at, f"this is the robot of {quote(owner)} already. Name another.")
