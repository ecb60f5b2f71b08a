"""Where a MAU stands and drives, each with its name in a message and its place in the file."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cell_model.errors import Location, quote
from cell_model.plant.floor import Floor


@dataclass(frozen=True)
class MauPath:
    """A place, or the lane between two."""

    name: str
    places: tuple[str, ...]
    location: Location


def stops(floor: Floor) -> Iterator[MauPath]:
    """Yield the docks, homes, waiting places and chargers."""
    for section in ("stations", "markets"):
        for index, entry in enumerate(getattr(floor, section)):
            if entry.dock:
                at = ("floor", section, index, "dock")
                yield MauPath(f"the dock of {quote(entry.id)}", (entry.id,), at)
    for index, mau in enumerate(floor.maus):
        yield MauPath(f"the home of {quote(mau.id)}", (mau.id,), ("floor", "maus", index, "home"))
    for section, noun in (("waiting_places", "waiting place"), ("chargers", "charger")):
        for name in getattr(floor, section):
            yield MauPath(f"the {noun} {quote(name)}", (name,), ("floor", section, name))


def junctions(floor: Floor) -> Iterator[MauPath]:
    """Yield the places that a MAU only passes."""
    for name in floor.junctions:
        yield MauPath(f"the junction {quote(name)}", (name,), ("floor", "junctions", name))


def lanes(floor: Floor) -> Iterator[MauPath]:
    """Yield each straight segment of a lane, once."""
    seen = set()
    for section in ("lanes", "one_way"):
        for index, lane in enumerate(getattr(floor, section)):
            for a, b in pairwise(lane):
                if frozenset((a, b)) not in seen:
                    seen.add(frozenset((a, b)))
                    name = f"the lane from {quote(a)} to {quote(b)}"
                    yield MauPath(name, (a, b), ("floor", section, index))
