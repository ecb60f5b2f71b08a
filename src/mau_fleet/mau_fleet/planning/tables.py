"""A site as flat tables of numbers, which the searches read plain or compiled."""

import random
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mau_fleet.planning.primitives import UNREACHABLE
from mau_fleet.planning.problem import Site

MEMO_SIZE = 1 << 15

# A thousand keys add up within 64 bits, and two loads share a sum with a chance of 1 in 4e15.
_KEY_BITS = 52


class Tables(NamedTuple):
    """A row is one full load of one shelf. A set of boxes is hashed as a sum of random keys."""

    places: int
    types: int
    handling_time: float
    distance: list[float]
    """By place left and place reached."""
    travel: list[float]
    """By MAU, place left and place reached."""
    first_row: list[int]
    """By MAU, and one more that ends the last MAU's rows."""
    holds: list[int]
    """Boxes, by row and type."""
    shelf: list[int]
    """By row, the bit of its shelf."""
    same_as: list[int]
    """By row, the bits of the earlier shelves that equal its own, which are filled first."""
    most_boxes: list[int]
    """By MAU."""
    mau_key: list[int]
    """Equal for MAUs with the same shelves."""
    type_key: list[int]
    shelf_key: int
    memo: list[int]
    """Keys of loads known to fit, and negated ones of loads known not to. Newer ones overwrite."""


class SiteTables:
    """The tables of one site, as lists for Python and as arrays for Numba."""

    def __init__(self, site: Site) -> None:
        names = (name for shelves in site.shelves for s in shelves for load in s for name in load)
        self.type_index = {name: index for index, name in enumerate(dict.fromkeys(names))}
        self.arrays = self._tabulate(site)

    @cached_property
    def lists(self) -> Tables:
        return Tables._make(
            field.tolist() if isinstance(field, np.ndarray) else field for field in self.arrays
        )

    def _tabulate(self, site: Site) -> Tables:
        places = len(site.distance)
        distance = np.minimum(site.distance, UNREACHABLE, dtype=np.float64)
        travel = np.minimum(site.travel, UNREACHABLE, dtype=np.float64)
        stay = np.arange(places)
        distance[stay, stay] = travel[:, stay, stay] = 0.0

        first_row = [0]
        bits, same_as, most_boxes = [], [], []
        holds: list[int] = []
        for shelves in site.shelves:
            for index, shelf in enumerate(shelves):
                alike = sum(1 << other for other in range(index) if shelves[other] == shelf)
                for load in shelf:
                    holds += (load.get(name, 0) for name in self.type_index)
                    bits.append(1 << index)
                    same_as.append(alike)
            first_row.append(len(bits))
            most_boxes.append(sum(max(sum(load.values()) for load in shelf) for shelf in shelves))

        source = random.Random(0)
        keys = [source.getrandbits(_KEY_BITS) for _ in site.shelves]
        mau_key = [keys[site.shelves.index(shelves)] for shelves in site.shelves]
        type_key = [source.getrandbits(_KEY_BITS) for _ in self.type_index]
        columns = (first_row, holds, bits, same_as, most_boxes, mau_key, type_key)
        return Tables._make(
            (
                places,
                len(self.type_index),
                float(site.handling_time),
                distance.ravel(),
                travel.ravel(),
                *(np.array(column, np.int64) for column in columns),
                source.getrandbits(_KEY_BITS),
                np.zeros(MEMO_SIZE, np.int64),
            )
        )
