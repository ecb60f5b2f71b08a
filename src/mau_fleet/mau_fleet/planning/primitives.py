"""What every search is built from: buffers, random numbers and the order of plans."""

LATENESS_TOLERANCE = 1e-6

FAR = 1e12
"""Stands for an infinite distance or travel time, so that differences stay defined."""

MODULUS = 2**31 - 1


def ints(size: int) -> list[int]:
    """Return zeros: a list here, and an array once compiled."""
    return [0] * size


def floats(size: int) -> list[float]:
    """Return zeros: a list here, and an array once compiled."""
    return [0.0] * size


def draw(random: list[int], below: int) -> int:
    """Return a number from 0 up, and advance Park and Miller's generator, whose state is given."""
    random[0] = random[0] * 48271 % MODULUS
    return random[0] * below >> 31


def penalty(distance: float) -> float:
    """Return the lateness charged for legs where no way leads. It outweighs any real lateness."""
    return 1e3 * distance if abs(distance) > FAR / 2 else 0.0


def better(late: float, cost: float, other_late: float, other_cost: float) -> bool:
    """Return whether one plan beats another: by lateness, and by cost where that is equal."""
    if abs(late - other_late) > LATENESS_TOLERANCE:
        return late < other_late
    return cost < other_cost
