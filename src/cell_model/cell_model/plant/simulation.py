"""The true behaviour of simulated workers and devices. No policy may import this module."""

import math
import random
from typing import Annotated

from pydantic import Field

from cell_model.plant.fields import Duration, Id, Seconds, Section
from cell_model.plant.plant import Product


class Break(Section):
    """An unplanned break, which is in no shift. `start` is cell time."""

    start: Duration
    duration: Duration


class SimulatedWorker(Section):
    """A worker's true seconds per unit, and its coefficient of variation from order to order."""

    id: Id
    assembly_time: dict[Id, Seconds] = Field(default_factory=dict)
    variation: Annotated[float, Field(ge=0, le=10)] = 0.0
    breaks: tuple[Break, ...] = ()


class SimulatedCobot(Section):
    """The chance that a cobot fails to pick a unit."""

    id: Id
    failure_rate: Annotated[float, Field(ge=0, le=1)] = 0.0


class SimulatedMau(Section):
    """`drain` is a factor on the battery use that the MAU's `runtime` implies."""

    id: Id
    drain: Annotated[float, Field(ge=0, le=100)] = 1.0


class Simulation(Section):
    """The plant file's `simulation:` section."""

    seed: int = 0
    workers: tuple[SimulatedWorker, ...] = ()
    cobots: tuple[SimulatedCobot, ...] = ()
    maus: tuple[SimulatedMau, ...] = ()

    def unit_time(self, worker: str, product: Product, order: str) -> float:
        """Return the seconds that a worker really takes for each unit of an order.

        The draw is log-normal and depends on the seed and the order alone, so it is the same
        after a restart and under any policy.
        """
        truth = next((entry for entry in self.workers if entry.id == worker), None)
        if truth is None:
            return product.assembly_time
        sigma = math.sqrt(math.log1p(truth.variation**2))
        factor = random.Random(f"{self.seed}/{order}").lognormvariate(-(sigma**2) / 2, sigma)
        return truth.assembly_time.get(product.id, product.assembly_time) * factor

    def breaks(self, worker: str) -> list[tuple[float, float]]:
        """Return the start and end of each break that a worker takes unannounced, in order."""
        taken = (one for entry in self.workers if entry.id == worker for one in entry.breaks)
        return sorted((one.start, one.start + one.duration) for one in taken)

    def failure_rate(self, cobot: str) -> float:
        """Return the chance that one attempt at a unit fails."""
        return next((entry.failure_rate for entry in self.cobots if entry.id == cobot), 0.0)

    def drain(self, mau: str) -> float:
        """Return the factor on a battery's stated drain."""
        return next((entry.drain for entry in self.maus if entry.id == mau), 1.0)
