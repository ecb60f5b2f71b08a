"""The results of simulating a cyclic plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from cell_twin.study.intervals import interval

BATCHES = 20
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Bar:
    """One activity of the robot or a machine, for a Gantt chart. `kind` decides its colour."""

    row: str
    kind: str
    label: str
    start: float
    end: float


@dataclass(frozen=True)
class Spread:
    """The statistics of a figure over all cycles. `low` and `high` bound its mean at 95%."""

    planned: float
    mean: float
    low: float
    high: float
    deviation: float
    p5: float
    p95: float
    longest: float


def spread(planned: float, samples: Sequence[float]) -> Spread:
    """Summarise samples. Successive cycles are correlated, so the interval uses batch means."""
    values = np.array(samples, float)
    batches = [fmean(batch) for batch in np.array_split(values, min(BATCHES, len(values)))]
    mean = fmean(samples)
    half = interval(batches, CONFIDENCE).half_width or 0.0
    low, high, most = np.percentile(values, (5, 95, 100)).tolist()
    return Spread(planned, mean, mean - half, mean + half, float(values.std()), low, high, most)
