"""What fits on a MAU."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from cell_model.plant.fields import Id, PositiveCount

MOST_SHELVES = 8

Load = Annotated[dict[Id, PositiveCount], Field(min_length=1)]
"""How many boxes of each type fill a shelf together."""

Shelf = Annotated[tuple[Load, ...], Field(min_length=1, max_length=20)]
"""A shelf's full loads. Any part of one is allowed."""

Shelves = Sequence[Sequence[Mapping[str, int]]]


def fits(shelves: Shelves, types: Iterable[str]) -> bool:
    """Return whether boxes of these types can be spread over the shelves.

    A spare shelf, on which an empty box waits during a swap, is not among them.
    """
    wanted = Counter(types)
    left = {tuple(wanted.values())}
    for shelf in shelves:
        left = {
            tuple(max(0, n - load.get(kind, 0)) for kind, n in zip(wanted, counts, strict=True))
            for counts in left
            for load in shelf
        }
    return any(not any(counts) for counts in left)
