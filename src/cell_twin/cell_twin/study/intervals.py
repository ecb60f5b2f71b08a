"""Means with Student's t confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev


@dataclass(frozen=True)
class Interval:
    """A mean, give or take `half_width`. One sample has no half width."""

    mean: float
    half_width: float | None

    @property
    def low(self) -> float:
        """The lower end, or the only value."""
        return round(self.mean - (self.half_width or 0.0), 6)

    @property
    def high(self) -> float:
        """The upper end, or the only value."""
        return round(self.mean + (self.half_width or 0.0), 6)


def interval(samples: Sequence[float], confidence: float) -> Interval:
    """Return the mean of one or more samples, with its two-sided interval."""
    mean, size = round(fmean(samples), 6) + 0.0, len(samples)
    if size < 2:
        return Interval(mean, None)
    error = stdev(samples) / math.sqrt(size)
    return Interval(mean, round(t_value(confidence, size - 1) * error, 6))


@cache
def t_value(confidence: float, freedom: int) -> float:
    """Return the t such that Student's distribution has `confidence` between -t and t."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        low, high = (angle, high) if _coverage(angle, freedom) < confidence else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _coverage(angle: float, freedom: int) -> float:
    """The distribution's finite series, for t = sqrt(freedom) tan(angle)."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    series = math.sin(angle) * total
    return (angle + series) * 2 / math.pi if odd else series
