"""Following the scheduler's estimates of pace, to compare them with the truth."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cell_model.plant.routing import Operation, SetUp
from cell_model.state.orders import Pace
from cell_scheduler.pace import Estimates
from cell_twin.sim.outcome import Estimate, PaceHistory
from cell_twin.sim.scenario import Scenario

_MOST_PRODUCTS = 20
"""In a plant with more, only the products that are ordered have histories."""

_MOST_STEPS = 40
"""Any task moves all of a resource's estimates. A history follows about so many of the others."""


class _Lesson(NamedTuple):
    time: float
    estimates: Estimates
    work: SetUp | None
    factor: float


class PaceLog:
    """What was known of each resource at the start, and after each task that showed its pace."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._lessons: dict[str, list[_Lesson]] = defaultdict(list)

    def note(
        self,
        now: float,
        resource: str,
        estimates: Estimates,
        work: SetUp | None = None,
        factor: float = 1.0,
    ) -> None:
        """Note a resource's estimates, perhaps after it took `factor` times the standard."""
        self._lessons[resource].append(_Lesson(now, estimates, work, factor))

    def histories(self) -> tuple[PaceHistory, ...]:
        """Return the estimates for all that a worker can lead, and all that a device has led."""
        return tuple(history for name in self._lessons for history in self._of(name))

    def _of(self, name: str) -> Iterator[PaceHistory]:
        plant = self._scenario.plant
        done = {lesson.work for lesson in self._lessons[name]}
        ordered = {order.product for order in self._scenario.orders}
        for product in plant.products:
            if len(plant.products) > _MOST_PRODUCTS and product.id not in ordered:
                continue
            for operation in product.operations:
                if name in plant.worker or (product.id, operation.id) in done:
                    crews = [c for c in plant.crews(product.id, operation.id) if c.lead == name]
                    if crews:
                        mode = min(crews, key=lambda crew: len(crew.by)).mode
                        yield self._history(name, product.id, operation, operation.modes[mode].time)

    def _history(self, name: str, product: str, operation: Operation, time: float) -> PaceHistory:
        lessons = self._lessons[name]
        stride = math.ceil(len(lessons) / _MOST_STEPS)
        estimates = []
        for index, lesson in enumerate(lessons):
            own = lesson.work == (product, operation.id)
            if own or not index % stride or lesson is lessons[-1]:
                factor, spread, samples = lesson.estimates.of(product, operation.id)
                unit_time = max(round(factor * time, 6), 1e-6)
                pace = Pace(product, unit_time, spread, samples, operation.id, factor)
                seen = round(lesson.factor * time, 6) if own else None
                estimates.append(Estimate(lesson.time, pace, seen))
        truth = self._scenario.truth.mean_time(name, product, operation, time)
        return PaceHistory(name, product, operation.id, truth, tuple(estimates))
