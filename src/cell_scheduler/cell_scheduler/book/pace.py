"""Learning how fast each worker is at each product.

A sample is an order's time over its standard, and all is reckoned in its logarithm. A worker's
pace on a product is their overall pace plus a knack for that product, and each order adds noise.
All three are taken to be normal, so the estimates have a closed form.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from cell_model.plant.plant import Product
from cell_model.state.orders import Pace

_OVERALL_SPREAD = 0.22
_KNACK_SPREAD = 0.24
_FIRST_VARIATION = 0.12
_LEAST_VARIATION = 0.01

_MEMORY = 0.8
"""What is left of a sample's weight after one more on the same product."""

_VARIATION_MEMORY = 0.95

_STRANGE = 3.5
"""Standard deviations from the estimate at which a sample needs a second one to be believed."""

_NEVER_STRANGE = math.log(1.5)
_ALIKE = math.log(2.0)


@dataclass
class _Record:
    """A weighted mean that forgets."""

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
    products: dict[str, _Record] = field(default_factory=dict)
    squared_noise: _Record = field(default_factory=_Record)
    doubted: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By product, its last sample and that one's surprise, if it was too strange to believe."""
    last_product: str = ""


@dataclass
class Paces:
    """Each worker's pace on each product, pooled towards their overall pace and the standard."""

    histories: dict[str, _History] = field(default_factory=dict)
    squared_noise: _Record = field(default_factory=_Record)
    by_formula_5: dict[str, float] = field(default_factory=dict)
    """The papers' pace: the mean of the old value and the new sample, over all products."""

    def learn(self, worker: str, product: str, factor: float) -> None:
        """Take in one finished order's time over its standard.

        A forgotten or a hasty press gives a strange sample, and is set aside. If the worker's
        next order, or their next one of that product, is as strange, their pace has changed.
        """
        self.by_formula_5[worker] = (self.by_formula_5.get(worker, factor) + factor) / 2
        history = self.histories.setdefault(worker, _History())
        sample = math.log(factor)
        expected, variance = self._beliefs(worker, [product])[0]
        surprise = sample - expected
        usual = _STRANGE * math.sqrt(variance + self.variation(worker) ** 2)
        before, history.last_product = history.last_product, product
        if abs(surprise) <= max(usual, _NEVER_STRANGE):
            history.doubted.pop(product, None)
            self._believe(history, product, sample)
            return
        for other in (product, before):
            earlier, its_surprise = history.doubted.get(other, (0.0, 0.0))
            if its_surprise * surprise > 0 and abs(its_surprise - surprise) < _ALIKE:
                for name in (other, product):
                    history.products.pop(name, None)
                    history.doubted.pop(name, None)
                self._believe(history, other, earlier)
                self._believe(history, product, sample)
                return
        history.doubted[product] = (sample, surprise)

    def forget(self, worker: str) -> None:
        """Go back to knowing nothing of a worker."""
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
        beliefs = self._beliefs(worker, [product.id for product in products])
        return tuple(
            Pace(
                product.id,
                max(round(math.exp(mean) * product.assembly_time, 6), 1e-6),
                math.sqrt(variance),
                records.get(product.id, _Record()).samples,
            )
            for product, (mean, variance) in zip(products, beliefs, strict=True)
        )

    def _believe(self, history: _History, product: str, sample: float) -> None:
        record = history.products.setdefault(product, _Record())
        if record.samples:
            # The mean that the sample is held against is itself unsure.
            unsure = 1 / record.weight
            squared = (sample - record.mean) ** 2 / (1 + unsure)
            history.squared_noise.add(squared, _VARIATION_MEMORY)
            self.squared_noise.add(squared, _VARIATION_MEMORY)
        record.add(sample, _MEMORY)

    def _beliefs(self, worker: str, products: Iterable[str]) -> list[tuple[float, float]]:
        """Return the mean and the variance of a worker's pace on each product."""
        records = self.histories.get(worker, _History()).products
        noise, knack = self.variation(worker) ** 2, _KNACK_SPREAD**2
        precisions = {name: 1 / (knack + noise / r.weight) for name, r in records.items()}
        unsure = 1 / (_OVERALL_SPREAD**-2 + sum(precisions.values()))
        overall = unsure * sum(records[name].mean * p for name, p in precisions.items())
        beliefs = []
        for product in products:
            trust = knack * precisions.get(product, 0.0)
            own = records[product].mean if product in records else 0.0
            variance = knack * (1 - trust) + (1 - trust) ** 2 * unsure
            beliefs.append((overall + trust * (own - overall), variance))
        return beliefs
