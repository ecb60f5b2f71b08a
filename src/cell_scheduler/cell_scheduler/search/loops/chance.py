"""Random numbers that are the same in Python and in compiled code, so that a search repeats."""

import numpy as np

from cell_scheduler.search.problem import Ints

_MASK = (1 << 48) - 1


def new_generator(seed: int) -> Ints:
    """Return the state of a linear congruential generator."""
    return np.array([(seed * 0x9E3779B97F4B + 1) & _MASK], np.int64)


def draw(generator: Ints, below: int) -> int:
    """Return a whole number from 0 up to but not including `below`."""
    generator[0] = (generator[0] * 25214903917 + 11) & _MASK
    return int(((generator[0] >> 17) * below) >> 31)
