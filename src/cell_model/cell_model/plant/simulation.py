"""The true behaviour of simulated workers and devices. No policy may import this module."""

import math
import random
from typing import Annotated

from pydantic import BeforeValidator, Field

from cell_model.errors import quote
from cell_model.plant.fields import Duration, Id, Seconds, Section, Share
from cell_model.plant.routing import ASSEMBLE, Operation

_Breakdown = tuple[float, float]
_Factor = Annotated[float, Field(ge=0.01, le=100)]


def _read_share(value: object) -> object:
    """Take 2% for 0.02. A bare 2 is refused, with both ways to write it."""
    text = str(value).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share < 1:
        raise ValueError(f"{quote(value)} is not a share below 1. Write one such as 0.025 or 2.5%.")
    return share


_Loss = Annotated[Share, BeforeValidator(_read_share)]


class Break(Section):
    """An unplanned break, which is in no shift. `start` is cell time."""

    start: Duration
    duration: Duration


class SimulatedWorker(Section):
    """How fast a worker really is, and the coefficient of variation from task to task.

    They take `pace` times the standard, or what `paces` says for an operation's id.
    `assembly_time` has their seconds for a unit of `assemble`, by product.
    """

    id: Id
    pace: _Factor = 1.0
    paces: dict[Id, _Factor] = Field(default_factory=dict)
    assembly_time: dict[Id, Seconds] = Field(default_factory=dict)
    variation: Annotated[float, Field(ge=0, le=10)] = 0.0
    breaks: tuple[Break, ...] = ()


class SimulatedCobot(Section):
    """The chance that a cobot fails to pick a unit."""

    id: Id
    failure_rate: Annotated[float, Field(ge=0, le=1)] = 0.0


class SimulatedMachine(Section):
    """A machine breaks down after `mtbf` seconds of running on average, and stands for `mttr`."""

    id: Id
    mtbf: Seconds
    mttr: Seconds


class SimulatedMau(Section):
    """`drain` is a factor on the battery use that the MAU's `runtime` implies."""

    id: Id
    drain: Annotated[float, Field(ge=0, le=100)] = 1.0


class SimulatedYield(Section):
    """The shares of an operation's units that are `scrap`, and that go back for `rework`.

    Rework repeats `back_to` and what follows, or by default this operation. An entry with a
    `product` takes the place of one without. `reason` is what the units are booked under.
    """

    operation: Id
    product: Id | None = None
    scrap: _Loss = 0.0
    rework: _Loss = 0.0
    back_to: Id | None = None
    reason: Id | None = None


class Simulation(Section):
    """The plant file's `simulation:` section."""

    seed: int = 0
    workers: tuple[SimulatedWorker, ...] = ()
    cobots: tuple[SimulatedCobot, ...] = ()
    machines: tuple[SimulatedMachine, ...] = ()
    maus: tuple[SimulatedMau, ...] = ()
    yields: tuple[SimulatedYield, ...] = ()

    def mean_time(self, worker: str, product: str, operation: Operation, standard: float) -> float:
        """Return the seconds that a worker really takes for a unit, on average."""
        truth = next((entry for entry in self.workers if entry.id == worker), None)
        if truth is None:
            return standard
        if operation.id == ASSEMBLE and product in truth.assembly_time:
            first_mode = operation.modes[0].time
            return truth.assembly_time[product] * (standard / first_mode if first_mode else 1.0)
        return standard * truth.paces.get(operation.id, truth.pace)

    def luck(self, worker: str, draw: str) -> float:
        """Return the factor on a worker's mean time for the task that `draw` names.

        It is log-normal and depends on the seed and the task alone, so it is the same after a
        restart and under any policy.
        """
        variation = next((entry.variation for entry in self.workers if entry.id == worker), 0.0)
        if not variation:
            return 1.0
        sigma = math.sqrt(math.log1p(variation**2))
        return random.Random(f"{self.seed}/{draw}").lognormvariate(-(sigma**2) / 2, sigma)

    def breakdowns(self, machine: str, job: str, unit: int, seconds: float) -> list[_Breakdown]:
        """Return after how many of a unit's `seconds` of running a machine stops, and how long.

        Both times are exponential, and depend on the seed and the unit alone.
        """
        truth = next((entry for entry in self.machines if entry.id == machine), None)
        if truth is None:
            return []
        draws = random.Random(f"{self.seed}/breakdowns/{job}/{unit}")
        found = []
        at = draws.expovariate(1 / truth.mtbf)
        while at < seconds:
            found.append((round(at, 6), round(draws.expovariate(1 / truth.mttr), 6)))
            at += draws.expovariate(1 / truth.mtbf)
        return found

    def yield_of(self, product: str, operation: str) -> SimulatedYield | None:
        """Return the entry that applies to a product's operation."""
        entries = {one.product: one for one in self.yields if one.operation == operation}
        return entries.get(product) or entries.get(None)

    def rejects(self, entry: SimulatedYield, task: str, units: range) -> tuple[int, int]:
        """Return how many of a task's units, counted from 0, are scrap and how many need rework.

        The fate of a unit depends on the seed, the task and its number alone.
        """
        draws = random.Random(f"{self.seed}/yields/{task}")
        fates = [draws.random() for _ in range(units.stop)][units.start :]
        scrap = sum(fate < entry.scrap for fate in fates)
        return scrap, sum(fate >= 1 - entry.rework for fate in fates)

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
