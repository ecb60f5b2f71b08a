"""Learning how fast each worker is at each product.

A sample is the logarithm of an order's time over its standard time. It is modelled as the worker's
overall pace, plus an effect of that product for that worker, plus noise. All three are normal, so
the estimates have a closed form.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from cell_model.plant.routing import Product
from cell_model.state.orders import Pace

_OVERALL_SPREAD = 0.22
_PRODUCT_SPREAD = 0.24
_FIRST_VARIATION = 0.12
_LEAST_VARIATION = 0.01

_MEMORY = 0.8
"""The factor on a sample's weight with each later sample of the same product."""

_VARIATION_MEMORY = 0.95

_OUTLIER_SIGMAS = 3.5
"""Standard deviations from the estimate beyond which a sample is an outlier."""

_LEAST_OUTLIER = math.log(1.5)
_SIMILAR_RESIDUALS = math.log(2.0)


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
    products: dict[str, _Mean] = field(default_factory=dict)
    squared_noise: _Mean = field(default_factory=_Mean)
    outliers: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For each product whose last sample was an outlier, that sample and its residual."""
    last_product: str = ""


@dataclass
class Paces:
    """Each worker's pace on each product, pooled towards their overall pace and the standard."""

    histories: dict[str, _History] = field(default_factory=dict)
    squared_noise: _Mean = field(default_factory=_Mean)
    by_formula_5: dict[str, float] = field(default_factory=dict)
    """The papers' pace: the mean of the old value and the new sample, over all products."""

    def learn(self, worker: str, product: str, factor: float) -> None:
        """Learn from one finished order. `factor` is its time over the standard time.

        A forgotten or a hasty press of Done gives an outlier, which is set aside. If the worker's
        next order, or their next of that product, is a similar outlier, their pace has changed.
        """
        self.by_formula_5[worker] = (self.by_formula_5.get(worker, factor) + factor) / 2
        history = self.histories.setdefault(worker, _History())
        sample = math.log(factor)
        expected, variance = self._estimates(worker, [product])[0]
        residual = sample - expected
        limit = _OUTLIER_SIGMAS * math.sqrt(variance + self.variation(worker) ** 2)
        before = history.last_product
        history.last_product = product
        if abs(residual) <= max(limit, _LEAST_OUTLIER):
            history.outliers.pop(product, None)
            self._add_sample(history, product, sample)
            return
        for other in (product, before):
            earlier, its_residual = history.outliers.get(other, (0.0, 0.0))
            if its_residual * residual > 0 and abs(its_residual - residual) < _SIMILAR_RESIDUALS:
                for name in (other, product):
                    history.products.pop(name, None)
                    history.outliers.pop(name, None)
                self._add_sample(history, other, earlier)
                self._add_sample(history, product, sample)
                return
        history.outliers[product] = (sample, residual)

    def forget(self, worker: str) -> None:
        """Drop a worker's samples."""
        self.histories.pop(worker, None)
        self.by_formula_5.pop(worker, None)

    def variation(self, worker: str) -> float:
        """Return the standard deviation of a worker's samples, pooled towards everyone's."""
        everyone = self.squared_noise.pooled(_FIRST_VARIATION**2, 0.5)
        own = self.histories.get(worker, _History()).squared_noise.pooled(everyone, 6.0)
        return max(math.sqrt(own), _LEAST_VARIATION)

    def of(self, worker: str, products: Iterable[Product]) -> tuple[Pace, ...]:
        """Return a worker's paces, to the microsecond so that ties stay ties."""
        products = list(products)
        records = self.histories.get(worker, _History()).products
        estimates = self._estimates(worker, [product.id for product in products])
        return tuple(
            Pace(
                product.id,
                max(round(math.exp(mean) * product.assembly_time, 6), 1e-6),
                math.sqrt(variance),
                records.get(product.id, _Mean()).samples,
            )
            for product, (mean, variance) in zip(products, estimates, strict=True)
        )

    def _add_sample(self, history: _History, product: str, sample: float) -> None:
        record = history.products.setdefault(product, _Mean())
        if record.samples:
            # Part of the deviation is the error of the mean itself.
            squared = (sample - record.mean) ** 2 / (1 + 1 / record.weight)
            history.squared_noise.add(squared, _VARIATION_MEMORY)
            self.squared_noise.add(squared, _VARIATION_MEMORY)
        record.add(sample, _MEMORY)

    def _estimates(self, worker: str, products: Iterable[str]) -> list[tuple[float, float]]:
        """Return the mean and the variance of a worker's pace on each product."""
        records = self.histories.get(worker, _History()).products
        noise = self.variation(worker) ** 2
        prior = _PRODUCT_SPREAD**2
        precisions = {name: 1 / (prior + noise / r.weight) for name, r in records.items()}
        overall_variance = 1 / (_OVERALL_SPREAD**-2 + sum(precisions.values()))
        overall = overall_variance * sum(records[name].mean * p for name, p in precisions.items())
        estimates = []
        for product in products:
            share = prior * precisions.get(product, 0.0)
            own = records[product].mean if product in records else 0.0
            variance = prior * (1 - share) + (1 - share) ** 2 * overall_variance
            estimates.append((overall + share * (own - overall), variance))
        return estimates
