"""What every search is built from: lists, random numbers and the comparison of plans."""

from typing import Any

Arena = list[Any]
"""Owns the arrays that compiled code allocates, until the search ends. Plain Python ignores it."""

LATENESS_TOLERANCE = 1e-6

UNREACHABLE = 1e12
"""Stands for an infinite distance or travel time, so that differences stay defined."""

MODULUS = 2**31 - 1


def ints(size: int, arena: Arena) -> list[int]:
    """Return zeros: a list here, and a pointer to an array once compiled."""
    return [0] * size


def floats(size: int, arena: Arena) -> list[float]:
    """Return zeros: a list here, and a pointer to an array once compiled."""
    return [0.0] * size


def draw(random: list[int], below: int) -> int:
    """Return a number in range(below). `random` holds the state of Park and Miller's generator."""
    random[0] = random[0] * 48271 % MODULUS
    return random[0] * below >> 31


def no_way_penalty(distance: float) -> float:
    """Return the lateness charged for legs where no way leads. It outweighs any real lateness."""
    return 1e3 * distance if abs(distance) > UNREACHABLE / 2 else 0.0


def is_better(late: float, cost: float, other_late: float, other_cost: float) -> bool:
    """Return whether one plan beats another: by lateness, and by cost where that is equal."""
    if abs(late - other_late) > LATENESS_TOLERANCE:
        return late < other_late
    return cost < other_cost
