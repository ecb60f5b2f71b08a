"""What playing a cyclic plan yields."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from cell_twin.study.intervals import interval

BATCHES = 20
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Bar:
    """Something that the robot or a machine does. `kind` is its colour's meaning."""

    row: str
    kind: str
    label: str
    start: float
    end: float


@dataclass(frozen=True)
class Spread:
    """A figure per cycle, beside the planned one. `low` and `high` bound its mean at 95%."""

    planned: float
    mean: float
    low: float
    high: float
    deviation: float
    p5: float
    p95: float
    longest: float


def spread(planned: float, samples: Sequence[float]) -> Spread:
    """Sum samples up. Successive ones depend on each other, so the interval is of batch means."""
    values = np.array(samples, float)
    batches = [fmean(batch) for batch in np.array_split(values, min(BATCHES, len(values)))]
    mean, half = fmean(samples), interval(batches, CONFIDENCE).half_width or 0.0
    low, high, most = np.percentile(values, (5, 95, 100)).tolist()
    return Spread(planned, mean, mean - half, mean + half, float(values.std()), low, high, most)
