"""Collecting a plant's ids with their locations in the file, and checking them."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from cell_model.errors import Location, Problem, quote, suggest

Named = tuple[Location, str]


def ids(location: Location, items: Iterable[object], key: str = "id") -> list[tuple[Location, Any]]:
    """Return the location and the value of one field of each item, unless it is None."""
    named = (((*location, index, key), getattr(item, key)) for index, item in enumerate(items))
    return [(place, name) for place, name in named if name is not None]


def keys(location: Location, mapping: Iterable[str]) -> list[Named]:
    """Return the location of each key of a mapping, with the key."""
    return [((*location, key), key) for key in mapping]


def entries(location: Location, names: Iterable[str] | None) -> list[Named]:
    """Return the location of each entry of a list, with the entry."""
    return [((*location, index), entry) for index, entry in enumerate(names or ())]


def unique(named: Iterable[Named], fix: str = "Give each its own id.") -> Iterator[Problem]:
    """Yield a problem for each name that has come before."""
    seen = set()
    for location, name in named:
        if name in seen:
            yield Problem(location, f"{quote(name)} is used twice. {fix}")
        seen.add(name)


def known(named: Iterable[Named], kind: str, allowed: Collection[str]) -> Iterator[Problem]:
    """Yield a problem for each name that is not allowed."""
    for location, name in named:
        if name not in allowed:
            yield Problem(location, f"there is no {kind} {quote(name)}. {suggest(name, allowed)}")
