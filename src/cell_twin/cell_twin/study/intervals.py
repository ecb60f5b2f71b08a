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
    mean = round(fmean(samples), 6) + 0.0  # Adding 0 turns -0.0 into 0.0.
    if len(samples) < 2:
        return Interval(mean, None)
    error = stdev(samples) / math.sqrt(len(samples))
    return Interval(mean, round(t_value(confidence, len(samples) - 1) * error, 6))


@cache
def t_value(confidence: float, degrees: int) -> float:
    """Return the t such that Student's distribution has `confidence` between -t and t."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        if _coverage(angle, degrees) < confidence:
            low = angle
        else:
            high = angle
    return math.sqrt(degrees) * math.tan(low)


def _coverage(angle: float, degrees: int) -> float:
    """Return P(|T| < t) for t = sqrt(degrees) tan(angle), by the distribution's finite series."""
    odd = degrees % 2
    cosine = math.cos(angle)
    total = 0.0
    term = cosine if odd else 1.0
    for power in range(odd, degrees - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    series = math.sin(angle) * total
    return (angle + series) * 2 / math.pi if odd else series
