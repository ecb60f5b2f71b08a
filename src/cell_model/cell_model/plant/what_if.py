"""Overriding a plant's supply settings, for the flags of `cell simulate` and for studies."""

import math
from dataclasses import dataclass
from itertools import count, product
from typing import get_args

from cell_model.errors import InputError, quote, suggest
from cell_model.plant.checks.floor_checks import floor_problems, is_clear
from cell_model.plant.checks.map_checks import obstruction
from cell_model.plant.floor import Floor, Mau
from cell_model.plant.floor_map import FloorMap
from cell_model.plant.geometry import gap, step
from cell_model.plant.plant import Plant
from cell_model.plant.shelves import MOST_SHELVES
from cell_model.plant.supply_rules import SupplyPolicy

MOST_MAUS = 50

_RANGES = {"threshold": (0, 10**9), "shelves": (1, MOST_SHELVES), "maus": (1, MOST_MAUS)}
_FIXTURE_CLEARANCE = 1.3


@dataclass(frozen=True)
class WhatIf:
    """Overrides of the supply policy, the thresholds, and the numbers of shelves and MAUs."""

    supply: str | None = None
    threshold: int | None = None
    shelves: int | None = None
    maus: int | None = None

    def apply(self, plant: Plant, prefix: str = "--", floor_map: FloorMap | None = None) -> Plant:
        """Return the changed plant, or raise InputError, whose option names begin with `prefix`.

        The homes of added MAUs keep to the free cells of `floor_map`.
        """
        given = {prefix + key: value for key, value in vars(self).items() if value is not None}
        if not given:
            return plant
        floor = plant.floor
        if floor is None or not floor.maus:
            raise InputError(
                f"{', '.join(given)}: the plant has no floor with a MAU. Leave it out."
            )
        self._check(prefix)
        if self.supply:
            plant = plant.changed(supply=plant.supply.changed(policy=self.supply))
        if self.threshold is not None:
            boxes = (
                b.changed(threshold=self.threshold, remaining_cycles=None) for b in floor.boxes
            )
            floor = floor.changed(boxes=tuple(boxes))
        if self.maus:
            floor = _with_maus(floor, self.maus, prefix, floor_map)
        if self.shelves:
            maus = tuple(_with_shelves(floor, mau, self.shelves) for mau in floor.maus)
            floor = floor.changed(maus=maus)
        plant = plant.changed(floor=floor)
        if problems := list(floor_problems(plant, floor)):
            flags = " ".join(f"{key} {value}" for key, value in given.items())
            raise InputError.listing(f"{flags}: {problem.message}" for problem in problems)
        return plant

    def _check(self, prefix: str) -> None:
        policies = get_args(SupplyPolicy)
        if self.supply is not None and self.supply not in policies:
            fix = suggest(self.supply, policies)
            raise InputError(f"{prefix}supply: there is no policy {quote(self.supply)}. {fix}")
        for key, (least, most) in _RANGES.items():
            if (value := getattr(self, key)) is not None and not least <= value <= most:
                raise InputError(f"{prefix}{key}: {value} is out of range. Give {least} to {most}.")


def _with_shelves(floor: Floor, mau: Mau, number: int) -> Mau:
    shelves = floor.shelves_of(mau)
    return mau.changed(shelves=(*shelves, *[shelves[-1]] * number)[:number])


def _with_maus(floor: Floor, number: int, prefix: str, floor_map: FloorMap | None) -> Floor:
    """Return the floor with `number` MAUs. Spare homes become waiting places.

    An added MAU is a copy of the last one.
    """
    spare = {mau.id: mau.home for mau in floor.maus[number:]}
    floor = floor.changed(maus=floor.maus[:number], waiting_places=floor.waiting_places | spare)
    while len(floor.maus) < number:
        name = next(n for i in count(len(floor.maus) + 1) if (n := f"mau{i}") not in floor.places)
        if (larger := _with_new_home(floor, name, floor_map)) is None:
            raise InputError(
                f"{prefix}maus: the floor has room for the homes of {len(floor.maus)} MAUs. "
                "Give no more, or add MAUs with their homes to the plant."
            )
        floor = larger
    return floor


def _with_new_home(floor: Floor, name: str, floor_map: FloorMap | None) -> Floor | None:
    """Return the floor with one more MAU on a new short lane near the first MAU, or None."""
    first = floor.maus[0].home
    reached = floor.routes(floor.maus[0].id)
    junctions = sorted(
        reached.keys() - floor.bays, key=lambda p: (math.dist(floor.places[p], first), p)
    )
    fixtures = [one.at for one in floor.stations] + [one.at for one in floor.markets]
    for junction, length, eighth in product(junctions, (1.5, 2.5), (2, 6, 0, 4, 1, 3, 5, 7)):
        home = step(floor.places[junction], eighth * math.pi / 4, length)
        lane = [floor.places[junction], home]
        if (
            floor.margin(home) < 2 * floor.mau_radius
            or any(gap([at], lane) < _FIXTURE_CLEARANCE for at in fixtures)
            or any(gap(wall, lane) < floor.clearance for wall in floor.walls)
            or (floor_map and obstruction(floor_map, lane, floor.clearance / 2))
        ):
            continue
        mau = floor.maus[-1].changed(id=name, home=home)
        larger = floor.changed(maus=(*floor.maus, mau), lanes=(*floor.lanes, (junction, name)))
        if is_clear(larger, name) and all(is_clear(larger, bay) for bay in floor.bays):
            return larger
    return None
