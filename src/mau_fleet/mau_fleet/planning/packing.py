"""Whether boxes fit on a MAU: `cell_model.plant.shelves.fits` for the searches, with a memo.

A table of all loads would grow exponentially with the box types. The memo has a fixed size, and
holds only the loads that a search has asked about.
"""

from cell_model.plant.shelves import MOST_SHELVES
from mau_fleet.planning.primitives import Arena, ints
from mau_fleet.planning.tables import MEMO_SIZE, Tables

_LEVELS = MOST_SHELVES + 1


def new_counts(tables: Tables, arena: Arena) -> list[int]:
    """Return a count of boxes by type, followed by scratch space for `_search_shelves`."""
    return ints(_LEVELS * (tables.types + 3), arena)


def has_room(tables: Tables, mau: int, counts: list[int], key: int) -> bool:
    """Return whether these boxes fit. `key` is the MAU's key plus that of each box's type."""
    known = tables.memo[key & (MEMO_SIZE - 1)]
    if abs(known) == key:
        return known > 0
    return _search_shelves(tables, mau, counts, key)


def _search_shelves(tables: Tables, mau: int, counts: list[int], key: int) -> bool:
    """Search depth first, each level giving one more shelf to the first type still unplaced."""
    types = tables.types
    rows = _LEVELS * types
    taken = rows + _LEVELS
    keys = taken + _LEVELS
    level = 0
    counts[rows], counts[taken], counts[keys] = tables.first_row[mau], 0, key
    while level >= 0:
        left, used, here = level * types, counts[taken + level], counts[keys + level]
        kind = 0
        while kind < types and counts[left + kind] == 0:
            kind += 1
        if kind == types:
            tables.memo[key & (MEMO_SIZE - 1)] = key
            return True
        row, last = counts[rows + level], tables.first_row[mau + 1]
        while row < last and (
            tables.holds[row * types + kind] == 0
            or tables.shelf[row] & used
            or tables.same_as[row] & ~used
        ):
            row += 1
        if row == last:
            tables.memo[here & (MEMO_SIZE - 1)] = -here
            level -= 1
            continue
        counts[rows + level] = row + 1
        here += tables.shelf[row] * tables.shelf_key
        for other in range(types):
            stowed = min(counts[left + other], tables.holds[row * types + other])
            counts[left + types + other] = counts[left + other] - stowed
            here -= stowed * tables.type_key[other]
        if tables.memo[here & (MEMO_SIZE - 1)] != -here:
            level += 1
            counts[rows + level] = tables.first_row[mau]
            counts[taken + level] = used | tables.shelf[row]
            counts[keys + level] = here
    return False
