"""Partitioning operations between two machines, as a subset-sum problem."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

_MOST_BITS = 8 * 10**8
_MOST_TO_ENUMERATE = 40


def split(times: Sequence[float], target: float) -> tuple[tuple[int, ...], bool]:
    """Return each operation's machine, so that machine 0 has the least load of `target` or more.

    The flag says whether it is proven the least. It is not for many operations of many digits.
    """
    exact = [Fraction(repr(time)) for time in times]
    denominator = math.lcm(*(time.denominator for time in exact))
    unit = Fraction(math.gcd(*(time.numerator for time in exact)), denominator)
    steps = [int(time / unit) for time in exact]
    if len(times) * sum(steps) <= _MOST_BITS:
        return _by_reachable_sums(steps, math.ceil(target / unit - 1e-9)), True
    if len(times) <= _MOST_TO_ENUMERATE:
        return _meet_in_the_middle(times, target), True
    grid = len(times) * sum(times) / _MOST_BITS
    # Rounding down keeps the true load at the target or above.
    steps = [int(time / grid) for time in times]
    return _by_reachable_sums(steps, math.ceil(target / grid)), False


def _by_reachable_sums(steps: list[int], target: int) -> tuple[int, ...]:
    if target >= sum(steps):
        return (0,) * len(steps)
    reachable = [1]
    for step in steps:
        reachable.append(reachable[-1] | reachable[-1] << step)
    above = reachable.pop() >> target
    load, machines = target + (above & -above).bit_length() - 1, []
    for step, without in zip(reversed(steps), reversed(reachable), strict=True):
        machines.append(without >> load & 1)
        load -= 0 if machines[-1] else step
    return tuple(reversed(machines))


def _meet_in_the_middle(times: Sequence[float], target: float) -> tuple[int, ...]:
    half = len(times) // 2
    left, right = _all_sums(times[:half]), _all_sums(times[half:])
    ranked = np.argsort(right, kind="stable")
    ascending = np.append(right[ranked], np.inf)
    partners = np.searchsorted(ascending, target * (1 - 1e-14) - left)
    best = int(np.argmin(left + ascending[partners]))
    chosen = best | int(ranked[partners[best]]) << half
    return tuple(1 - (chosen >> at & 1) for at in range(len(times)))


def _all_sums(times: Sequence[float]) -> NDArray[np.float64]:
    sums = np.zeros(1)
    for time in times:
        sums = np.concatenate((sums, sums + time))
    return sums
