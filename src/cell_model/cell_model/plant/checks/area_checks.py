"""Checks that MAUs can carry batches between a floor's areas, and on to the store."""

from collections.abc import Iterator

from cell_model.errors import Location, Problem, quote
from cell_model.plant.areas import groups
from cell_model.plant.checks.references import entries, known, unique
from cell_model.plant.floor import Floor


def area_problems(floor: Floor) -> Iterator[Problem]:
    """Yield what is wrong with `areas` and `finished_goods`. The lanes must be valid already."""
    if not (floor.areas or floor.finished_goods):
        return
    key: Location = ("floor", "areas" if floor.areas else "finished_goods")
    problems = list(_reference_problems(floor))
    if not floor.maus:
        problems.append(Problem(key, "nothing carries the batches. Add one of floor.maus."))
    yield from problems
    for index, group in enumerate(() if problems else groups(floor)):
        at = (*key, index) if floor.areas else key
        if dock := next((name for name in group if name in floor.docks), None):
            yield from _unreachable(floor, dock, at)
        else:
            fix = "no MAU can stop here. Give one of these stations a 'dock', and a lane to it."
            yield Problem(at, f"{fix} They are: {', '.join(group) or 'none'}.")
    if floor.finished_goods and not problems:
        yield from _unreachable(floor, floor.finished_goods, ("floor", "finished_goods"))


def _reference_problems(floor: Floor) -> Iterator[Problem]:
    staffed = [station.id for station in floor.stations if station.resources]
    areas = enumerate(floor.areas)
    named = [one for index, area in areas for one in entries(("floor", "areas", index), area)]
    yield from known(named, "station with a cobot, machine or worker", staffed)
    yield from unique(named, "A station is in one area.")
    placed = {name for _, name in named}
    if floor.areas and (left_out := [name for name in staffed if name not in placed]):
        fix = "Add each to an area, or give it one of its own."
        yield Problem(("floor", "areas"), f"no area has {', '.join(map(quote, left_out))}. {fix}")
    if floor.finished_goods:
        store = [(("floor", "finished_goods"), floor.finished_goods)]
        yield from known(store, "market", [market.id for market in floor.markets])


def _unreachable(floor: Floor, dock: str, at: Location) -> Iterator[Problem]:
    way_back = floor.routes(dock)
    for mau in floor.maus:
        if mau.id not in way_back or not floor.route(mau.id, dock):
            lanes = f"no lanes lead from the home of {quote(mau.id)} to {quote(dock)} and back."
            yield Problem(at, f"{lanes} Add one under floor.lanes.")
            return
