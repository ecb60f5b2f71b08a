"""Learning how fast each resource is at each operation.

A sample is the logarithm of a task's time over its standard time. It is modelled as the resource's
overall pace, plus an effect of that operation for that resource, plus noise. All three are normal,
so the estimates have a closed form.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

_LEAST_VARIATION = 0.01

_MEMORY = 0.8
"""The factor on a sample's weight with each later sample of the same operation."""

_VARIATION_MEMORY = 0.95

_OUTLIER_SIGMAS = 3.5
"""Standard deviations from the estimate beyond which a sample is an outlier."""

_LEAST_OUTLIER = math.log(1.5)
_SIMILAR_RESIDUALS = math.log(2.0)


@dataclass(frozen=True)
class Prior:
    """The standard deviations of the model's three terms, before anything is learned."""

    overall: float
    operation: float
    variation: float


PEOPLE = Prior(overall=0.22, operation=0.24, variation=0.12)
DEVICES = Prior(overall=0.015, operation=0.025, variation=0.01)


class Estimate(NamedTuple):
    """A time over the standard, the standard deviation of its logarithm, and the samples."""

    factor: float
    spread: float
    samples: int = 0


@dataclass(frozen=True)
class Estimates:
    """What is known of one resource at one moment. `variation` is from task to task."""

    variation: float
    untried: Estimate
    learned: Mapping[str, Estimate]

    def of(self, product: str, operation: str) -> Estimate:
        """Return the estimate for an operation."""
        return self.learned.get(_key(product, operation), self.untried)


def _key(product: str, operation: str) -> str:
    return f"{product}/{operation}"


@dataclass
class _Mean:
    """An exponentially weighted mean."""

    mean: float = 0.0
    weight: float = 0.0
    samples: int = 0

    def add(self, value: float, memory: float) -> None:
        self.weight = self.weight * memory + 1
        self.mean += (value - self.mean) / self.weight
        self.samples += 1

    def pooled(self, guess: float, weight: float) -> float:
        return (self.mean * self.weight + guess * weight) / (self.weight + weight)


@dataclass
class _History:
    operations: dict[str, _Mean] = field(default_factory=dict)
    squared_noise: _Mean = field(default_factory=_Mean)
    outliers: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For each operation whose last sample was an outlier, that sample and its residual."""
    last_operation: str = ""
    everyone: float = 0.0
    """The variance of all resources' samples when this one had its last."""


@dataclass
class Paces:
    """Each resource's pace on each operation, pooled towards its overall pace and the standard."""

    prior: Prior = PEOPLE
    histories: dict[str, _History] = field(default_factory=dict)
    squared_noise: _Mean = field(default_factory=_Mean)
    by_formula_5: dict[str, float] = field(default_factory=dict)
    """The papers' pace: the mean of the old value and the new sample, over all operations."""

    def __post_init__(self) -> None:
        self._estimates: dict[str, Estimates] = {}

    def learn(self, resource: str, product: str, operation: str, factor: float) -> None:
        """Learn from one finished task. `factor` is its time over the standard time.

        A forgotten or a hasty press of Done gives an outlier, which is set aside. If the next
        task, or the next of that operation, is a similar outlier, the pace has changed.
        """
        self.by_formula_5[resource] = (self.by_formula_5.get(resource, factor) + factor) / 2
        known = self.of(resource)
        self._estimates.pop(resource)
        history = self.histories.setdefault(resource, _History())
        key = _key(product, operation)
        sample = math.log(factor)
        expected = known.of(product, operation)
        residual = sample - math.log(expected.factor)
        limit = _OUTLIER_SIGMAS * math.hypot(expected.spread, known.variation)
        before = history.last_operation
        history.last_operation = key
        if abs(residual) <= max(limit, _LEAST_OUTLIER):
            history.outliers.pop(key, None)
            self._add_sample(history, key, sample)
            return
        for other in (key, before):
            earlier, its_residual = history.outliers.get(other, (0.0, 0.0))
            if its_residual * residual > 0 and abs(its_residual - residual) < _SIMILAR_RESIDUALS:
                for name in (other, key):
                    history.operations.pop(name, None)
                    history.outliers.pop(name, None)
                self._add_sample(history, other, earlier)
                self._add_sample(history, key, sample)
                return
        history.outliers[key] = (sample, residual)

    def forget(self, resource: str) -> None:
        """Drop a resource's samples."""
        self.histories.pop(resource, None)
        self.by_formula_5.pop(resource, None)
        self._estimates.pop(resource, None)

    def of(self, resource: str) -> Estimates:
        """Return a resource's estimates. They are the same object until it has a new sample."""
        if resource not in self._estimates:
            self._estimates[resource] = self._estimate(self.histories.get(resource, _History()))
        return self._estimates[resource]

    def _add_sample(self, history: _History, key: str, sample: float) -> None:
        record = history.operations.setdefault(key, _Mean())
        if record.samples:
            # Part of the deviation is the error of the mean itself.
            squared = (sample - record.mean) ** 2 / (1 + 1 / record.weight)
            history.squared_noise.add(squared, _VARIATION_MEMORY)
            self.squared_noise.add(squared, _VARIATION_MEMORY)
        record.add(sample, _MEMORY)
        history.everyone = self.squared_noise.pooled(self.prior.variation**2, 0.5)

    def _estimate(self, history: _History) -> Estimates:
        everyone = history.everyone or self.prior.variation**2
        variation = max(math.sqrt(history.squared_noise.pooled(everyone, 6.0)), _LEAST_VARIATION)
        records = history.operations
        prior = self.prior.operation**2
        precisions = {key: 1 / (prior + variation**2 / r.weight) for key, r in records.items()}
        overall_variance = 1 / (self.prior.overall**-2 + sum(precisions.values()))
        overall = overall_variance * sum(records[key].mean * p for key, p in precisions.items())

        def estimate(record: _Mean, precision: float) -> Estimate:
            share = prior * precision
            variance = prior * (1 - share) + (1 - share) ** 2 * overall_variance
            mean = overall + share * (record.mean - overall)
            return Estimate(math.exp(mean), math.sqrt(variance), record.samples)

        learned = {key: estimate(record, precisions[key]) for key, record in records.items()}
        return Estimates(variation, estimate(_Mean(), 0.0), learned)
